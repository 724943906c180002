// Solves a packed MDP roughly, in single precision. rough_mdp.py holds the NumPy references, and
// explains the layout and the steps.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "kernel.h"
#include "vector.h"

namespace {

constexpr int kSlice = 4, kFewestSweeps = 7, kMostSweeps = 1000, kTrialSweeps = 4, kStride = 4;
constexpr int kAhead = 48;  // entries, of which a cache line holds two
constexpr float kLooseAim = 0.12f, kCloseAim = 1e-4f, kSettled = 1.5f, kNearlyThere = 1e3f;
constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kEpsilon = std::numeric_limits<float>::epsilon();
constexpr double kWorstReward = -1e20;  // keeps single precision from overflowing

typedef float Lanes __attribute__((vector_size(4 * kSlice), aligned(4)));
typedef int32_t Indices __attribute__((vector_size(4 * kSlice), aligned(4)));

constexpr Indices kLanes = {0, 1, 2, 3};

INLINE float total(Lanes lanes) { return lanes[0] + lanes[1] + lanes[2] + lanes[3]; }

// One entry from each row of a slice.
struct Entries {
  Indices columns;
  Lanes weights;

  INLINE Lanes times(const float* values) const {
    const uint32_t* at = reinterpret_cast<const uint32_t*>(&columns);
    return Lanes{values[at[0]], values[at[1]], values[at[2]], values[at[3]]} * weights;
  }
};

struct Extent {
  Lanes lowest = Lanes{} + kInfinity, highest = Lanes{} - kInfinity;

  INLINE void include(Lanes values) {
    lowest = values < lowest ? values : lowest, highest = values > highest ? values : highest;
  }
  float low() const { return std::min({lowest[0], lowest[1], lowest[2], lowest[3]}); }
  float high() const { return std::max({highest[0], highest[1], highest[2], highest[3]}); }
};

// Rows by slice: those of every action, or those that the policy chooses.
struct Rows {
  const int64_t* starts;
  int32_t* widths;
  Entries* entries;
  Lanes* rewards;

  INLINE Lanes q(int64_t at, const Lanes* values) const {
    Lanes sum = rewards[at];
    const Entries* entry = entries + starts[at];
    // Scattered reads of the values crowd out the processor's own prefetching of the rows.
    for (int line = 0; line < 3; ++line) __builtin_prefetch(entry + kAhead + 2 * line);
    for (const Entries* end = entry + widths[at]; entry < end; ++entry) {
      sum += entry->times(reinterpret_cast<const float*>(values));
    }
    return sum;
  }
};

struct Solver {
  int64_t slices, actions;
  Rows model, chain;
  Indices* policy;
  Lanes *values, *next, *marked, *stride;
  float shift = 0;  // taken from every reward, so that the values stay centred

  // Returns the span of the changes.
  template <bool kIsBackup>
  INLINE float sweep() {
    const Solver own = *this;
    Extent changes;
    for (int64_t slice = 0; slice < own.slices; ++slice) {
      const Lanes q = kIsBackup ? own.improve<false>(slice) : own.chain.q(slice, own.values);
      changes.include((own.next[slice] = q - own.shift) - own.values[slice]);
    }
    std::swap(values, next), shift += (changes.low() + changes.high()) / 2;
    return changes.high() - changes.low();
  }

  // Chooses a slice's best actions, and gives their Q values.
  template <bool kAreValuesZero>
  INLINE Lanes improve(int64_t slice) const {
    const Indices before = policy[slice];
    Lanes best = Lanes{} - kInfinity, held = best;
    Indices chosen{}, action{};
    for (int64_t at = slice * actions, end = at + actions; at < end; ++at, action += 1) {
      const Lanes q = kAreValuesZero ? model.rewards[at] : model.q(at, values);
      held = before == action ? q : held;
      chosen = q > best ? action : chosen;
      best = q > best ? q : best;
    }
    // A tie that only rounding breaks is not worth a change of rows.
    const Indices is_changed = best - kEpsilon * (best < 0 ? -best : best) > held;
    if (kAreValuesZero) chain.rewards[slice] = held;
    if (is_changed[0] | is_changed[1] | is_changed[2] | is_changed[3]) {
      choose(slice, is_changed ? chosen : before);
    }
    return best;
  }

  INLINE void choose(int64_t slice, Indices chosen) const {
    static constexpr Entries kPadding{};
    const Entries* from[kSlice];
    int widths[kSlice], width = 0;
    Lanes rewards{};
    for (int lane = 0; lane < kSlice; ++lane) {
      const int64_t at = slice * actions + chosen[lane];
      from[lane] = model.entries + model.starts[at], widths[lane] = model.widths[at];
      rewards = kLanes == lane ? model.rewards[at] : rewards;
      width = std::max(width, widths[lane]);
    }
    Entries* to = chain.entries + chain.starts[slice];
    for (int e = 0; e < width; ++e) {
      Indices columns{};
      Lanes weights{};
      for (int lane = 0; lane < kSlice; ++lane) {
        const Entries* entry = e < widths[lane] ? from[lane] + e : &kPadding;
        columns = kLanes == lane ? entry->columns : columns;
        weights = kLanes == lane ? entry->weights : weights;
      }
      to[e] = {columns, weights};
    }
    policy[slice] = chosen, chain.widths[slice] = width, chain.rewards[slice] = rewards;
  }

