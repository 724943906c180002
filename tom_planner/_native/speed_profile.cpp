// The twins of control/speed_profile.py and lanes.py, which say what the numbers mean.
#include <algorithm>
#include <vector>

#include "course.h"
#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

constexpr double SPACING = 0.1, BESIDE = 0.12;
constexpr float PROBE_STEP = 0.25f;
constexpr int PROBES = 10, LOOK_AHEAD = 3;

struct Pace {
    double margin, reaction, open_room, speed, top, slowest;
    double blind_reaction, blind_pace, blind_room, decel, lag;
};

void slow_before(Point spot, const Point* points, int64_t count, const Pace& pace, float* speeds) {
    std::vector<double> apart(count);
    for (int64_t i = 0; i < count; ++i) apart[i] = length(points[i] - spot);
    const int64_t abreast = std::min_element(apart.begin(), apart.end()) - apart.begin();
    if (!abreast && (count < 2 || apart[1] - apart[0] > SPACING / 5)) return;
    const double spare = apart[abreast] / pace.blind_pace - pace.blind_reaction;
    const float speed = pace.decel * (spare + std::sqrt(spare * spare + 2 * pace.blind_room / pace.decel));
    int64_t first = 0;
    while (first < abreast && !(apart[first] < apart[abreast] + BESIDE)) ++first;
    first -= std::lrint(pace.lag * pace.speed / SPACING);
    for (int64_t i = std::max<int64_t>(first, 0); i <= abreast; ++i) speeds[i] = lesser(speeds[i], speed);
}

}  // namespace

extern "C" int64_t allow_speeds(const int64_t* sizes, const Point* points, const float* room,
                                const double* limits, const Point* spots, const Pace* given, float* speeds) {
    const int64_t count = sizes[0];
    const Pace pace = *given;
    int64_t narrow = 0;
    for (int64_t i = 0; i < count; ++i) {
        const bool is_open = room[i] >= float(pace.open_room);
        speeds[i] = is_open ? pace.speed : (room[i] - float(pace.margin)) / float(pace.reaction);
        narrow += !is_open;
    }
    for (int64_t s = 0; s < sizes[1] && count; ++s) slow_before(spots[s], points, count, pace, speeds);
    for (int64_t i = 0; i < count; ++i)
        speeds[i] = std::min({std::max<double>(speeds[i], pace.slowest), limits[i], pace.top});
    return narrow;
}

extern "C" int64_t probe_lanes(const int64_t* sizes, const Point* points, const float* table, Point* probes) {
    const Course<const float> course(table, sizes[0]);
    for (const double side : {PROBE_STEP, -PROBE_STEP})
        for (int probe = 1; probe <= PROBES; ++probe)
            for (int64_t i = 0; i < course.count; ++i)
                *probes++ = points[i] + side * probe * Point{-course.tangent_y[i], course.tangent_x[i]};
    return 0;
}

extern "C" int64_t cut_lanes(const int64_t* sizes, const float* found, double clearance, float* table) {
    const Course<float> course(table, sizes[0]);
    const int64_t count = course.count;
    for (float* lanes : {course.left, course.right}) {
        std::fill_n(lanes, count, ANY_LANE);
        for (int probe = 1; probe <= PROBES; ++probe, found += count)
            for (int64_t i = 0; i < count; ++i) {
                const float spare = found[i] - float(clearance);
                lanes[i] = lesser(lanes[i], spare < 0 ? greater(spare + probe * PROBE_STEP, 0) : ANY_LANE);
            }
        for (int64_t i = 0; i < count; ++i)
            lanes[i] = *std::min_element(lanes + i, lanes + std::min(i + LOOK_AHEAD + 1, count));
    }
    return 0;
}

KERNEL(allow_speeds);
KERNEL(probe_lanes);
KERNEL(cut_lanes);
