// The cost terms that are more than a product. Their files in control/costs/ hold the formulas and
// the references. Arrays are [step, motion].

#include <algorithm>
#include <vector>

#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

constexpr int kMostLinks = 4, kEvery = 4;

struct Effort {
  float turning, reversing, jerk, last_turn, gear;
};

struct Path {
  float price, wall, price_beyond;
};

struct Walls {
  float margin, reaction, full_lack, touch, gap, closeness;
};

}  // namespace

extern "C" {

VECTORISED int64_t time_costs(const int64_t* sizes, const float* delays, const float* steps,
                              const float* fade, double hurry, float* __restrict costs) {
  const int64_t count = sizes[0], motions = sizes[1];
  float total = 0;
  for (int64_t k = 0; k < count; ++k) total += steps[k] * fade[k] * fade[k];
  std::fill_n(costs, motions, 0.0f);
  for (int64_t k = 0; k < count; ++k) {
    const float share = steps[k] * fade[k] * fade[k] * float(hurry / total) + (k == count - 1);
    for (int64_t m = 0; m < motions; ++m) costs[m] += share * delays[k * motions + m];
  }
  const float least = motions ? *std::min_element(costs, costs + motions) : 0;
  for (int64_t m = 0; m < motions; ++m) costs[m] -= least;
  return 0;
}

VECTORISED int64_t effort_costs(const int64_t* sizes, const float* commands, const float* steps,
                                const Effort* given, float* __restrict costs) {
  const int64_t count = sizes[0], motions = sizes[1];
  const Effort effort = *given;
  std::fill_n(costs, motions, 0.0f);
  for (int64_t k = 0; k < count; ++k) {
    const float *linear = commands + k * motions, *angular = linear + 2 * count * motions;
    const float jerk = k ? 0 : effort.jerk;
    for (int64_t m = 0; m < motions; ++m) {
      const float change = angular[m] - effort.last_turn;
      const float backwards = greater(-effort.gear * linear[m], 0);
      costs[m] += steps[k] * (effort.turning * angular[m] * angular[m] + effort.reversing * backwards);
      costs[m] += jerk * change * change;
    }
  }
  return 0;
}

VECTORISED int64_t path_costs(const int64_t* sizes, const float* off, const float* steps,
                              const float* fade, const Path* given, float* __restrict costs) {
  const int64_t count = sizes[0], motions = sizes[1];
  if (!count || !motions) return -1;
  const Path path = *given;
  const float wall = greater(path.wall, *std::max_element(off, off + motions));
  std::fill_n(costs, motions, wall);
  for (int64_t k = 0; k < count; ++k) {
    for (int64_t m = 0; m < motions; ++m) costs[m] = greater(off[k * motions + m], costs[m]);
  }
  for (int64_t m = 0; m < motions; ++m) costs[m] = path.price_beyond * (costs[m] - wall);
  for (int64_t k = 0; k < count; ++k) {
    const float price = path.price * fade[k] * steps[k];
    for (int64_t m = 0; m < motions; ++m) costs[m] += price * off[k * motions + m];
  }
  return 0;
}

VECTORISED int64_t parting_costs(const int64_t* sizes, const Point* links, Point origin,
                                 const float* points, const float* steps, double speed,
                                 double parting, float* __restrict costs) {
  const int64_t count = sizes[0], poses = sizes[1], motions = sizes[2];
  std::vector<std::pair<double, int64_t>> nearest(count);
  for (int64_t i = 0; i < count; ++i) {
    nearest[i] = {std::min(length(links[2 * i] - origin), length(links[2 * i + 1] - origin)), i};
  }
  std::stable_sort(nearest.begin(), nearest.end());
  double reach = 0;
  for (int64_t k = 0; k < sizes[3]; ++k) reach += speed * steps[k];
  if (!count || nearest[0].first > reach) return 0;

  std::fill_n(costs, motions, 0.0f);
  const float price = parting;
  for (int64_t i = 0; i < count && i < kMostLinks; ++i) {
    const Point* link = links + 2 * nearest[i].second;
    const Point first = link[0] - origin, way = link[1] - link[0] + Point{1e-6, 0};
    const float x = first.x, y = first.y, dx = way.x / dot(way, way), dy = way.y / dot(way, way);
    for (int64_t k = kEvery; k < poses; k += kEvery) {
      const float *before = points + 2 * (k - kEvery) * motions, *after = points + 2 * k * motions;
      for (int64_t m = 0; m < motions; ++m) {
        const float ax = before[2 * m] - x, ay = before[2 * m + 1] - y;
        const float bx = after[2 * m] - x, by = after[2 * m + 1] - y;
        const bool changes_side = (ay * dx - ax * dy) * (by * dx - bx * dy) < 0;
        const bool is_between = std::abs((ax + bx) * dx + (ay + by) * dy - 1) < 1;
        costs[m] = pick(changes_side & is_between, price, costs[m]);
      }
    }
  }
  return 1;
}

int64_t change_costs(const int64_t* sizes, const float* paces, const float* points,
                     const float* headings, double dt, const float* last, const float* prices,
                     float* costs) {
  const int64_t trunks = sizes[0], motions = sizes[1], tails = sizes[2];
  if (trunks * tails != motions || !tails) return -1;
  for (int64_t i = 0; i < trunks; ++i) {
    float cost = prices[2] * greater(paces[i] - 1, 0);
    for (int64_t axis = 0, at = 2 * i * tails; axis < 2; ++axis, ++at) {
      const float velocity = (points[2 * motions + at] - points[at]) / float(dt) - last[axis];
      const float heading = headings[at] - last[2 + axis];
      cost += prices[0] * velocity * velocity + prices[1] * heading * heading;
    }
    std::fill_n(costs + i * tails, tails, cost);
  }
  return 0;
}

VECTORISED int64_t escape_costs(const int64_t* sizes, const float* harms, int64_t tails,
                                double share, float* __restrict costs) {
  const int64_t motions = sizes[1];
  if (tails < 1 || motions % tails) return -1;
  std::fill_n(costs, motions, 0.0f);
  for (int64_t row = 0; row < sizes[0]; ++row) {
    for (int64_t m = 0; m < motions; ++m) costs[m] += harms[row * motions + m];
  }
  for (float* trunk = costs; trunk < costs + motions; trunk += tails) {
    std::fill_n(trunk, tails, float(share) * *std::min_element(trunk, trunk + tails));
  }
  return 0;
}

VECTORISED int64_t wall_costs(const int64_t* sizes, const float* gaps, const float* speeds,
                              const float* steps, const float* fade, const Walls* given,
                              float* __restrict costs) {
  const int64_t motions = sizes[1], count = sizes[2];
  if (sizes[0] != count + 1 || !motions) return 0;
  const Walls walls = *given;
  const float least = lesser(walls.margin, gaps[0]);
  int is_near = 0;
  for (int64_t at = 0; at < sizes[0] * motions; ++at) is_near |= gaps[at] < walls.gap - 1e-4f;
  std::fill_n(costs, motions, 0.0f);
  gaps += motions;
  for (int64_t k = 0; k < count; ++k) {
    const float price = walls.touch / walls.full_lack * fade[k];
    for (int64_t m = 0, at = k * motions; m < motions; ++m, ++at) {
      const float lack = speeds[at] * walls.reaction + least - gaps[at];
      costs[m] = greater(price * lesser(lack, 3 * walls.full_lack), costs[m]);
    }
  }
  for (int64_t k = 0; k < count; ++k) {
    const float price = walls.closeness / (walls.gap * walls.gap) * steps[k];
    for (int64_t m = 0, at = k * motions; m < motions; ++m, ++at) {
      costs[m] += price * (walls.gap - gaps[at]) * (walls.gap - gaps[at]);
    }
  }
  return is_near;
}

}  // extern "C"

KERNEL(time_costs);
KERNEL(effort_costs);
KERNEL(path_costs);
KERNEL(parting_costs);
KERNEL(change_costs);
KERNEL(escape_costs);
KERNEL(wall_costs);