  // Ends a stride. With one before it, goes on along it by at most `farthest` times its length.
  INLINE void extrapolate(bool follows_one, float farthest) {
    double along = 0, squared = 0, strides = 0, bends = 0;
    for (int64_t slice = 0; slice < slices; ++slice) {
      const Lanes now = values[slice] - marked[slice], bend = stride[slice] - now;
      stride[slice] = now;
      if (!follows_one) continue;
      along += total(now * bend), squared += total(bend * bend);
      strides += total(now), bends += total(bend);
    }
    along -= strides * bends / (slices * kSlice), squared -= bends * bends / (slices * kSlice);
    const float further = squared > 0 ? between(along / squared, 0, farthest) : 0;
    for (int64_t slice = 0; slice < slices; ++slice) {
      marked[slice] = values[slice] += further * stride[slice];
    }
  }

  // Sweeps under the policy until `span` is at most `aim`. Returns the number of sweeps.
  INLINE int evaluate(float& span, float aim, int most, float discount, bool may_extrapolate) {
    const double kept = std::pow(static_cast<double>(discount), kStride);
    int sweeps = 0;
    for (int slow_for = -1; sweeps < most && span > aim; ++sweeps) {
      if (slow_for >= 0 && slow_for++ % kStride == 0 && sweeps + kStride <= most) {
        extrapolate(slow_for > 1 && slow_for % (2 * kStride) == 1, kept / (1 - kept + 1e-6));
      }
      const float before = std::exchange(span, sweep<false>());
      const bool is_slow = sweeps + 1 >= kTrialSweeps && span > discount * discount * before;
      if (may_extrapolate && is_slow && slow_for < 0) slow_for = 0;
    }
    return sweeps;
  }

  INLINE float noise() const {
    Extent extent;
    for (int64_t slice = 0; slice < slices; ++slice) extent.include(values[slice]);
    return 8 * kEpsilon * std::max({extent.high(), -extent.low(), 1.0f});
  }
};

}  // namespace

extern "C" {

VECTORISED int64_t pack_rows(const int64_t* sizes, const int32_t* starts, const int32_t* columns,
                             const double* probabilities, double discount, int64_t action,
                             const int64_t* firsts, const int32_t* widths, Entries* entries) {
  const int64_t states = sizes[0] - 1, slices = sizes[2], actions = sizes[3];
  for (int64_t slice = 0, at = action; slice < slices; ++slice, at += actions) {
    const int width = widths[at];
    if (firsts[at] + width > sizes[4]) return -1;
    Indices first, last;
    for (int lane = 0; lane < kSlice; ++lane) {
      const int64_t state = std::min(slice * kSlice + lane, states - 1);
      first[lane] = starts[state], last[lane] = starts[state + 1] - 1;
    }
    Entries* entry = entries + firsts[at];
    for (int e = 0; e < width; ++e, ++entry) {
      const Indices from = e < last - first ? first + e : last;
      Lanes weights;
      for (int lane = 0; lane < kSlice; ++lane) {
        weights[lane] = discount * probabilities[from[lane]];
      }
      *entry = {Indices{columns[from[0]], columns[from[1]], columns[from[2]], columns[from[3]]},
                e <= last - first ? weights : 0};
    }
  }
  return 0;
}

VECTORISED int64_t solve_roughly(const int64_t* sizes, const int64_t* starts, int32_t* widths,
                                 Entries* entries, const double* q, double discount, double least,
                                 double most, double target, int64_t most_backups,
                                 int64_t may_extrapolate, const int64_t* chosen_starts,
                                 int32_t* chosen_widths, Entries* chosen, Indices* policy,
                                 Lanes* rewards, Lanes* scratch, double* values) {
  const int64_t slices = sizes[0], actions = sizes[1], states = sizes[3];
  const auto part = [&](int index) { return scratch + index * slices; };
  const Rows model{starts, widths, entries, rewards};
  const Rows chain{chosen_starts, chosen_widths, chosen, part(0)};
  Solver solver{slices, actions, model, chain, policy, part(1), part(2), part(3), part(4)};
  float found = 1, evaluated = policy[0][0] < 0 ? 0 : 1;  // a policy from before has settled
  const double scale = most - least, shrink = 1 / scale, centre = (least + most) / 2;
  for (int64_t slice = 0, first = 0; slice < slices; ++slice, first += kSlice) {
    for (int64_t action = 0; action < actions; ++action) {
      const auto reward = [&, own = q + action * states](int64_t s) -> float {
        return std::max((own[s] - values[s] - centre) * shrink, kWorstReward);
      };
      Lanes lanes;
      if (first + kSlice <= states) {
        for (int lane = 0; lane < kSlice; ++lane) lanes[lane] = reward(first + lane);
      } else {
        for (int lane = 0; lane < kSlice; ++lane) {
          lanes[lane] = reward(std::min(first + lane, states - 1));
        }
      }
      rewards[slice * actions + action] = lanes;
    }
    solver.values[slice] = solver.improve<true>(slice);
  }
  int64_t backups = 0;
  for (int most_sweeps = kFewestSweeps;; ++backups) {
    const float enough = std::max<float>(target * shrink, solver.noise());
    if (found <= enough) break;
    const bool is_settled = found <= kSettled * evaluated;
    most_sweeps = is_settled ? std::min(3 * most_sweeps, kMostSweeps) : kFewestSweeps;
    const float aim = std::max(0.7f * enough, found * (is_settled ? kCloseAim : kLooseAim));
    const int sweeps = solver.evaluate(evaluated = found, aim, most_sweeps, discount,
                                       is_settled && may_extrapolate);
    const bool is_there = evaluated <= enough && (is_settled || found < kNearlyThere * enough);
    if (is_there || sweeps == kMostSweeps || backups == most_backups) break;
    found = solver.sweep<true>();
  }
  const float* rough = reinterpret_cast<const float*>(solver.values);
  for (int64_t s = 0; s < states; ++s) values[s] += scale * rough[s];
  return backups;
}

}  // extern "C"

KERNEL(pack_rows);
KERNEL(solve_roughly);
