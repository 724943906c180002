// Scan points that once closed a way. routing/obstacle_memory.py holds the references.

#include <algorithm>
#include <vector>

#include "grids.h"
#include "kernel.h"

extern "C" int64_t thin_points(const int64_t* sizes, Point* points, double grain) {
  int bits = 1;
  while (int64_t{1} << bits < 2 * sizes[0]) ++bits;
  std::vector<int64_t> table(size_t{1} << bits, -1);  // open addressing, of indices into `grains`
  std::vector<Point> grains;
  grains.reserve(sizes[0]);
  for (int64_t i = 0; i < sizes[0]; ++i) {
    const Point at{std::rint(points[i].x / grain), std::rint(points[i].y / grain)};
    const auto whole = [](double number) { return uint64_t(int64_t(clamped(number, -1e18, 1e18))); };
    size_t slot = (whole(at.x) * 0x9e3779b97f4a7c15 + whole(at.y) * 0xc2b2ae3d27d4eb4f) >> (64 - bits);
    while (table[slot] >= 0 && !(grains[table[slot]] - at).is_zero()) {
      slot = (slot + 1) & (table.size() - 1);
    }
    if (table[slot] >= 0) continue;
    table[slot] = grains.size();
    points[grains.size()] = points[i];
    grains.push_back(at);
  }
  return grains.size();
}

extern "C" int64_t drop_seen_through(const int64_t* sizes, Point* points, const Point* hits,
                                     Point eye, int64_t count, double beyond) {
  if (count < 1) return sizes[0];
  std::vector<double> nearest(count, INFINITY);
  const auto towards = [&](Point point) -> double& {
    const double turns = std::atan2(point.y - eye.y, point.x - eye.x) / (2 * kPi);
    return nearest[(int64_t(clamped(std::floor(turns * count), -count, count)) + count) % count];
  };
  for (const Point* hit = hits; hit < hits + sizes[1]; ++hit) {
    double& range = towards(*hit);
    range = std::min(range, length(*hit - eye));
  }
  const auto is_gone = [&](Point point) {
    const double seen = towards(point);
    return !std::isinf(seen) && seen >= length(point - eye) + beyond;
  };
  return std::remove_if(points, points + sizes[0], is_gone) - points;
}

KERNEL(thin_points);
KERNEL(drop_seen_through);
