// The unknown streaks between the beams of a young map. maps/streaks.py is the reference.

#include <cstdint>
#include <cstring>
#include <vector>

#include "grids.h"
#include "kernel.h"
#include "vector.h"

namespace {

// A row or a column of the map.
struct Line {
  const int8_t* first;
  int64_t stride, size;

  int at(int64_t i) const { return i >= 0 && i < size ? first[i * stride] : kWall; }
  bool is_free(int64_t i) const { return at(i) >= 0 && at(i) < kWall; }

  // The first cell from `i` on, going `way`, that is not unknown, or the one `most` further.
  int64_t past_unknown(int64_t i, int way, int64_t most) const {
    while (most-- && at(i) == kUnknown) i += way;
    return i;
  }
  bool is_thin(int64_t i, int64_t widest) const {
    const int64_t before = past_unknown(i, -1, widest), after = past_unknown(i, 1, widest);
    return is_free(before) && is_free(after) && after - before - 1 <= widest;
  }
  bool meets_unknown(int64_t i, int way, int64_t most) const {
    while (most-- && is_free(i)) i += way;
    return at(i) == kUnknown;
  }
};

// Marks the unknown cells that follow a free one, in the row or in the column.
VECTORISED void mark_starts(const uint8_t* row, const uint8_t* below, int64_t columns,
                            uint8_t* out) {
  out[0] = (row[0] == 255) & (below[0] < kWall) ? 2 : 0;
  for (int64_t c = 1; c < columns; ++c) {
    out[c] = row[c] == 255 ? (row[c - 1] < kWall) + 2 * (below[c] < kWall) : 0;
  }
}

}  // namespace

extern "C" int64_t free_streaks(const int64_t* sizes, const int8_t* cells, int64_t widest,
                                int64_t farthest, int8_t* out) {
  const int64_t rows = sizes[0], columns = sizes[1];
  const uint8_t* bytes = reinterpret_cast<const uint8_t*>(cells);
  std::vector<uint8_t> starts(columns + 8);
  int64_t freed = 0;
  const auto free_run = [&](int64_t r, int64_t c, bool is_in_row) {
    const Line line =
        is_in_row ? Line{cells + r * columns, 1, columns} : Line{cells + c, columns, rows};
    const int64_t begin = is_in_row ? c : r, end = line.past_unknown(begin, 1, widest);
    if (!line.is_free(end)) return;
    const bool is_in_fan =
        line.meets_unknown(begin - 1, -1, farthest) || line.meets_unknown(end, 1, farthest);
    for (int64_t i = begin; i < end; ++i) {
      const Line across =
          is_in_row ? Line{cells + i, columns, rows} : Line{cells + i * columns, 1, columns};
      if (!is_in_fan && !across.is_thin(is_in_row ? r : c, widest)) continue;
      if (!freed++) std::memcpy(out, cells, rows * columns);
      out[line.first - cells + i * line.stride] = 0;
    }
  };
  for (int64_t r = 0; r < rows; ++r) {
    mark_starts(bytes + r * columns, bytes + (r ? r - 1 : 0) * columns, columns, starts.data());
    for (int64_t first = 0; first < columns; first += 8) {
      uint64_t any;
      std::memcpy(&any, &starts[first], 8);
      for (int64_t c = first; any && c < first + 8; ++c) {
        if (starts[c] & 1) free_run(r, c, true);
        if (starts[c] & 2) free_run(r, c, false);
      }
    }
  }
  return freed > 0;
}

KERNEL(free_streaks);
