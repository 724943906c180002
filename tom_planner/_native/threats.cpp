// The twin of prediction/threats.py, which says what the numbers mean.
#include <algorithm>

#include "kernel.h"
#include "point.h"

namespace {

constexpr double SOONER = 0.3;
constexpr int64_t MOST = 32;

struct Threat {
    double person, distance;
};

}  // namespace

extern "C" int64_t rank_threats(const int64_t* sizes, const Point* positions, const Point* velocities,
                                Point origin, double delay, const float* paths, const float* times,
                                Threat* ranked) {
    const int64_t instants = sizes[2], most = sizes[3];
    if (most > MOST) return -1;
    double urgencies[MOST];
    int64_t count = 0;
    for (int64_t p = 0; p < sizes[0]; ++p) {
        const Point start = positions[p] + (delay * velocities[p] - origin);
        double urgency = INFINITY, least = INFINITY;
        for (int64_t k = 0; k < instants; ++k) {
            double square = INFINITY;
            for (int64_t at = k; at < sizes[1] * instants; at += instants) {
                const Point offset = start + times[k] * velocities[p] - Point{paths[2 * at], paths[2 * at + 1]};
                square = std::min(square, dot(offset, offset));
            }
            const double apart = std::sqrt(square);
            urgency = std::min(urgency, apart + SOONER * times[k]), least = std::min(least, apart);
        }
        const int64_t place = std::upper_bound(urgencies, urgencies + count, urgency) - urgencies;
        count = std::min(count + 1, most);
        for (int64_t i = count - 1; i > place; --i) urgencies[i] = urgencies[i - 1], ranked[i] = ranked[i - 1];
        if (place < count) urgencies[place] = urgency, ranked[place] = {double(p), least};
    }
    return count;
}

KERNEL(rank_threats);
