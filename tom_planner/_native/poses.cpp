// Hybrid A* over poses. poses.py explains the arrays, and holds the references.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "kernel.h"

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kTau = 6.283185307179586;
constexpr double kUnitCost = 32;
constexpr double kSqueeze = 6;
constexpr double kSteepest = 1.42;  // slope of an interpolated clearance
constexpr float kClosed = -1;
constexpr int kHeadings = 72, kCoarseCells = 3, kCoarseHeadings = 2;

struct Settings {
  double spacing, cell, reach, stride, margin, wedged_margin, slack, tight, tight_cost, roomy, gear_cost,
      turn_cost, greed, near;
};
struct Disc { double x, y, radius; };
struct Twist { double along, across, turn, cost; };
struct Move { Twist twist; double gear, is_long; };
struct Node { float x, y, yaw, cost, gap, to_go; };
struct Link { int32_t parent, move, bin; };
struct Counts { int64_t nodes, open, cells, near; };

struct Entry {
  float estimate, node;
  bool operator<(const Entry& other) const { return estimate > other.estimate; }
};

struct Pose {
  double x, y, yaw, cos, sin;

  Pose(double x, double y, double yaw)
      : x(x), y(y), yaw(yaw), cos(std::cos(yaw)), sin(std::sin(yaw)) {}

  Pose moved(const Twist& twist, double share) const {
    const double half = twist.turn * share / 2;
    const double half_cos = half ? std::cos(half) : 1, half_sin = half ? std::sin(half) : 0;
    const double c = cos * half_cos - sin * half_sin, s = sin * half_cos + cos * half_sin;
    const double chord = share * (half ? half_sin / half : 1);
    Pose pose = *this;
    pose.x += chord * (c * twist.along - s * twist.across);
    pose.y += chord * (s * twist.along + c * twist.across);
    pose.yaw += 2 * half;
    pose.cos = c * half_cos - s * half_sin, pose.sin = s * half_cos + c * half_sin;
    return pose;
  }
};

struct Corners {
  double a, b, c, d, u, v;

  double low() const { return a + u * (b - a); }
  double high() const { return c + u * (d - c); }
  double value() const { return low() + v * (high() - low()); }
};

struct ToGo { double left, facing; };

struct Ground {
  int64_t rows, columns, disc_count;
  const float *clearance, *values;
  const uint8_t* costs;
  const Disc* discs;
  Settings settings;
  double density = 1 / settings.spacing;

  // NaN goes to the border, so the index is always safe.
  template <typename Value>
  Corners corners(const Value* grid, const Pose& pose, const Disc& disc) const {
    double x = (pose.x + pose.cos * disc.x - pose.sin * disc.y) * density;
    double y = (pose.y + pose.sin * disc.x + pose.cos * disc.y) * density;
    x = x > 0 ? std::min(x, columns - 1.001) : 0, y = y > 0 ? std::min(y, rows - 1.001) : 0;
    const int64_t column = static_cast<int64_t>(x), row = static_cast<int64_t>(y);
    const Value* node = grid + row * columns + column;
    return {1.0 * node[0], 1.0 * node[1], 1.0 * node[columns], 1.0 * node[columns + 1], x - column,
            y - row};
  }

  double sweep(const Twist& twist) const {
    return std::sqrt(twist.along * twist.along + twist.across * twist.across) +
           settings.reach * std::abs(twist.turn);
  }

  double least_gap(double before) const {
    if (before >= settings.margin) return settings.margin;
    return std::max(settings.wedged_margin, before - settings.slack);
  }

  // Exact unless it is below `least`.
  double gap(const Pose& pose, double least) const {
    double gap = kInfinity;
    for (int64_t i = 0; i < disc_count && gap >= least; ++i) {
      gap = std::min(gap, corners(clearance, pose, discs[i]).value() - discs[i].radius);
    }
    return gap;
  }

  ToGo to_go(const Pose& pose) const {
    Corners at = corners(values, pose, discs[0]);
    const double lowest = std::min({at.a, at.b, at.c, at.d});
    if (lowest == kInfinity) return {kInfinity, 0};
    for (double* corner : {&at.a, &at.b, &at.c, &at.d}) {
      if (*corner == kInfinity) *corner = lowest + 2;
    }
    const double left = at.value() * settings.spacing;
    const double across = at.b - at.a + at.v * (at.d - at.c - at.b + at.a);
    const double up = at.high() - at.low();
    const double uphill =
        (across * pose.cos + up * pose.sin) / (std::sqrt(across * across + up * up) + 1e-9);
    return {left, settings.turn_cost * (1 + uphill) * std::min(left, 1.0)};
  }

  double rate(const Pose& pose, double gap) const {
    const Corners at = corners(costs, pose, discs[0]);
    const double ground = (at.a + at.b + at.c + at.d) / 4 / kUnitCost;
    const double lack = std::max(1 - gap / settings.tight, 0.0);
    const double squared = lack * lack, fourth = squared * squared;
    const double tightness = squared * (1 + kSqueeze * fourth * fourth);
    return std::max(ground, 1.0) + settings.tight_cost * tightness;
  }
};

