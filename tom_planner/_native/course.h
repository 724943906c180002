// The rows of a course's table, in the order of control/course.py.
#pragma once

#include <cstdint>

constexpr float ANY_LANE = 9;

template <typename Number>
struct Course {
    int64_t count;
    Number *x, *y, *tangent_x, *tangent_y, *facing_x, *facing_y, *aim, *speed, *time_left;
    Number *left, *right;

    Course(Number* table, int64_t n)
        : count(n), x(table), y(x + n), tangent_x(y + n), tangent_y(tangent_x + n),
          facing_x(tangent_y + n), facing_y(facing_x + n), aim(facing_y + n), speed(aim + n),
          time_left(speed + n), left(time_left + n), right(left + n) {}
};
