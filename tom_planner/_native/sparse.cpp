// Checks and exact backups of CSR matrices. sparse.py holds their NumPy references.
// Every index has passed `survey_rows` before it reaches the other kernels.

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "kernel.h"
#include "sparse.h"
#include "vector.h"

namespace {

constexpr int kBlock = 2048;  // rows handled together
constexpr int kAhead = 256;  // entries that are fetched early

// Most rows are short, and a loop that the compiler has vectorised for long ones crawls on them.
template <typename Term>
INLINE double row_sum(int64_t entry, int64_t end, Term term) {
  double sum = 0;
  for (; entry + 4 <= end; entry += 4) {
    sum += (term(entry) + term(entry + 1)) + (term(entry + 2) + term(entry + 3));
    __asm__("" : "+r"(entry));
  }
  if (entry + 2 <= end) sum += term(entry) + term(entry + 1), entry += 2;
  return entry < end ? sum + term(entry) : sum;
}

}  // namespace

extern "C" {

VECTORISED int64_t survey_rows(const int64_t* sizes, const int32_t* starts, const int32_t* columns,
                               const double* probabilities, int64_t width, double* excess) {
  double most = 0;
  int32_t longest = 0;
  for (int64_t first = 0; first < sizes[0] - 1; first += kBlock) {
    const int64_t last = std::min<int64_t>(first + kBlock, sizes[0] - 1);
    uint32_t highest = 0;
    uint64_t signs = 0, bits;
    for (int64_t row = first; row < last; ++row) {
      longest = std::max(longest, starts[row + 1] - starts[row]);
    }
    for (int64_t entry = starts[first], end = starts[last]; entry < end; ++entry) {
      highest = std::max(highest, static_cast<uint32_t>(columns[entry]));
      std::memcpy(&bits, probabilities + entry, 8), signs |= bits;
    }
    if (highest >= width || signs >> 63) return -1;
    for (int64_t row = first; row < last; ++row) {
      const double off = std::abs(
          row_sum(starts[row], starts[row + 1], [&](int64_t e) { return probabilities[e]; }) - 1);
      if (!(off < 1)) return -1;
      most = off > most ? off : most;
    }
  }
  *excess = most;
  return longest;
}

VECTORISED int64_t back_up(const int64_t* sizes, const Matrix* matrices, const double* rewards,
                           const double* values, double discount, double* q, double* best) {
  const int64_t actions = sizes[0], states = sizes[1];
  const bool are_zero = std::all_of(values, values + states, [](double v) { return v == 0; });
  for (int64_t first = 0; first < states; first += kBlock) {
    const int64_t last = std::min<int64_t>(first + kBlock, states);
    for (int64_t action = 0; action < actions; ++action) {
      const Matrix matrix = matrices[action];
      const auto term = [&](int64_t e) {
        return matrix.probabilities[e] * values[matrix.columns[e]];
      };
      double* own = q + action * states;
      for (int64_t s = first; s < last && are_zero; ++s) own[s] = rewards[s * actions + action];
      for (int64_t s = first; s < last && !are_zero; ++s) {
        __builtin_prefetch(matrix.starts + s + kAhead);
        __builtin_prefetch(matrix.probabilities + matrix.starts[s] + kAhead);
        __builtin_prefetch(matrix.columns + matrix.starts[s] + kAhead);
        const double future = row_sum(matrix.starts[s], matrix.starts[s + 1], term);
        own[s] = rewards[s * actions + action] + discount * future;
      }
      const double* before = action ? best : own;
      for (int64_t s = first; s < last; ++s) best[s] = std::max(before[s], own[s]);
    }
  }
  return 0;
}

}  // extern "C"

KERNEL(survey_rows);
KERNEL(back_up);
