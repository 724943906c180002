// The twin of control/hazards.py, which says what the numbers mean.
#include "kernel.h"
#include "vector.h"

namespace {

struct Person {
    float x, y, vx, vy, walked, radius;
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

extern "C" int64_t approach_hazards(const int64_t* sizes, const float* points, const float* headings,
                                    const float* corners, const Person* people,
                                    const Settings* settings, float* hazards) {
    const int64_t poses = sizes[0], count = sizes[1], corner_count = sizes[2];
    const Settings s = *settings;
    float body = 0, travel = 0;
    for (int64_t i = 0; i < corner_count; ++i) body = greater(body, norm(corners[2 * i], corners[2 * i + 1]));
    for (int64_t i = 0; i < poses * count; ++i) travel = greater(travel, norm(points[2 * i], points[2 * i + 1]));
    for (const Person* who = people; who < people + sizes[3]; ++who) {
        const float speed = norm(who->vx, who->vy), reach = body + who->radius;
        if (norm(who->x, who->y) > travel + reach + speed * (who->walked + s.dt * poses)) continue;
        const float wx = who->vx / (speed + 1e-9f), wy = who->vy / (speed + 1e-9f);
        const float creeping = s.creeping * (speed > s.standing ? 1 : 0.1f);
        for (int64_t at = count; at < poses * count; ++at) {
            const float *point = points + 2 * at, *before = point - 2 * count;
            const float *heading = headings + 2 * at, *faced = heading - 2 * count;
            const float ox = who->x - point[0], oy = who->y - point[1];
            const float farthest = speed * (who->walked + s.dt * (at / count));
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
                const float depth = who->radius - (out.is_inside ? -distance : distance);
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

KERNEL(approach_hazards);
