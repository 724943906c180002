// Who is about to meet somebody else. inference/bystanders.py is the reference.

#include "kernel.h"
#include "point.h"

namespace {

constexpr double kNearMiss = 0.8, kSoon = 3, kPassingSpeed = 0.5;

}  // namespace

extern "C" int64_t meeting_others(const int64_t* sizes, const Point* positions,
                                  const Point* velocities, const int64_t* asked) {
  int64_t bits = 0;
  for (int64_t bit = 0; bit < sizes[1] && bit < 63; ++bit) {
    const int64_t one = asked[bit];
    for (int64_t other = 0; one >= 0 && one < sizes[0] && other < sizes[0]; ++other) {
      const Point offset = positions[one] - positions[other];
      const Point closing = velocities[one] - velocities[other];
      const double along = dot(offset, closing), speed = length(closing);
      if (along < 0 && along > -kSoon * speed * speed && speed > kPassingSpeed &&
          std::abs(cross(closing, offset)) < kNearMiss * speed) {
        bits |= int64_t{1} << bit;
      }
    }
  }
  return bits;
}

KERNEL(meeting_others);
