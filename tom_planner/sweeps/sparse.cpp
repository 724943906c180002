// The two sweeps of modified policy iteration over CSR matrices. reasoning/sweepers.py holds their
// NumPy twins, and reasoning/transitions.py checks every index before it gets here.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

namespace {

struct Rows {
  int32_t* starts;
  int32_t* columns;
  double* probabilities;

  double expect(int32_t row, const double* values) const {
    double sum = 0.0;
    for (int32_t entry = starts[row], end = starts[row + 1]; entry < end; ++entry) {
      sum += probabilities[entry] * values[columns[entry]];
    }
    return sum;
  }
};

// States backed up together: few enough that their rows are still in cache when the best is copied.
constexpr int32_t kBlock = 256;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

extern "C" {

// One Bellman backup of `values`. `rewards` and `q` are [action][state]. The greedy policy's rows
// and rewards are packed into `chosen` and `chosen_rewards` for sparse_evaluate.
void sparse_improve(int32_t states, int32_t actions, const Rows* transitions, const double* rewards,
                    double discount, const double* values, double* q, double* best, int64_t* policy,
                    const Rows* chosen, double* chosen_rewards) {
  int32_t packed = 0;
  chosen->starts[0] = 0;
  for (int32_t first = 0, last; first < states; first = last) {
    last = first + std::min(kBlock, states - first);
    std::fill(best + first, best + last, -kInfinity);
    std::fill(policy + first, policy + last, 0);
    for (int64_t action = 0; action < actions; ++action) {
      const Rows rows = transitions[action];
      const int64_t offset = action * states;
      for (int32_t state = first; state < last; ++state) {
        const double value = rewards[offset + state] + discount * rows.expect(state, values);
        q[offset + state] = value;
        // No branch: which action wins cannot be predicted.
        policy[state] += (value > best[state]) * (action - policy[state]);
        best[state] = std::max(best[state], value);
      }
    }
    for (int32_t state = first; state < last; ++state) {
      const Rows rows = transitions[policy[state]];
      for (int32_t entry = rows.starts[state], end = rows.starts[state + 1]; entry < end; ++entry) {
        chosen->columns[packed] = rows.columns[entry];
        chosen->probabilities[packed++] = rows.probabilities[entry];
      }
      chosen->starts[state + 1] = packed;
      chosen_rewards[state] = rewards[policy[state] * states + state];
    }
  }
}

// Backs `values` up under the packed policy until a sweep's changes span at most `target`, or
// `max_sweeps` times. Returns the last span.
double sparse_evaluate(int32_t states, const Rows* chosen, const double* rewards, double discount,
                       double* values, double* spare, double target, int32_t max_sweeps) {
  const Rows rows = *chosen;
  double* from = values;
  double* to = spare;
  double span = kInfinity;
  for (int32_t sweep = 0; sweep < max_sweeps && span > target; ++sweep) {
    double lowest = kInfinity, highest = -kInfinity;
    for (int32_t state = 0; state < states; ++state) {
      const double value = rewards[state] + discount * rows.expect(state, from);
      const double change = value - from[state];
      to[state] = value;
      lowest = std::min(lowest, change);
      highest = std::max(highest, change);
    }
    span = highest - lowest;
    std::swap(from, to);
  }
  if (from != values) std::copy(from, from + states, values);
  return span;
}

}  // extern "C"
