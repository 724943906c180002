// Who is with whom. tracking/groups.py is the reference, and explains each number.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "estimate.h"
#include "grids.h"
#include "kernel.h"

namespace {

constexpr int kMostPeople = 48;
constexpr double kFarthest = 10, kLeastAge = 0.8, kStandingSpeed = 0.4, kSamePace = 0.3;
constexpr double kStandingApart = 2.2, kWalkingApart = 1.5, kGroupApart = 4;
constexpr double kUnlinked = std::numeric_limits<double>::infinity();

double most_apart(const Estimate& a, const Estimate& b) {
  if (a.group != 0 && b.group != 0) return a.group == b.group ? kGroupApart : 0;
  if (std::min(a.age, b.age) < kLeastAge) return 0;
  if (std::max(length(a.usual), length(b.usual)) < kStandingSpeed) return kStandingApart;
  return length(a.usual - b.usual) < kSamePace ? kWalkingApart : 0;
}

}  // namespace

extern "C" int64_t link_people(const int64_t* sizes, const Estimate* people, const int8_t* cells,
                               const Frame* frame, double x, double y, int32_t* out) {
  const Cells map{cells, sizes[1], sizes[2], *frame};
  std::vector<std::pair<double, int>> near;
  for (int row = 0; row < sizes[0]; ++row) {
    const double away = length(people[row].position - Point{x, y});
    if (away < kFarthest && people[row].is_confirmed) near.emplace_back(away, row);
  }
  std::sort(near.begin(), near.end());
  const int count = std::min<int>(near.size(), kMostPeople);
  double lengths[kMostPeople][kMostPeople];
  for (int i = 0; i < count; ++i) {
    lengths[i][i] = kUnlinked;
    for (int j = i + 1; j < count; ++j) {
      const Estimate &a = people[near[i].second], &b = people[near[j].second];
      const double apart = length(a.position - b.position);
      const bool are_together = apart < kGroupApart && apart < most_apart(a, b) &&
                                !map.has_wall_between(a.position, b.position);
      lengths[i][j] = lengths[j][i] = are_together ? apart : kUnlinked;
    }
  }
  int64_t links = 0;
  for (int i = 0; i < count; ++i) {
    for (int j = i + 1; j < count && links < sizes[3]; ++j) {
      bool is_needed = lengths[i][j] < kUnlinked;
      for (int k = 0; k < count && is_needed; ++k) {
        is_needed = lengths[i][j] <= std::max(lengths[i][k], lengths[j][k]);
      }
      if (is_needed) out[2 * links] = near[i].second, out[2 * links++ + 1] = near[j].second;
    }
  }
  return links;
}

KERNEL(link_people);
