// Where someone could step into view. maps/blind_spots.py is the reference.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "grids.h"
#include "kernel.h"

namespace {

constexpr int kRays = 180, kSteps = 125, kPlaces = 15;
constexpr double kStep = 0.04, kSight = kSteps * kStep, kFarthest = 4, kLeastJump = 0.5;
constexpr double kPlaceSpacing = 0.1, kHiding = 0.4, kBody = 0.18, kSameSpot = 0.5, kSlit = 0.5;

const std::array<Point, kRays>& rays() {
  static const std::array<Point, kRays> all = [] {
    std::array<Point, kRays> made;
    for (int r = 0; r < kRays; ++r) {
      made[r] = {std::cos(2 * kPi * r / kRays), std::sin(2 * kPi * r / kRays)};
    }
    return made;
  }();
  return all;
}

int ray_below(Point offset, double shift = 0) {
  return static_cast<int>((std::atan2(offset.y, offset.x) / (2 * kPi) + 1) * kRays + shift) % kRays;
}

struct View {
  const Cells& map;
  Point eye;
  std::vector<Point> near = {};  // the scan's points, from the eye
  std::array<double, kRays> ranges = {};

  void cast(const Point* hits, int64_t count) {
    const Point from{map.frame.column(eye.x, eye.y), map.frame.row(eye.x, eye.y)};
    const Frame axes{0, 0, map.frame.cos, map.frame.sin};
    for (int r = 0; r < kRays; ++r) {
      const Point way = kStep * rays()[r],
                  stride{axes.column(way.x, way.y), axes.row(way.x, way.y)};
      int step = map.rows ? 1 : kSteps;
      while (step < kSteps &&
             map.in_cell(from.x + step * stride.x, from.y + step * stride.y) < kWall) {
        ++step;
      }
      ranges[r] = step * kStep;
    }
    for (int64_t h = 0; h < count; ++h) {
      const Point offset = hits[h] - eye;
      if (!(dot(offset, offset) < kSight * kSight)) continue;
      near.push_back(offset);
      double& range = ranges[ray_below(offset, 0.5)];
      range = std::min(range, length(offset));
    }
  }

  Point end(int ray) const { return ranges[(ray + kRays) % kRays] * rays()[(ray + kRays) % kRays]; }

  // Whether the ray passes the edge to its `side` through a gap that is too narrow for anyone.
  bool is_in_slit(int ray, int side) const {
    for (int other = 1; other < kRays / 8; ++other) {
      if (length(end(ray - side * other) - end(ray + side)) < kSlit) return true;
    }
    return false;
  }

  // Whether a body fits at `place + aside`, out of sight, and can come from there to `place`.
  bool hides(Point place, Point aside) const {
    const Point hidden = place + aside;
    const int below = ray_below(hidden);
    if (std::max(ranges[below], ranges[(below + 1) % kRays]) > length(hidden) - kBody) return false;
    if (map.has_wall_between(eye + place, eye + hidden)) return false;
    for (int r = 0; r < kRays; r += kRays / 9) {
      if (map.has_wall_between(eye + hidden, eye + hidden + kBody * rays()[r])) return false;
    }
    return std::none_of(near.begin(), near.end(), [&](Point point) {
      const double share = std::clamp(dot(point - place, aside) / (kHiding * kHiding), 0.0, 1.0);
      const Point offset = point - place - share * aside;
      return dot(offset, offset) < kBody * kBody;
    });
  }
};

}  // namespace

extern "C" int64_t find_blind_spots(const int64_t* sizes, const int8_t* cells, const Frame* frame,
                                    const Point* hits, double x, double y, Point* out) {
  const Cells map{cells, sizes[0], sizes[1], *frame};
  View view{map, {x, y}};
  view.cast(hits, sizes[2]);
  std::vector<std::pair<double, int>> found;  // range and ray
  for (int r = 0; r < kRays; ++r) {
    for (int side : {1, -1}) {
      const double edge = view.ranges[(r + side + kRays) % kRays];
      if (!(view.ranges[r] > edge + kLeastJump) || view.is_in_slit(r, side)) continue;
      const Point way = rays()[r], aside = side * kHiding * Point{-way.y, way.x};
      for (int place = 1; place <= kPlaces; ++place) {
        const double range = edge + place * kPlaceSpacing;
        if (range > std::min(view.ranges[r], kFarthest) - 1e-6) break;
        if (!view.hides(range * way, aside)) continue;
        found.emplace_back(edge, r);
        break;
      }
    }
  }
  std::sort(found.begin(), found.end());
  int64_t count = 0;
  for (const auto& [range, ray] : found) {
    const Point spot = view.eye + range * rays()[ray];
    const auto is_same = [&](Point other) { return length(other - spot) < kSameSpot; };
    if (count < sizes[3] && std::none_of(out, out + count, is_same)) out[count++] = spot;
  }
  return count;
}

KERNEL(find_blind_spots);
