// QMDP over a tree of motions. control/qmdp.py is the reference, and explains it.

#include <algorithm>
#include <vector>

#include "kernel.h"
#include "vector.h"

namespace {

constexpr int64_t kMostJoint = 1 << 12;

INLINE void add(float* sum, const float* first, float share, const float* second, int64_t count) {
  INDEPENDENT
  for (int64_t i = 0; i < count; ++i) sum[i] = first[i] + share * second[i];
}

}  // namespace

extern "C" VECTORISED int64_t value_trunks(const int64_t* sizes, const float* own,
                                           const float* social, const float* chances,
                                           int64_t players, int64_t depth, int64_t tree,
                                           float* q_values, int32_t* best_tails) {
  const int64_t motions = sizes[0], rows = sizes[1], trunks = sizes[2];
  if (players < 0 || depth < 1 || players * depth > rows || !trunks) return -1;
  const int64_t tails = motions / trunks;
  int64_t joint = 1;
  for (int64_t player = 0; player < players && joint <= kMostJoint; ++player) joint *= depth;
  if (joint > kMostJoint || !tails) return -1;

  // With the tails first, the least is taken of whole rows of trunks at once.
  const int64_t first_shared = tree ? players * depth : 0;
  std::vector<float> store((first_shared + 3) * motions + trunks);
  float *base = store.data(), *costs = base + motions, *shared = costs + motions;
  float *levels = shared + motions, *least = levels + first_shared * motions;
  std::copy_n(own, motions, shared);
  for (int64_t row = first_shared; row < rows; ++row) {
    add(shared, shared, chances[row], social + row * motions, motions);
  }
  for (int64_t row = -1; row < first_shared; ++row) {
    const float* from = row < 0 ? shared : social + row * motions;
    float* to = row < 0 ? base : levels + row * motions;
    for (int64_t trunk = 0; trunk < trunks; ++trunk) {
      for (int64_t tail = 0; tail < tails; ++tail) {
        to[tail * trunks + trunk] = from[trunk * tails + tail];
      }
    }
  }

  if (!tree) players = 0, joint = 1;
  std::fill_n(q_values, trunks, 0.0f);
  float likeliest = -1;
  for (int64_t index = 0; index < joint; ++index) {
    float chance = 1;
    const float* sum = base;
    for (int64_t player = 0, stride = joint; player < players; ++player, sum = costs) {
      const int64_t row = player * depth + index / (stride /= depth) % depth;
      add(costs, sum, 1, levels + row * motions, motions);
      chance *= chances[row];
    }
    std::copy_n(sum, trunks, least);
    for (int64_t tail = 1; tail < tails; ++tail) {
      INDEPENDENT
      for (int64_t i = 0; i < trunks; ++i) least[i] = lesser(sum[tail * trunks + i], least[i]);
    }
    add(q_values, q_values, -chance, least, trunks);
    const bool is_kept[] = {chance > likeliest, index == 0, index == joint / 2};
    likeliest = greater(chance, likeliest);
    for (int64_t trunk = 0; trunk < trunks && (is_kept[0] || is_kept[2]); ++trunk) {
      int32_t tail = 0;
      while (tail + 1 < tails && sum[tail * trunks + trunk] > least[trunk]) ++tail;
      for (int kept = 0; kept < 3; ++kept) {
        if (is_kept[kept]) best_tails[3 * trunk + kept] = tail;
      }
    }
  }
  return 0;
}

KERNEL(value_trunks);
