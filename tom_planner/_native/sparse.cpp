// The two sweeps of modified policy iteration over CSR matrices. reasoning/sweepers.py holds their
// NumPy twins, and reasoning/transitions.py checks every index before it gets here.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

namespace {

constexpr int kSlice = 4;  // rows summed side by side; the same as _SLICE in sweepers.py
constexpr int32_t kBlock = 256;  // states backed up together; a whole number of slices
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The next backup, in double precision, corrects the rounding of an evaluation, unless 1 / (1 - γ)
// has magnified it too much.
bool single_suffices(double discount) { return discount <= 0.999; }

struct Rows {
  const int32_t* starts;
  const int32_t* columns;
  const double* probabilities;
};

// One entry from each row of a slice. Short rows are padded with zero weights.
template <typename Real>
struct Entries {
  int32_t columns[kSlice];
  Real weights[kSlice];
};

// Scratch memory that Python owns, each part long enough for doubles.
struct Workspace {
  int32_t* widths;  // entries in each slice
  void* entries;
  void* vectors;  // three, each padded to whole slices
};

// Lays out the policy's rows from `begin` up to `end`, discounted, in slices. Returns where the next
// slice goes.
template <typename Real>
void* pack(int32_t begin, int32_t end, const Rows* transitions, const int32_t* policy,
           double discount, int32_t* widths, void* packed) {
  auto* entries = static_cast<Entries<Real>*>(packed);
  for (int64_t first = begin; first < end; first += kSlice) {
    const int32_t* columns[kSlice];
    const double* probabilities[kSlice];
    int32_t lengths[kSlice], width = 0;
    for (int lane = 0; lane < kSlice; ++lane) {
      const int64_t state = std::min<int64_t>(first + lane, end - 1);  // the last one repeats
      const Rows& rows = transitions[policy[state]];
      columns[lane] = rows.columns + rows.starts[state];
      probabilities[lane] = rows.probabilities + rows.starts[state];
      lengths[lane] = rows.starts[state + 1] - rows.starts[state];
      width = std::max(width, lengths[lane]);
    }
    for (int lane = 0; lane < kSlice; ++lane) {
      int32_t entry = 0;
      for (; entry < lengths[lane]; ++entry) {
        entries[entry].columns[lane] = columns[lane][entry];
        entries[entry].weights[lane] = discount * probabilities[lane][entry];
      }
      for (; entry < width; ++entry) {
        entries[entry].columns[lane] = 0;
        entries[entry].weights[lane] = 0;
      }
    }
    entries += width;
    widths[first / kSlice] = width;
  }
  return entries;
}

// to = γ P from - middle, added to `total`. Returns the span of `to`, and sets `middle` to its middle.
template <typename Real>
double propagate(int64_t padded, const int32_t* widths, const Entries<Real>* entries,
                 const Real* __restrict from, Real* __restrict to, Real* __restrict total,
                 Real& middle) {
  typedef Real Vector __attribute__((vector_size(kSlice * sizeof(Real)), aligned(sizeof(Real))));
  Vector lowest = Vector{} + Real(kInfinity), highest = -lowest;
  const Real shift = middle;
  for (int64_t first = 0; first < padded; first += kSlice) {
    Vector sum = Vector{} - shift;
    for (const auto* end = entries + *widths++; entries < end; ++entries) {
      const int32_t* at = entries->columns;
      const Vector gathered = {from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
      sum += gathered * *reinterpret_cast<const Vector*>(entries->weights);
    }
    *reinterpret_cast<Vector*>(to + first) = sum;
    *reinterpret_cast<Vector*>(total + first) += sum;
    lowest = sum < lowest ? sum : lowest;
    highest = sum > highest ? sum : highest;
  }
  const Real low = std::min({lowest[0], lowest[1], lowest[2], lowest[3]});
  const Real high = std::max({highest[0], highest[1], highest[2], highest[3]});
  middle = (low + high) / 2;
  return high - low;
}

// The terms of the series are scaled to a first span of 1 and kept centred on zero, so that single
// precision neither overflows nor spends its digits on a constant.
template <typename Real>
double evaluate(int32_t states, double discount, const double* change, double least, double most,
                double target, int32_t max_sweeps, const Workspace& space, double* values) {
  const auto* entries = static_cast<const Entries<Real>*>(space.entries);
  const int64_t padded = (int64_t{states} + kSlice - 1) / kSlice * kSlice;
  Real* from = static_cast<Real*>(space.vectors);
  Real* to = from + padded;
  Real* total = to + padded;
  const double scale = most - least, centre = (least + most) / 2;
  for (int32_t state = 0; state < states; ++state) from[state] = (change[state] - centre) / scale;
  std::fill(total, total + padded, Real(0));
  double span = kInfinity;
  Real middle = 0;
  for (int32_t sweep = 0; sweep < max_sweeps && span > target; ++sweep) {
    middle *= discount;
    span = scale * propagate(padded, space.widths, entries, from, to, total, middle);
    std::swap(from, to);
  }
  for (int32_t state = 0; state < states; ++state) values[state] += scale * total[state];
  return span;
}

// q = rewards + γ P values, for the states from `first` up to `last`.
void back_up(const Rows rows, const double* rewards, double discount, const double* values,
             int32_t first, int32_t last, double* __restrict q) {
  for (int64_t state = first; state < last; ++state) {
    double sum = 0.0;
    for (int64_t entry = rows.starts[state], end = rows.starts[state + 1]; entry < end; ++entry) {
      sum += rows.probabilities[entry] * values[rows.columns[entry]];
    }
    q[state] = rewards[state] + discount * sum;
  }
}

// Where `q` beats `best`, takes it and its action. Written to compile without branches, since
// which action wins cannot be predicted.
void keep_better(int64_t count, const double* __restrict q, double action, double* __restrict best,
                 double* __restrict chosen) {
  for (int64_t state = 0; state < count; ++state) {
    const double offered = q[state] > best[state] ? action : 0.0;
    chosen[state] = offered > chosen[state] ? offered : chosen[state];
  }
  for (int64_t state = 0; state < count; ++state) {
    best[state] = q[state] > best[state] ? q[state] : best[state];
  }
}

}  // namespace

extern "C" {

// One Bellman backup of `values`. `rewards` and `q` are [action][state]. The greedy policy's rows
// are packed into `space` for sparse_evaluate, while they are still in cache.
void sparse_improve(int32_t states, int32_t actions, const Rows* transitions, const double* rewards,
                    double discount, const double* values, double* q, double* __restrict best,
                    int32_t* __restrict policy, const Workspace* space) {
  const auto pack_block = single_suffices(discount) ? pack<float> : pack<double>;
  void* packed = space->entries;
  for (int32_t first = 0, last; first < states; first = last) {
    last = first + std::min(kBlock, states - first);
    std::fill(best + first, best + last, -kInfinity);
    double chosen[kBlock] = {};  // as wide as the values, which lets the choice be vectorised
    for (int32_t action = 0; action < actions; ++action) {
      const int64_t offset = int64_t{action} * states;
      back_up(transitions[action], rewards + offset, discount, values, first, last, q + offset);
      keep_better(last - first, q + offset + first, action, best + first, chosen);
    }
    std::copy(chosen, chosen + (last - first), policy + first);
    packed = pack_block(first, last, transitions, policy, discount, space->widths, packed);
  }
}

// Adds Σ_{n≥1} (γP)^n change to `values`, up to a constant, until a term spans at most `target` or
// there are `max_sweeps` terms. `change` runs from `least` to `most`. Returns the last span.
double sparse_evaluate(int32_t states, double discount, const double* change, double least,
                       double most, double target, int32_t max_sweeps, const Workspace* space,
                       double* values) {
  const auto run = single_suffices(discount) ? evaluate<float> : evaluate<double>;
  return run(states, discount, change, least, most, target, max_sweeps, *space, values);
}

}  // extern "C"
