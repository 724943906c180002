// Fast marching and the way back down. march.py explains both, and holds their references.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "kernel.h"

namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kUnitCost = 32;
constexpr float kBand = 0.7f;
constexpr float kRootTwo = 1.41421356f;

struct Slope {
  double value, across, up;
};

// The bilinear surface at a place. Its value is not finite beside a node that was not reached.
Slope slope_at(const float* values, int64_t columns, double x, double y) {
  const int64_t column = static_cast<int64_t>(x), row = static_cast<int64_t>(y);
  const float* node = values + row * columns + column;
  const double a = node[0], b = node[1], c = node[columns], d = node[columns + 1];
  const double u = x - column, v = y - row, low = a + u * (b - a), high = c + u * (d - c);
  return {low + v * (high - low), b - a + v * (d - c - b + a), high - low};
}

}  // namespace

extern "C" {

// Returns the number of nodes settled. `front` has room for every node.
int64_t march(const int64_t* sizes, const uint8_t* costs, float* values, int32_t* front,
              int64_t* size, int64_t rounds, int64_t budget) {
  const int64_t columns = sizes[1];
  std::vector<int32_t> band;
  int64_t settled = 0, count = *size;
  for (; rounds > 0 && count > 0 && settled < budget; --rounds) {
    float level = kInfinity;
    for (int64_t i = 0; i < count; ++i) level = std::min(level, values[front[i]]);
    level += kBand;
    band.resize(count);
    int64_t kept = 0, taken = 0;
    for (int64_t i = 0; i < count; ++i) {
      const int32_t node = front[i];
      const bool due = values[node] <= level;
      band[taken] = front[kept] = node;
      taken += due, kept += !due;
    }
    count = kept, settled += taken;

    for (int64_t i = 0; i < taken; ++i) {
      const int64_t node = band[i];
      const float value = values[node];
      const auto offer = [&](int64_t next, auto step) {
        if (values[next] <= level || !costs[next]) return;
        if (values[next] == kInfinity) front[count++] = next;
        values[next] = std::min(values[next], value + step(costs[next] / kUnitCost));
      };
      for (const int64_t ahead : {int64_t{1}, columns}) {
        const int64_t side = columns + 1 - ahead;
        const float lead = std::max(value - std::min(values[node - side], values[node + side]), 0.f);
        const auto straight = [lead](float cost) {
          return std::sqrt(std::max(cost * cost - lead * lead, cost * cost / 2));
        };
        offer(node + ahead, straight), offer(node - ahead, straight);
      }
      for (const int64_t corner : {columns + 1, columns - 1}) {
        const auto diagonal = [](float cost) { return cost * kRootTwo; };
        offer(node + corner, diagonal), offer(node - corner, diagonal);
      }
    }
  }
  *size = count;
  return settled;
}

// Continues the path from its first place, and returns the number of places in it.
int64_t descend(const int64_t* sizes, const float* values, double* path) {
  const int64_t columns = sizes[1], room = sizes[2];
  double x = path[0], y = path[1], value = kInfinity;
  int64_t count = 1;
  for (; count < room; ++count) {
    const Slope here = slope_at(values, columns, x, y);
    const double steepness = std::sqrt(here.across * here.across + here.up * here.up);
    bool moved = false;
    if (std::isfinite(here.value) && steepness > 0) {
      const double next_x = x - here.across / steepness, next_y = y - here.up / steepness;
      const double next = slope_at(values, columns, next_x, next_y).value;
      moved = next < here.value - 0.9;
      if (moved) x = next_x, y = next_y, value = next;
    }
    if (!moved) {
      const int64_t column = static_cast<int64_t>(x + 0.5), row = static_cast<int64_t>(y + 0.5);
      for (int64_t r = row - 1; r <= row + 1; ++r) {
        for (int64_t c = column - 1; c <= column + 1; ++c) {
          const double next = values[r * columns + c];
          if (next < value) x = c, y = r, value = next, moved = true;
        }
      }
    }
    if (!moved) break;
    path[2 * count] = x, path[2 * count + 1] = y;
  }
  return count;
}

}  // extern "C"

KERNEL(march);
KERNEL(descend);
