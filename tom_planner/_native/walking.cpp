// The twin of prediction/walking.py, which says what the numbers mean.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>

#include "kernel.h"

namespace {

using Point = std::complex<double>;

constexpr double STANDING_SPEED = 0.25, SIGHT = 4.2, STRIDE = 0.6, BRUSH = 0.2, SPLAY = 0.8;
constexpr double TURNS[] = {0.06, 0.13, 0.22, 0.33, 0.47, 0.65, 0.85, 1.1, 1.4}, TURN_COST = 3.0;
constexpr double SIDE = 1.65, SIDE_SPACING = 0.1, NARROWEST_DOOR = 0.65, WIDEST_DOOR = 1.95;
constexpr double ACROSS_HALL = 3.0, RECESS = 0.3;
constexpr double BESIDE = 0.8, FOLLOWED_ANGLE = 0.3, FOLLOWING = 0.65;
constexpr double DEAD_END = 3.2, CORNER = 1.9, ABREAST = 1.4, BEHIND[] = {1.7, 2.1, 2.5};
constexpr double GENTLEST = 0.5, FAR_SIGHT = 7.0, STRAIGHT_ON = 2;
constexpr double WAYS_OUT[] = {0.47, 0.65, 0.85, 1.1, 1.3, 1.5, 1.7};
constexpr int FIRST_DOOR_RAY = -12, LAST_DOOR_RAY = 47;

// The operator would look for infinities in each product.
Point times(Point a, Point b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

struct Walls {
    const int8_t* cells;
    int64_t rows, columns;
    Point corner, scale;
    double step, occupied;

    bool is_wall(Point at) const {
        return at.real() >= 0 && at.real() < columns && at.imag() >= 0 && at.imag() < rows &&
               cells[int64_t(at.imag()) * columns + int64_t(at.real())] >= occupied;
    }

    bool hit(Point point) const { return is_wall(times(point - corner, scale)); }

    double free(Point start, Point heading, double most, double brush = 0) const {
        const Point from = times(start - corner, scale), along = times(heading, scale);
        const Point aside = Point(-along.imag(), along.real()) * brush;
        for (int i = 1, count = int(most / step); i <= count; ++i) {
            const Point middle = from + along * (i * step);
            const Point edge = aside * std::min(i * step * (1 / SPLAY), 1.0);
            if (is_wall(middle + edge) || (brush && is_wall(middle - edge))) return (i - 1) * step;
        }
        return most;
    }

    Point along(Point point, Point heading) const {
        double slopes = 0, count = 0;
        for (const double side : {1.0, -1.0}) {
            const Point ray = times(heading, {0, side}), step = heading * BESIDE;
            const double first = free(point, ray, SIDE), last = free(point + 2.0 * step, ray, SIDE);
            const double slope = (last - first) / (2 * BESIDE);
            if (std::max(first, last) < SIDE && std::fabs(slope) < FOLLOWED_ANGLE &&
                std::fabs(first + last - 2 * free(point + step, ray, SIDE)) < 0.12)
                slopes += side * slope, ++count;
        }
        return times(heading, std::polar(1.0, FOLLOWING * slopes / std::max(count, 1.0)));
    }

    // Turns `heading`, and gives the free way.
    double best_way(Point point, Point& heading) const {
        const Point straight = heading;
        double way = free(point, heading, SIGHT, BRUSH), best = way;
        for (const double turn : TURNS) {
            if (SIGHT - TURN_COST * turn <= best) break;
            for (const double side : {1.0, -1.0}) {
                const Point turned = times(straight, std::polar(1.0, side * turn));
                const double length = free(point, turned, SIGHT, BRUSH);
                if (length - TURN_COST * turn > best)
                    best = length - TURN_COST * turn, way = length, heading = turned;
            }
        }
        return std::max(way - BRUSH, 0.0);
    }

    double way_out(Point point, Point heading, double side) const {
        const auto towards = [&](double turn) { return times(heading, std::polar(1.0, side * turn)); };
        const auto is_near = [&](double ray) { return free(point, towards(ray), CORNER) < CORNER; };
        double best = INFINITY, longest = DEAD_END;
        if (is_near(ABREAST) || std::none_of(std::begin(BEHIND), std::end(BEHIND), is_near)) return best;
        for (const double turn : WAYS_OUT)
            if (const double way = free(point, towards(turn), FAR_SIGHT, BRUSH); way > longest)
                best = turn, longest = way;
        return best;
    }

    double next_door(Point point, Point heading, double side, double depth = SIDE) const {
        const double ahead = free(point, heading, LAST_DOOR_RAY * SIDE_SPACING);
        int opened = LAST_DOOR_RAY + 1;
        double last = depth, jamb = depth;
        for (int ray = FIRST_DOOR_RAY; ray * SIDE_SPACING < ahead; ++ray) {
            const Point place = point + heading * (ray * SIDE_SPACING);
            const double way = free(place, times(heading, {0, side}), depth);
            const bool is_open = way >= depth, was_open = last >= depth;
            if (is_open && !was_open) opened = ray, jamb = last;
            if (was_open && !is_open && std::max(way, jamb) < depth - RECESS) {
                const double width = (ray - opened) * SIDE_SPACING;
                const double middle = (opened + ray - 1) * SIDE_SPACING / 2;
                if (NARROWEST_DOOR < width && width < WIDEST_DOOR && middle > -2.25 * SIDE_SPACING)
                    return middle;
            }
            last = way;
        }
        return depth < ACROSS_HALL ? next_door(point, heading, side, ACROSS_HALL) : INFINITY;
    }
};

struct Walker {
    Point point, heading;
    double side, turning = 0;
    bool has_declined = false, has_turned = false;

    bool has_forked() const { return has_declined && (has_turned || side == STRAIGHT_ON); }

    double steer(const Walls& walls) {
        const Point straight = heading;
        const double ahead = walls.free(point, straight, SIGHT, BRUSH), share = turning ? 1 : 0.5;
        if (!turning) {
            const double free = walls.best_way(point, heading);
            if (ahead >= DEAD_END) return free;
            const double left = walls.way_out(point, straight, 1);
            const double right = walls.way_out(point, straight, -1);
            if (std::isinf(std::min(left, right))) return free;
            const double easier = left <= right ? 1 : -1;
            if (!side) side = easier;
            has_declined |= !has_turned && side != easier;
            if (side == STRAIGHT_ON) return free;
            const double turn = side > 0 ? left : right;
            if (!std::isinf(turn)) turning = turn, has_turned = true;
        }
        const double turn = std::min(turning, share * std::max(GENTLEST, 2 * STRIDE / (ahead + BRUSH)));
        heading = times(straight, std::polar(1.0, side * turn)), turning -= turn;
        return std::max(walls.free(point, heading, SIGHT, BRUSH) - BRUSH, 0.0);
    }
};

}  // namespace

extern "C" int64_t walk(const int64_t* sizes, const float* people, const float* instants,
                        const int8_t* cells, const double* frame, float* walks) {
    const int64_t count = sizes[1];
    if (count < 2) return -1;
    const Walls walls{cells, sizes[2], sizes[3], {frame[0], frame[1]},
                      Point(frame[2], -frame[3]) / frame[4], std::max(0.7 * frame[4], 0.035), frame[5]};
    for (int64_t person = 0; person < sizes[0]; ++person, people += 6, walks += 6 * count) {
        const double speed = std::hypot(double(people[2]), double(people[3])), side = people[4];
        Walker walker{{people[0], people[1]}, speed ? Point(people[2], people[3]) / speed : 1, side};
        Point &point = walker.point, &heading = walker.heading;
        const bool is_walled = walls.rows && !walls.hit(point);
        if (is_walled && speed > STANDING_SPEED) heading = walls.along(point, heading);
        const bool turns_off = std::fabs(side) == 1 && is_walled;
        double door = turns_off ? walls.next_door(point, heading, side) : INFINITY;
        const bool needs_fork = side && std::isinf(door);
        double free = 0, stride = 0;
        if (is_walled && speed > STANDING_SPEED && std::isinf(door)) {
            const double unseen = speed * frame[6];
            Walker earlier{point - unseen * heading, heading, side};
            if (const double way = earlier.steer(walls); earlier.has_turned && way > unseen) {
                earlier.point += unseen * earlier.heading;
                walker = earlier, free = way - unseen, stride = STRIDE - unseen;
            }
        }
        for (int64_t k = 0; k < count; ++k) {
            const int64_t step = std::min(k, count - 2);
            const double dt = instants[step + 1] - instants[step];
            if (door <= speed * dt / 2) heading = times(heading, {0, side}), door = INFINITY, stride = 0;
            if (stride <= 0) {
                const bool steers = is_walled && speed > STANDING_SPEED && std::isinf(door);
                free = steers ? walker.steer(walls) : INFINITY;
                stride = STRIDE;
            }
            const double move = std::max(std::min(speed * dt, free), 1e-4 * dt);
            double left = SIDE, right = SIDE;
            for (int ray = 0; is_walled && people[5] && ray <= int(move / SIDE_SPACING); ++ray) {
                const Point place = point + heading * (ray * SIDE_SPACING);
                left = walls.free(place, times(heading, {0, 1}), left);
                right = walls.free(place, times(heading, {0, -1}), right);
            }
            float* row = walks + 6 * k;
            row[0] = point.real(), row[1] = point.imag();
            row[2] = move / dt * heading.real(), row[3] = move / dt * heading.imag();
            row[4] = left, row[5] = right;
            point += move * heading, free -= move, stride -= move, door -= move;
        }
        if (needs_fork && !walker.has_forked()) std::fill(walks, walks + 6 * count, NAN);
    }
    return 0;
}

KERNEL(walk);