double price(const Ground& ground, Pose start, const Twist* parts, int64_t count, int64_t& checked) {
  const double ample = std::max(ground.settings.tight, ground.settings.margin);
  double total = 0, gap = ground.gap(start, -kInfinity);
  for (const Twist* part = parts; part < parts + count; ++part) {
    const double steps = std::ceil(ground.sweep(*part) / ground.settings.stride);
    for (double step = 1; step <= steps; ++step) {
      const Pose pose = start.moved(*part, step / steps);
      const double least = ground.least_gap(gap);
      ++checked;
      if (gap >= ground.settings.margin && ground.to_go(pose).left == kInfinity) return kInfinity;
      // A gap that must still be ample costs nothing, and need not be measured.
      gap -= kSteepest * ground.settings.stride;
      if (!(gap >= ample) && (gap = ground.gap(pose, least)) < least) return kInfinity;
      total += part->cost / steps * ground.rate(pose, gap);
    }
    start = start.moved(*part, 1);
  }
  return total;
}

}  // namespace

extern "C" {

int64_t expand_poses(const int64_t* sizes, const float* clearance, const float* values,
                     const uint8_t* costs, const Disc* discs, const Settings* settings,
                     const Move* moves, Node* nodes, Link* links, Entry* queue, int32_t* cells,
                     float* best, int32_t* near, Counts* counts, int64_t budget) {
  const Ground ground{sizes[0], sizes[1], sizes[2], clearance, values, costs, discs, *settings};
  const int64_t move_count = sizes[3], room = sizes[4], cell_rows = sizes[5],
                cell_columns = sizes[6], cell_room = sizes[7], wanted = sizes[8];
  int64_t expanded = 0;
  counts->near = 0;
  while (expanded < budget && counts->near < wanted) {
    if (!counts->open || counts->nodes + move_count > room) return -1;
    if (counts->cells + move_count >= cell_room) return -1;
    std::pop_heap(queue, queue + counts->open);
    const int32_t index = static_cast<int32_t>(queue[--counts->open].node);
    const Node node = nodes[index];
    const Link link = links[index];
    if (best[link.bin] == kClosed) continue;
    best[link.bin] = kClosed, ++expanded;
    if (node.to_go < settings->near) near[counts->near++] = index;

    const Pose from(node.x, node.y, node.yaw);
    const bool is_roomy = node.gap >= settings->roomy;
    const int wide = is_roomy ? kCoarseCells : 1, turned = is_roomy ? kCoarseHeadings : 1;
    const double least = ground.least_gap(node.gap);
    for (int32_t k = 0; k < move_count; ++k) {
      const Move& move = moves[k];
      if ((move.is_long != 0) != is_roomy) continue;
      const Pose pose = from.moved(move.twist, 1);
      const int64_t row = static_cast<int64_t>(pose.y / settings->cell) / wide * wide;
      const int64_t column = static_cast<int64_t>(pose.x / settings->cell) / wide * wide;
      if (row < 0 || row >= cell_rows || column < 0 || column >= cell_columns) continue;
      const int64_t turns = std::floor(pose.yaw / kTau * kHeadings / turned + 0.5);
      const int32_t heading = (turns * turned % kHeadings + kHeadings) % kHeadings;
      int32_t& cell = cells[row * cell_columns + column];
      const float rival = cell ? best[cell * kHeadings + heading] : 0;
      const bool shifts = link.move >= 0 && move.gear != moves[link.move].gear;
      double total = node.cost + shifts * settings->gear_cost;
      if (rival && rival <= total + move.twist.cost) continue;

      ToGo ahead = ground.to_go(pose);
      if (ahead.left == kInfinity) {
        if (node.gap >= settings->margin) continue;
        ahead.left = node.to_go;
      }
      const double gap = ground.gap(pose, least);
      if (gap < least) continue;
      const double sweep = ground.sweep(move.twist);
      const bool is_doubtful = node.gap + gap - sweep < 2 * least;
      const double steps = is_doubtful ? std::ceil(sweep / settings->stride) : 1;
      double tightest = gap;
      for (double step = 1; step < steps && tightest >= least; ++step) {
        tightest = std::min(tightest, ground.gap(from.moved(move.twist, step / steps), least));
      }
      if (tightest < least) continue;
      total += move.twist.cost * ground.rate(pose, tightest);
      if (rival && rival <= total) continue;

      if (!cell) cell = ++counts->cells;
      const int32_t bin = cell * kHeadings + heading;
      const int64_t added = counts->nodes++;
      const double estimate = total + settings->greed * (ahead.left + ahead.facing);
      best[bin] = total;
      nodes[added] = {float(pose.x), float(pose.y), float(pose.yaw),
                      float(total),  float(gap),    float(ahead.left)};
      links[added] = {index, k, bin};
      queue[counts->open++] = {float(estimate), float(added)};
      std::push_heap(queue, queue + counts->open);
    }
  }
  return expanded;
}

int64_t price_curves(const int64_t* sizes, const float* clearance, const float* values,
                     const uint8_t* costs, const Disc* discs, const Settings* settings,
                     const double* starts, const Twist* curves, double* prices) {
  const Ground ground{sizes[0], sizes[1], sizes[2], clearance, values, costs, discs, *settings};
  const int64_t parts = sizes[4];
  int64_t checked = 0;
  for (int64_t i = 0; i < sizes[3]; ++i) {
    const Pose start(starts[3 * i], starts[3 * i + 1], starts[3 * i + 2]);
    prices[i] = price(ground, start, curves + i * parts, parts, checked);
  }
  return checked;
}

}  // extern "C"

KERNEL(expand_poses);
KERNEL(price_curves);
