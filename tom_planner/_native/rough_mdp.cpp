// Solves an MDP roughly, in single precision. rough_mdp.py holds the NumPy reference, and explains
// the steps.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "kernel.h"
#include "sliced_rows.h"
#include "vector.h"

namespace {

constexpr int kFewestSweeps = 7, kMostSweeps = 1000, kTrialSweeps = 4, kStride = 4;
constexpr float kLooseAim = 0.12f, kCloseAim = 1e-4f, kSettled = 1.5f, kNearlyThere = 1e3f;
constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kEpsilon = std::numeric_limits<float>::epsilon();
constexpr double kWorstReward = -1e20;  // keeps single precision from overflowing

INLINE float total(Lanes lanes) { return lanes[0] + lanes[1] + lanes[2] + lanes[3]; }

struct Extent {
  Lanes lowest = Lanes{} + kInfinity, highest = Lanes{} - kInfinity;

  INLINE void include(Lanes values) {
    lowest = values < lowest ? values : lowest, highest = values > highest ? values : highest;
  }
  float low() const { return std::min({lowest[0], lowest[1], lowest[2], lowest[3]}); }
  float high() const { return std::max({highest[0], highest[1], highest[2], highest[3]}); }
};

struct Solver {
  int64_t slices;
  Model model;
  Rows chain;
  Indices* policy;
  Lanes *values, *next, *marked, *stride;
  float shift = 0;  // taken from every reward, so that the values stay centred

  // Returns the span of the changes.
  template <bool kIsBackup>
  INLINE float sweep() {
    const Solver own = *this;
    Extent changes;
    for (int64_t slice = 0; slice < own.slices; ++slice) {
      const Lanes q =
          kIsBackup ? own.improve<false>(slice) : own.chain.q(slice, own.values + slice);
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
    const Lanes* rewards = model.rows.rewards + slice * model.actions;
    for (int64_t index = 0; index < model.actions; ++index, action += 1) {
      const Lanes q = kAreValuesZero ? rewards[index] : model.q(slice, index, values);
      held = before == action ? q : held;
      chosen = q > best ? action : chosen;
      best = q > best ? q : best;
    }
    // A tie that only rounding breaks is not worth a change of rows.
    const Indices is_changed = best - kEpsilon * (best < 0 ? -best : best) > held;
    if (kAreValuesZero) chain.rewards[slice] = held;
    if (is_changed[0] | is_changed[1] | is_changed[2] | is_changed[3]) {
      policy[slice] = chosen = is_changed ? chosen : before;
      chain.widths[slice] = model.copy(slice, chosen, chain.entries + chain.starts[slice]);
      const auto reward = [&](int lane) { return rewards[chosen[lane]][lane]; };
      chain.rewards[slice] = Lanes{reward(0), reward(1), reward(2), reward(3)};
    }
    return best;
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

// A function of its own, since within the others its sums would not stay in registers.
VECTORISED __attribute__((noinline)) float back_up_roughly(Solver& solver) {
  return solver.sweep<true>();
}

}  // namespace

extern "C" {

VECTORISED int64_t solve_roughly(const int64_t* sizes, const Matrix* matrices, const double* q,
                                 double discount, double least, double most, double target,
                                 int64_t most_backups, int64_t may_extrapolate,
                                 int64_t enough_packed, int64_t* starts, int32_t* widths,
                                 Entries* entries, int64_t* chosen_starts, int32_t* chosen_widths,
                                 Entries* chosen, Indices* policy, Lanes* rewards, Lanes* scratch,
                                 double* values) {
  const int64_t actions = sizes[0], states = sizes[1], slices = sizes[2];
  const auto part = [&](int index) { return scratch + index * slices; };
  const Model model{states, actions, matrices, discount, {starts, widths, entries, rewards}};
  const Rows chain{chosen_starts, chosen_widths, chosen, part(0)};
  Solver solver{slices, model, chain, policy, part(1), part(2), part(3), part(4)};
  const bool is_first = policy[0][0] < 0;
  if (is_first) model.pack(enough_packed, chosen_starts);
  float found = 1, evaluated = is_first ? 0 : 1;  // a policy from before has settled
  const double scale = most - least, shrink = 1 / scale, centre = (least + most) / 2;
  for (int64_t slice = 0, first = 0; slice < slices; ++slice, first += kSlice) {
    for (int64_t action = 0; action < actions; ++action) {
      const auto reward = [&, own = q + action * states](int64_t s) -> float {
        return std::max((own[s] - values[s] - centre) * shrink, kWorstReward);
      };
      __builtin_prefetch(q + action * states + first + kRowsAhead);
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
    found = back_up_roughly(solver);
  }
  const float* rough = reinterpret_cast<const float*>(solver.values);
  for (int64_t s = 0; s < states; ++s) values[s] += scale * rough[s];
  return backups;
}

}  // extern "C"

KERNEL(solve_roughly);
