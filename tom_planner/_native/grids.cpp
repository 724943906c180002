// Distances and interpolation on the floor. grids.py holds the NumPy references.

#include "grids.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "kernel.h"
#include "vector.h"

namespace {

constexpr int kTile = 64;
constexpr int kFanOut = 8;  // sites in a box, and boxes in a group
constexpr double kFar = 1e7;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Box {
  double left = kInfinity, right = -kInfinity, bottom = kInfinity, top = -kInfinity;

  void include(double x, double y) {
    left = std::min(left, x), right = std::max(right, x);
    bottom = std::min(bottom, y), top = std::max(top, y);
  }
  double squared_distance(double x, double y) const {
    const double dx = x - std::min(std::max(x, left), right);
    const double dy = y - std::min(std::max(y, bottom), top);
    return dx * dx + dy * dy;
  }
};

struct TileLayout {
  Frame frame;
  double last_column, last_row, rise;
};

struct Tiles : TileLayout {
  int64_t slots_per_row;
  const int16_t* slots;
  const float* values;

  double column_of(const double* p) const { return frame.column(p[0], p[1]); }
  double row_of(const double* p) const { return frame.row(p[0], p[1]); }

  double at(double column, double row) const {
    const double u = clamped(column, 0, last_column), v = clamped(row, 0, last_row);
    const unsigned c = static_cast<unsigned>(u), r = static_cast<unsigned>(v);
    const int64_t slot = slots[r / kTile * slots_per_row + c / kTile];
    const float* node = values + (slot * (kTile + 1) + r % kTile) * (kTile + 1) + c % kTile;
    const double low = node[0] + (u - c) * (node[1] - node[0]);
    const double high = node[kTile + 1] + (u - c) * (node[kTile + 2] - node[kTile + 1]);
    const double value = low + (v - r) * (high - low);
    if (u == column && v == row) return value;
    const double outside = std::sqrt((column - u) * (column - u) + (row - v) * (row - v));
    return value + rise * (outside < kFar ? outside : kFar);  // NaN is far away
  }
};

// Halves the sites along the longer side of their box, again and again.
void split(const Point* sites, int32_t* first, int32_t* last) {
  if (last - first <= kFanOut) return;
  Box box;
  for (const int32_t* at = first; at != last; ++at) box.include(sites[*at].x, sites[*at].y);
  const auto axis = box.right - box.left > box.top - box.bottom ? &Point::x : &Point::y;
  int64_t half = kFanOut;
  while (2 * half < last - first) half *= 2;
  std::nth_element(first, first + half, last,
                   [&](int32_t a, int32_t b) { return sites[a].*axis < sites[b].*axis; });
  split(sites, first, first + half);
  split(sites, first + half, last);
}

}  // namespace

