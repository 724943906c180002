// The twin of control/hazards.py, which says what the numbers mean.
#include <algorithm>

#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

struct Person {
    float x, y, vx, vy, walked, radius;
};

struct Caution {
    Point origin;
    double delay, dt, margin, creeping, standing, spacing;
};

struct Sweep {
    float dt, swing, rounding;
};

struct Settings {
    float dt, creeping, standing, spacing;
};

struct Outward {
    float x, y;
    bool is_inside;
};

// From the nearest point of the outline to (x, y).
Outward outward(const float* corners, int64_t count, float x, float y) {
    Outward best{INFINITY, INFINITY, false};
    for (int64_t i = 0; i < count; ++i) {
        const float* next = corners + 2 * ((i + 1) % count);
        const float ax = x - corners[2 * i], ay = y - corners[2 * i + 1];
        const float ex = next[0] - corners[2 * i], ey = next[1] - corners[2 * i + 1];
        const float share = between((ax * ex + ay * ey) / (ex * ex + ey * ey + 1e-9f), 0, 1);
        const float ox = ax - share * ex, oy = ay - share * ey;
        if (ox * ox + oy * oy < best.x * best.x + best.y * best.y) best.x = ox, best.y = oy;
        if ((corners[2 * i + 1] > y) != (next[1] > y) && ax < ex * ay / ey) best.is_inside ^= true;
    }
    return best;
}

}  // namespace

extern "C" double least_room(const int64_t* sizes, const Point* positions, const Point* velocities,
                             const double* radii, const double* unseen, Point place, double until) {
    double least = INFINITY;
    for (int64_t p = 0; p < sizes[0]; ++p) {
        const double walk = length(velocities[p]) * (unseen[p] + until) + radii[p];
        least = std::min(least, length(positions[p] - place) - walk);
    }
    return least;
}

extern "C" double sweep_between(const int64_t* sizes, const float* speeds, const float* headings,
                                const Sweep* sweep, float* swept) {
    const int64_t count = sizes[1];
    float most = 0;
    for (int64_t at = 0; at < std::min(sizes[0], sizes[2] - 1) * count; ++at) {
        const float *faced = headings + 2 * at, *heading = faced + 2 * count;
        const float way = speeds[at] * (sweep->dt / 2);
        const float turn = norm(heading[0] - faced[0], heading[1] - faced[1]);
        swept[at] = sweep->swing ? way + turn * (sweep->swing / 2) : way * lesser(way / sweep->rounding, 1);
        most = greater(swept[at], most);
    }
    return most;
}

extern "C" int64_t wall_hazards(const int64_t* sizes, const float* gaps, const float* swept,
                                double margin, double scale, float* hazards) {
    const int64_t count = sizes[1], steps = sizes[2];
    if (sizes[0] != steps + 1 || !count) return -1;
    const float now = gaps[0] - 1e-5f;
    std::fill_n(hazards, count, 0.0f);
    for (int64_t k = 0, at = 0; k < steps; ++k)
        for (int64_t i = 0; i < count; ++i, ++at) {
            const float needed = now > 0 ? lesser(float(margin) + swept[at], greater(swept[at], now)) : now;
            hazards[i] = greater((needed - gaps[count + at]) * float(scale), hazards[i]);
        }
    return 0;
}

extern "C" int64_t approach_hazards(const int64_t* sizes, const Point* positions, const Point* velocities,
                                    const double* radii, const double* unseen, const float* points,
                                    const float* headings, const float* corners, const Caution* caution,
                                    float* hazards) {
    const int64_t poses = sizes[1], count = sizes[2], corner_count = sizes[3];
    const Settings s{float(caution->dt), float(caution->creeping), float(caution->standing),
                     float(caution->spacing)};
    std::fill_n(hazards, count, 0.0f);
    float body = 0, travel = 0;
    for (int64_t i = 0; i < corner_count; ++i) body = greater(body, norm(corners[2 * i], corners[2 * i + 1]));
    for (int64_t i = 0; i < poses * count; ++i) travel = greater(travel, norm(points[2 * i], points[2 * i + 1]));
    for (int64_t p = 0; p < sizes[0]; ++p) {
        const Point start = positions[p] - (unseen[p] * velocities[p] + caution->origin);
        const Person who{float(start.x), float(start.y), float(velocities[p].x), float(velocities[p].y),
                         float(unseen[p] + caution->delay), float(radii[p] + caution->margin)};
        const float speed = norm(who.vx, who.vy), reach = body + who.radius;
        if (norm(who.x, who.y) > travel + reach + speed * (who.walked + s.dt * poses)) continue;
        const float wx = who.vx / (speed + 1e-9f), wy = who.vy / (speed + 1e-9f);
        const float creeping = s.creeping * (speed > s.standing ? 1 : 0.1f);
        for (int64_t at = count; at < poses * count; ++at) {
            const float *point = points + 2 * at, *before = point - 2 * count;
            const float *heading = headings + 2 * at, *faced = heading - 2 * count;
            const float ox = who.x - point[0], oy = who.y - point[1];
            const float farthest = speed * (who.walked + s.dt * (at / count));
            const float abreast = -(ox * wx + oy * wy), nearest = between(abreast, 0, farthest);
            if (norm(ox + wx * nearest, oy + wy * nearest) > reach) continue;
            const float mx = point[0] - before[0], my = point[1] - before[1];
            const float dx = (mx * heading[0] + my * heading[1]) / s.dt;
            const float dy = (my * heading[0] - mx * heading[1]) / s.dt;
            const float turning = (heading[1] * faced[0] - heading[0] * faced[1]) / s.dt;
            const int last = int(lesser(abreast + reach, farthest) / s.spacing) + 1;
            for (int halt = int(greater(abreast - reach, 0) / s.spacing); halt <= last; ++halt) {
                const float along = lesser(halt * s.spacing, farthest);
                const float px = ox + wx * along, py = oy + wy * along;
                const float x = px * heading[0] + py * heading[1], y = py * heading[0] - px * heading[1];
                const Outward out = outward(corners, corner_count, x, y);
                const float distance = norm(out.x, out.y);
                const float depth = who.radius - (out.is_inside ? -distance : distance);
                const float rim_x = dx - turning * (y - out.y), rim_y = dy + turning * (x - out.x);
                const float at_rim = out.is_inside ? 0 : (rim_x * out.x + rim_y * out.y) / (distance + 1e-6f);
                const float approach = greater((dx * x + dy * y) / (norm(x, y) + 1e-6f), at_rim) - creeping;
                if (depth > 0 && approach > 0)
                    hazards[at % count] = greater(hazards[at % count], lesser(depth, approach) + depth * approach);
            }
        }
    }
    return 0;
}

KERNEL(least_room);
KERNEL(sweep_between);
KERNEL(wall_hazards);
KERNEL(approach_hazards);
