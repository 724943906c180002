// An MDP's rows in slices that are summed side by side. rough_mdp.py explains the layout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "sparse.h"
#include "vector.h"

namespace {

constexpr int kSlice = 4;
constexpr int kAhead = 48;  // packed entries that are fetched early; a cache line holds two
constexpr int kRowsAhead = 128;  // and entries of a CSR matrix
constexpr int kHashBits = 10;  // by which a slice finds an equal one

typedef float Lanes __attribute__((vector_size(4 * kSlice), aligned(4)));
typedef double Doubles __attribute__((vector_size(8 * kSlice), aligned(8)));
typedef int32_t Indices __attribute__((vector_size(4 * kSlice), aligned(4)));
typedef uint32_t Bits __attribute__((vector_size(4 * kSlice), aligned(4)));

// One entry from each row of a slice.
struct Entries {
  Indices columns;
  Lanes weights;

  INLINE Lanes times(const float* values) const {
    const int32_t* at = reinterpret_cast<const int32_t*>(&columns);
    return Lanes{values[at[0]], values[at[1]], values[at[2]], values[at[3]]} * weights;
  }
};

// Scattered reads of the values crowd out the processor's own prefetching of the rows.
INLINE void fetch_beyond(Matrix matrix, int64_t entry) {
  const int32_t* columns = matrix.columns + entry + kRowsAhead;
  const double* chances = matrix.probabilities + entry + kRowsAhead;
  for (int line = 0; line < 2; ++line) __builtin_prefetch(columns + 16 * line);
  for (int line = 0; line < 3; ++line) __builtin_prefetch(chances + 8 * line);
}

// Packed rows: those of every action, or those that the policy chooses.
struct Rows {
  int64_t* starts;
  int32_t* widths;
  Entries* entries;
  Lanes* rewards;

  // `values` begin with those of the slice itself.
  INLINE Lanes q(int64_t at, const Lanes* values) const {
    Lanes sum = rewards[at];
    const Entries* entry = entries + starts[at];
    for (int line = 0; line < 3; ++line) __builtin_prefetch(entry + kAhead + 2 * line);
    for (const Entries* end = entry + widths[at]; entry < end; ++entry) {
      sum += entry->times(reinterpret_cast<const float*>(values));
    }
    return sum;
  }
};

// Every action's rows. Those whose start is negative are read in their matrix, from entry ~start.
struct Model {
  int64_t states, actions;
  const Matrix* matrices;
  double discount;
  Rows rows;

  INLINE Lanes q(int64_t slice, int64_t action, const Lanes* values) const {
    const int64_t at = slice * actions + action, first = ~rows.starts[at], width = rows.widths[at];
    if (first < 0) return rows.q(at, values + slice);
    fetch_beyond(matrices[action], first);
    __builtin_prefetch(rows.starts + at + kRowsAhead);
    __builtin_prefetch(rows.widths + at + kRowsAhead);
    __builtin_prefetch(rows.rewards + at + kRowsAhead);
    const int32_t* column = matrices[action].columns + first;
    const double* chance = matrices[action].probabilities + first;
    const auto value = [&](int lane) {
      return reinterpret_cast<const float*>(values)[column[lane * width]];
    };
    Lanes sum = rows.rewards[at];
    for (const double* end = chance + width; chance < end; ++column, ++chance) {
      const Doubles exact = {chance[0], chance[width], chance[2 * width], chance[3 * width]};
      const Lanes weights = __builtin_convertvector(discount * exact, Lanes);
      sum += Lanes{value(0), value(1), value(2), value(3)} * weights;
    }
    return sum;
  }