extern "C" {

int64_t has_site_within(const int64_t* sizes, const Point* sites, Point point, double reach) {
  const auto is_near = [&](Point site) { return dot(site - point, site - point) < reach * reach; };
  return std::any_of(sites, sites + sizes[0], is_near);
}

int64_t order_sites(const int64_t* sizes, const Point* sites, int32_t* order) {
  std::iota(order, order + sizes[0], 0);
  split(sites, order, order + sizes[0]);
  return 0;
}

// Both return how many results are NaN, because their tile has not been computed yet.
int64_t tiles_values(const int64_t* sizes, const TileLayout* layout, const int16_t* slots,
                     const float* values, const double* points, float* out) {
  const Tiles tiles{*layout, sizes[1], slots, values};
  const int64_t count = sizes[3];
  int64_t missing = 0;
  for (int64_t i = 0; i < count; ++i) {
    out[i] = tiles.at(tiles.column_of(points + 2 * i), tiles.row_of(points + 2 * i));
    missing += std::isnan(out[i]);
  }
  return missing;
}

int64_t tiles_downhill(const int64_t* sizes, const TileLayout* layout, const int16_t* slots,
                       const float* values, const double* points, float* out) {
  const Tiles tiles{*layout, sizes[1], slots, values};
  const int64_t count = sizes[3];
  int64_t missing = 0;
  for (int64_t i = 0; i < count; ++i) {
    const double column = tiles.column_of(points + 2 * i), row = tiles.row_of(points + 2 * i);
    const double across = tiles.at(column - 1, row) - tiles.at(column + 1, row);
    const double up = tiles.at(column, row - 1) - tiles.at(column, row + 1);
    out[i] = std::atan2(static_cast<float>(across * layout->frame.sin + up * layout->frame.cos),
                        static_cast<float>(across * layout->frame.cos - up * layout->frame.sin));
    missing += std::isnan(out[i]);
  }
  return missing;
}

VECTORISED int64_t fill_edge_distance(const int64_t* sizes, const uint8_t* solid, const double* xs,
                                      const double* ys, double cap, float* out) {
  const int64_t rows = sizes[0], columns = sizes[1], width = sizes[2], height = sizes[3];
  std::vector<float> along_row(rows * width);
  std::vector<int32_t> left(columns), right(columns);
  for (int64_t row = 0; row < rows; ++row) {
    const uint8_t* cells = solid + row * columns;
    for (int32_t c = 0, edge = -columns; c < columns; ++c) left[c] = edge = cells[c] ? c + 1 : edge;
    for (int32_t c = columns - 1, edge = 2 * columns; c >= 0; --c) {
      right[c] = edge = cells[c] ? c : edge;
    }
    for (int64_t i = 0; i < width; ++i) {
      const int64_t c = static_cast<int64_t>(xs[i]);
      const float gap = clamped(std::min(xs[i] - left[c], right[c] - xs[i]), 0, cap);
      along_row[row * width + i] = gap * gap;
    }
  }
  const int64_t reach = static_cast<int64_t>(std::ceil(cap));
  for (int64_t j = 0; j < height; ++j) {
    float* best = out + j * width;
    const int64_t home = static_cast<int64_t>(ys[j]);
    std::copy_n(&along_row[home * width], width, best);
    for (int64_t offset = 1; offset <= reach; ++offset) {
      const float nearest = (offset - 1) * (offset - 1);
      const auto may_fall = [nearest](float squared) { return squared > nearest; };
      if (offset % 4 == 2 && std::none_of(best, best + width, may_fall)) break;
      const float up = home + offset - ys[j], down = ys[j] - (home - offset + 1);
      const float* above = &along_row[(home + offset) * width];
      const float* below = &along_row[(home - offset) * width];
      for (int64_t i = 0; i < width; ++i) {
        best[i] = std::min(best[i], std::min(above[i] + up * up, below[i] + down * down));
      }
    }
    for (int64_t i = 0; i < width; ++i) best[i] = std::sqrt(best[i]);
  }
  return 0;
}

// Lowers each distance to that of the nearest site, and notes the site, or -1 if none is nearer.
int64_t nearest_site(const int64_t* sizes, const double* sites, const double* points,
                     float* distances, int32_t* which) {
  const int64_t site_count = sizes[0], count = sizes[1];
  const int64_t box_count = (site_count + kFanOut - 1) / kFanOut;
  std::vector<Box> boxes(box_count), groups((box_count + kFanOut - 1) / kFanOut);
  for (int64_t s = 0; s < site_count; ++s) {
    boxes[s / kFanOut].include(sites[2 * s], sites[2 * s + 1]);
    groups[s / (kFanOut * kFanOut)].include(sites[2 * s], sites[2 * s + 1]);
  }
  int64_t previous = 0;
  for (int64_t i = 0; i < count; ++i) {
    which[i] = -1;
    if (!(distances[i] > 0)) continue;
    const double x = points[2 * i], y = points[2 * i + 1];
    double best = static_cast<double>(distances[i]) * distances[i];
    int64_t found = -1;
    const auto consider = [&](int64_t s) {
      const double dx = sites[2 * s] - x, dy = sites[2 * s + 1] - y, squared = dx * dx + dy * dy;
      found = squared < best ? s : found;
      best = std::min(best, squared);
    };
    consider(previous);  // points come in runs, so this rules out most boxes
    for (int64_t g = 0; g * kFanOut < box_count; ++g) {
      if (!(groups[g].squared_distance(x, y) < best)) continue;
      for (int64_t b = g * kFanOut; b < std::min((g + 1) * kFanOut, box_count); ++b) {
        if (!(boxes[b].squared_distance(x, y) < best)) continue;
        for (int64_t s = b * kFanOut; s < std::min((b + 1) * kFanOut, site_count); ++s) consider(s);
      }
    }
    if (found >= 0) distances[i] = std::sqrt(best), which[i] = previous = found;
  }
  return 0;
}

int64_t read_cells(const int64_t* sizes, const int8_t* cells, const Frame* frame,
                   const double* points, int8_t* out) {
  const Cells map{cells, sizes[0], sizes[1], *frame};
  for (int64_t i = 0; i < sizes[2]; ++i) out[i] = map.at(points[2 * i], points[2 * i + 1]);
  return 0;
}

}  // extern "C"

KERNEL(tiles_values);
KERNEL(tiles_downhill);
KERNEL(fill_edge_distance);
KERNEL(has_site_within);
KERNEL(order_sites);
KERNEL(nearest_site);
KERNEL(read_cells);
