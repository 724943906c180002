// The twin of prediction/gaits.py, which says what the numbers mean.
#include <algorithm>

#include "kernel.h"
#include "point.h"

namespace {

constexpr double MEMORY = 2.5, SETTLED = 0.5, STRAYING = 0.35, MEANT_MEMORY = 0.3, LASTING = 0.8;
constexpr double WALKING = 0.6, KNOWN = 0.3, HALTED = 0.5, STANDING_SPEED = 0.25;
constexpr double RECENT = 0.3, BRISK_START = 1.0, USUAL_PACE = 1.0, SETTING_OFF = 0.7;

struct Gait {
    Point expected, usual, walk;
    double halted, recent, key;
};

// How much faster than now they will walk, as a share.
double setting_off(double speed, double recent) {
    const double rising = std::clamp((speed - recent) / (RECENT * BRISK_START), 0.0, 1.0);
    const double sure = std::clamp(speed / STANDING_SPEED - 1, 0.0, 1.0);
    return SETTING_OFF * rising * sure * std::max(USUAL_PACE - speed, 0.0) / (speed + 1e-9);
}

Gait next(Gait gait, Point velocity, double age, double doubt, double dt) {
    const Point stray = velocity - gait.usual;
    const double forgets = dt / MEMORY, size = dot(stray, stray) / (STRAYING * STRAYING);
    const double meant = -std::expm1(-size * size);
    const double follows = std::max(dt / (age - SETTLED + dt), forgets) + meant * dt / MEANT_MEMORY;
    gait.expected = gait.usual + (meant + (1 - meant) * LASTING) * stray;
    gait.expected = gait.expected + setting_off(length(velocity), gait.recent) * velocity;
    gait.recent += std::min(dt / RECENT, 1.0) * (length(velocity) - gait.recent);
    gait.usual = gait.usual + std::min(follows, 1.0) * stray;
    if (length(velocity) < std::max(HALTED * length(gait.walk), STANDING_SPEED)) {
        gait.halted += dt;
    } else if (length(gait.usual) > WALKING && doubt < KNOWN) {
        const double share = length(gait.usual) > length(gait.walk) ? 1 : forgets;
        gait.walk = gait.walk + share * (gait.usual - gait.walk), gait.halted = 0;
    }
    return gait;
}

}  // namespace

extern "C" int64_t follow_gaits(const int64_t* sizes, const Gait* before, const double* keys,
                                const double* ages, const double* doubts, const Point* velocities,
                                double dt, Gait* after) {
    // Tracks keep their order, so each search begins where the last one ended.
    for (int64_t p = 0, at = 0; p < sizes[1]; ++p) {
        after[p] = {velocities[p], velocities[p], {0, 0}, 0, length(velocities[p]), keys[p]};
        for (int64_t tried = 0; tried < sizes[0] && ages[p] > SETTLED; ++tried, at = (at + 1) % sizes[0]) {
            if (before[at].key != keys[p]) continue;
            after[p] = next(before[at], velocities[p], ages[p], doubts[p], dt);
            break;
        }
    }
    return 0;
}

KERNEL(follow_gaits);
