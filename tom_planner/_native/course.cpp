// The twin of control/course.py, which says what the numbers mean.
#include <algorithm>

#include "course.h"
#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

struct Pursuit {
    float spacing, turn_rate, decel, nearest_aim, farthest_aim, aim_for_room, cut_for_room,
        widest_cut, slowest;
};

int64_t points_in_sight(const Course<float>& course, const float* room, const Pursuit& how,
                        int64_t from, int64_t most) {
    float lowest = -INFINITY, highest = INFINITY;
    const float tx = course.tangent_x[from], ty = course.tangent_y[from];
    for (int64_t seen = 0; seen < most; ++seen) {
        const int64_t to = from + seen + 1;
        if (to >= course.count) return most;
        const float dx = course.x[to] - course.x[from], dy = course.y[to] - course.y[from];
        const float along = dx * tx + dy * ty, inverse = 1 / greater(along, 1e-4f);
        const float slope = (dy * tx - dx * ty) * inverse;
        const float slack = between(how.cut_for_room * room[to], 0, how.widest_cut) * inverse;
        lowest = greater(lowest, slope - slack);
        highest = lesser(highest, slope + slack);
        if (slope < lowest || slope > highest || along <= 0) return seen;
    }
    return most;
}

}  // namespace

extern "C" int64_t lay_course(const int64_t* sizes, const Point* points, Point origin, const double* yaws,
                              const float* room, const float* speeds, const Pursuit* settings,
                              float* table) {
    const Pursuit how = *settings;
    const Course<float> course(table, sizes[0]);
    const int64_t last = course.count - 1;
    const int64_t nearest = std::lrint(double(how.nearest_aim) / how.spacing);
    const int64_t farthest = std::lrint(double(how.farthest_aim) / how.spacing);
    for (int64_t i = 0; i <= last; ++i) {
        course.x[i] = points[i].x - origin.x, course.y[i] = points[i].y - origin.y;
        course.facing_x[i] = std::cos(yaws[i]), course.facing_y[i] = std::sin(yaws[i]);
        course.left[i] = course.right[i] = ANY_LANE;
    }
    int64_t aim = last;
    for (int64_t i = last; i >= 0; --i) {
        const int64_t from = std::max<int64_t>(std::min(i, last - 1), 0);
        const float sx = last ? course.x[from + 1] - course.x[from] : course.facing_x[0];
        const float sy = last ? course.y[from + 1] - course.y[from] : course.facing_y[0];
        const float step = norm(sx, sy);
        const float tx = course.tangent_x[i] = sx / (step + 1e-9f);
        const float ty = course.tangent_y[i] = sy / (step + 1e-9f);

        const int64_t roomy = nearest + int64_t(how.aim_for_room * greater(room[i], 0) / how.spacing);
        const int64_t reach = points_in_sight(course, room, how, i, std::min(roomy, farthest));
        aim = std::min(aim, i + std::max(reach, nearest));
        course.aim[i] = float(aim);

        const float dx = course.x[aim] - course.x[i], dy = course.y[aim] - course.y[i];
        const float length = greater(norm(dx, dy), how.nearest_aim);
        const float bend = dx * tx + dy * ty < 0 ? length : std::fabs(dy * tx - dx * ty);
        const float turning = how.turn_rate * length * length / (2 * bend + 1e-6f);
        float speed = greater(lesser(speeds[i], greater(turning, how.slowest)), 0.01f);
        if (i < last) {
            const float next = course.speed[i + 1];
            speed = lesser(speed, std::sqrt(next * next + 2 * how.decel * how.spacing));
        }
        course.speed[i] = speed;
        course.time_left[i] = i < last ? course.time_left[i + 1] + step / speed : 0;
    }
    return 0;
}

KERNEL(lay_course);
