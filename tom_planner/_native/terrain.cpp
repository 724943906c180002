// What a search works out for each tile of its terrain. terrain.py holds the references.

#include <algorithm>

#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

constexpr int64_t kTile = 64, kBatch = 256;
constexpr float kUnitCost = 32;

struct Disc {
  Point centre;
  double radius;
};

struct Toll {
  float spare, extra;
};

}  // namespace

extern "C" {

VECTORISED int64_t clear_of_discs(const int64_t* sizes, const Disc* discs, const Point* places,
                                  double* __restrict clearance) {
  const int64_t count = sizes[1];
  std::fill_n(clearance, count, INFINITY);
  for (int64_t d = 0; d < sizes[0]; ++d) {
    const Disc disc = discs[d];
    for (int64_t i = 0; i < count; ++i) {
      const double away = length(places[i] - disc.centre) - disc.radius;
      clearance[i] = away < clearance[i] ? away : clearance[i];
    }
  }
  return 0;
}

VECTORISED int64_t price_nodes(const int64_t* sizes, const float* clearance, const float* ground,
                               double radius, double least, const Toll* tolls,
                               uint8_t* __restrict costs) {
  const int64_t nodes = sizes[0];
  if (sizes[1] != nodes && sizes[1] != 1) return -1;
  for (int64_t first = 0; first < nodes; first += kBatch) {
    const int64_t count = std::min(kBatch, nodes - first);
    const float* room = clearance + first;
    float bare[kBatch], cost[kBatch];
    if (sizes[1] == 1) std::fill_n(bare, count, *ground);
    else std::copy_n(ground + first, count, bare);
    std::copy_n(bare, count, cost);
    for (const Toll* toll = tolls; toll < tolls + sizes[2]; ++toll) {
      for (int64_t i = 0; i < count; ++i) {
        const float lack = greater(float(radius) + toll->spare - room[i], 0) / toll->spare;
        cost[i] += toll->extra * (lack * lack);
      }
    }
    for (int64_t i = 0; i < count; ++i) {
      const bool is_open = (room[i] >= float(least)) & (bare[i] > 0);
      costs[first + i] = int32_t(pick(is_open, lesser(cost[i] * kUnitCost + 0.5f, 255), 0));
    }
  }
  return 0;
}

int64_t tiles_near(const int64_t* sizes, const int32_t* rows, const int32_t* columns, int64_t reach,
                   const bool* known, bool* wanted) {
  const int64_t height = sizes[1], width = sizes[2];
  const auto tile = [](int64_t node, int64_t count) {
    return std::min(std::max<int64_t>(node, 0) / kTile, count - 1);
  };
  std::fill_n(wanted, height * width, false);
  for (int64_t i = 0; i < sizes[0] && height && width; ++i) {
    for (int64_t r = tile(rows[i] - reach, height); r <= tile(rows[i] + reach, height); ++r) {
      for (int64_t c = tile(columns[i] - reach, width); c <= tile(columns[i] + reach, width); ++c) {
        wanted[r * width + c] = !known[r * width + c];
      }
    }
  }
  return std::count(wanted, wanted + height * width, true);
}

}  // extern "C"

KERNEL(clear_of_discs);
KERNEL(price_nodes);
KERNEL(tiles_near);