  // Writes the rows of these actions, one for each lane, and returns their width.
  INLINE int copy(int64_t slice, Indices chosen, Entries* to) const {
    int64_t starts[kSlice];
    int widths[kSlice], width = 0;
    for (int lane = 0; lane < kSlice; ++lane) {
      const int64_t at = slice * actions + chosen[lane];
      starts[lane] = rows.starts[at], widths[lane] = rows.widths[at];
      width = std::max(width, widths[lane]);
    }
    std::fill_n(to, width, Entries{});
    for (int lane = 0; lane < kSlice; ++lane) {
      const Matrix& matrix = matrices[chosen[lane]];
      const int64_t first = ~starts[lane] + int64_t{lane} * widths[lane];
      if (starts[lane] < 0) fetch_beyond(matrix, first);
      for (int e = 0; e < widths[lane] && starts[lane] < 0; ++e) {
        to[e].columns[lane] = matrix.columns[first + e] - slice * kSlice;
        to[e].weights[lane] = discount * matrix.probabilities[first + e];
      }
      for (int e = 0; e < widths[lane] && starts[lane] >= 0; ++e) {
        const Entries& from = rows.entries[starts[lane] + e];
        to[e].columns[lane] = from.columns[lane], to[e].weights[lane] = from.weights[lane];
      }
    }
    return width;
  }

  // Past `enough` entries it packs only uneven slices. Each of `chain_starts` leaves room for the
  // slice's widest action.
  INLINE void pack(int64_t enough, int64_t* chain_starts) const {
    struct {
      int64_t start;
      int32_t width;
      uint32_t hash;
    } known[1 << kHashBits] = {};
    int64_t end = 0, chain_end = 0;
    for (int64_t slice = 0, at = 0; slice * kSlice < states; ++slice) {
      int widest = 0;
      for (const Matrix* matrix = matrices; matrix < matrices + actions; ++matrix, ++at) {
        const Indices first = of_lanes(matrix->starts, slice);
        const Indices lengths = of_lanes(matrix->starts + 1, slice) - first;
        const int width = std::max({lengths[0], lengths[1], lengths[2], lengths[3]});
        rows.widths[at] = width, widest = std::max(widest, width);
        if (end >= enough && first[3] + lengths[3] - first[0] == int64_t{kSlice} * width) {
          rows.starts[at] = ~int64_t{first[0]};
          continue;
        }
        Entries* fresh = rows.entries + end;
        const uint32_t hash = pack_slice(*matrix, slice, first, lengths, width, fresh);
        auto& same = known[hash >> (32 - kHashBits)];
        if (same.hash != hash || same.width != width ||
            std::memcmp(rows.entries + same.start, fresh, width * sizeof(Entries))) {
          same = {end, width, hash}, end += width;
        }
        rows.starts[at] = same.start;
      }
      chain_starts[slice] = chain_end, chain_end += widest;
    }
  }

  // Returns a hash of what it wrote.
  INLINE uint32_t pack_slice(Matrix matrix, int64_t slice, Indices first, Indices lengths,
                             int width, Entries* to) const {
    fetch_beyond(matrix, first[0]);
    const int32_t origin = slice * kSlice;
    Bits mixed{};
    for (int e = 0; e < width; ++e) {
      const Indices from = first + (e < lengths ? Indices{} + e : lengths - 1);
      const auto column = [&](int lane) { return matrix.columns[from[lane]]; };
      const auto chance = [&](int lane) { return matrix.probabilities[from[lane]]; };
      const Indices columns = Indices{column(0), column(1), column(2), column(3)} - origin;
      const Doubles exact = {chance(0), chance(1), chance(2), chance(3)};
      const Lanes weights = e < lengths ? __builtin_convertvector(discount * exact, Lanes) : 0;
      to[e] = {columns, weights};
      mixed = 33 * mixed + Bits(columns) + Bits(weights);
    }
    return (mixed[0] + 3 * mixed[1] + 5 * mixed[2] + 9 * mixed[3]) * 2654435769u;
  }

  // A slice's entries of an array by state.
  INLINE Indices of_lanes(const int32_t* by_state, int64_t slice) const {
    const int32_t* own = by_state + slice * kSlice;
    const int64_t last = states - 1 - slice * kSlice;
    __builtin_prefetch(own + kRowsAhead);
    if (last >= kSlice - 1) return *reinterpret_cast<const Indices*>(own);
    return Indices{own[0], own[last > 0], own[last], own[last]};
  }
};

}  // namespace
