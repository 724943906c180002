// The twin of prediction/threats.py, which says what the numbers mean.
#include <algorithm>
#include <vector>

#include "kernel.h"
#include "point.h"

namespace {

constexpr double SOONER = 0.3;

struct Threat {
    double person, distance;
};

}  // namespace

extern "C" int64_t rank_threats(const int64_t* sizes, const Point* positions, const Point* velocities,
                                Point origin, double delay, const float* path, const float* times,
                                Threat* ranked) {
    std::vector<std::pair<double, Threat>> all(sizes[0]);
    for (int64_t p = 0; p < sizes[0]; ++p) {
        const Point start = positions[p] + (delay * velocities[p] - origin);
        double urgency = INFINITY, least = INFINITY;
        for (int64_t k = 0; k < sizes[1]; ++k) {
            const double apart = length(start + times[k] * velocities[p] - Point{path[2 * k], path[2 * k + 1]});
            urgency = std::min(urgency, apart + SOONER * times[k]), least = std::min(least, apart);
        }
        all[p] = {urgency, {double(p), least}};
    }
    std::stable_sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    const int64_t count = std::min(sizes[0], sizes[2]);
    for (int64_t i = 0; i < count; ++i) ranked[i] = all[i].second;
    return count;
}

KERNEL(rank_threats);
