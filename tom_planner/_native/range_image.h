// One laser's recent scans, as ranges by bearing. tracking/range_image.py is the reference.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "grids.h"

constexpr int kBins = 360, kImages = 5, kWidestWindow = 30, kDenseGap = 2, kSparseGap = 10;
constexpr double kRangeSlack = 0.15, kSideSlack = 0.06, kAngleSlack = 0.01, kTimeSlack = 0.1;
constexpr double kBlindZone = 1.2, kBlindGrowth = 0.02, kLeastReach = 3, kReachSlack = 0.3;
constexpr double kOldestImage = 2, kLongestStride = 1.5;

struct Pose {
  Point place;
  double yaw, turn_rate, time;
};

struct Reach {
  double nearest, farthest, ahead, behind;
};

enum Verdict { kPresent, kShadowed, kThrough, kSilent };

struct Sight {
  Verdict verdict;
  double range, found;  // of the point, and of the return in its direction
  bool is_in_arc;
};

struct Laser {
  const Pose* poses;  // of the present image, then of the others from the oldest on
  float* images;
  Reach* reach;
  bool faces_ahead;

  // In turns from the heading, from -0.5 to 0.5.
  static double bearing(const Pose& pose, Point offset) {
    const double turns = (std::atan2(offset.y, offset.x) - pose.yaw) / (2 * kPi);
    return turns - std::floor(turns + 0.5);
  }
  static int bin(double turns) {
    return static_cast<int>(clamped(turns + 1, 0, 2) * kBins + 0.5) % kBins;
  }

  void take(const std::vector<Point>& hits, double dt) {
    constexpr float kNone = std::numeric_limits<float>::infinity();
    std::fill_n(images, kBins, kNone);
    reach->nearest = std::min(reach->nearest + kBlindGrowth * dt, kBlindZone);
    for (const Point hit : hits) {
      const Point offset = hit - poses[0].place;
      const double turns = bearing(poses[0], offset), range = length(offset);
      images[bin(turns)] = std::min<float>(images[bin(turns)], range);
      reach->nearest = std::min(reach->nearest, range);
      reach->farthest = std::max(reach->farthest, range);
      reach->ahead = std::max(reach->ahead, std::abs(turns));
      reach->behind = std::max(reach->behind, 0.5 - std::abs(turns));
    }
    int filled[kBins + 1] = {}, count = 0, longest = kSparseGap;
    for (int b = 0; b < kBins; ++b) filled[count] = b, count += images[b] < kNone;
    filled[count] = filled[0] + kBins;
    for (int f = 0; f < count; ++f) longest = filled[f + 1] == filled[f] + 1 ? kDenseGap : longest;
    for (int f = 0; f < count; ++f) {
      if (filled[f + 1] - filled[f] - 1 > longest) continue;
      const float nearer = std::min(images[filled[f]], images[filled[f + 1] % kBins]);
      for (int b = filled[f] + 1; b < filled[f + 1]; ++b) images[b % kBins] = nearer;
    }
  }

  Sight look(int image, Point point) const {
    const Pose& pose = poses[image];
    const float* ranges = images + image * kBins;
    const double range = length(point - pose.place), turns = bearing(pose, point - pose.place);
    const double angle = kSideSlack / (range + 1e-9) + kAngleSlack +
                         kTimeSlack * std::abs(pose.turn_rate - poses[0].turn_rate);
    const int half = clamped(std::ceil(angle * (kBins / (2 * kPi))), 0, kWidestWindow);
    const int middle = bin(turns);
    bool is_present = false, is_shadowed = false, has_hole = false;
    for (int b = middle + kBins - half; b <= middle + kBins + half; ++b) {
      const double beyond = ranges[b % kBins] - range;
      is_present |= std::abs(beyond) <= kRangeSlack, is_shadowed |= beyond < 0;
      has_hole |= std::isinf(beyond);
    }
    const bool is_in_arc = faces_ahead || reach->ahead <= reach->behind
                               ? std::abs(turns) <= reach->ahead
                               : 0.5 - std::abs(turns) <= reach->behind;
    const Verdict verdict =
        is_present ? kPresent : (is_shadowed ? kShadowed : (has_hole ? kSilent : kThrough));
    return {verdict, range, ranges[middle], is_in_arc};
  }

  bool is_empty(const Sight& sight) const {
    const double farthest = std::max(reach->farthest - kReachSlack, kLeastReach);
    const bool would_return =
        sight.is_in_arc && sight.range >= reach->nearest && sight.range < farthest;
    return sight.verdict == kThrough || (sight.verdict == kSilent && would_return);
  }

  bool has_moved(Point hit) const {
    for (int image = 1; image < kImages; ++image) {
      if (!(poses[0].time - poses[image].time < kOldestImage)) continue;
      const Sight then = look(image, hit);
      if (then.verdict == kPresent) return false;
      if (is_empty(then)) return true;
      if (then.found < then.range && then.range - then.found < kLongestStride) {
        const Point eye = poses[image].place;
        if (is_empty(look(0, eye + then.found / then.range * (hit - eye)))) return true;
      }
    }
    return false;
  }
};
