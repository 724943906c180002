// The twin of prediction/meetings.py, which says what the numbers mean. Each loop runs over motions.
#include <algorithm>

#include "kernel.h"
#include "vector.h"

namespace {

constexpr float BEHIND = 0.35f, SQUEEZE = 0.05f, DEEPEST = 4, STAYING = 0.7f, SOONER = 0.05f;
constexpr float STANDING = 0.003f, SHARPEST = 0.5f;
constexpr int BENDING_STEPS = 6;

struct Gauges {
    float middle_x, middle_y, half_length, half_width, rounding, comfort_reach, lingering;
    float close_gap, close_speed, speed_for_gap, spread, decel, reaction, unnoticed, stopping_gap;
    float committed, bend, wake, rush;
    float time_step, miss_step, departure_step;
};

struct Traits {
    float level, radius, departure_x, departure_y, drift;
};

struct Table {
    const float *answers, *values;  // of one level, for a robot that does not depart
    int times, misses, owns, others;
};

// The rows of the scratch array, and of the measures.
enum Row { X, Y, MOVE_X, MOVE_Y, DEPARTURE_X, DEPARTURE_Y, ASIDE, STRIDE };
enum Measure { CLOSENESS, CONTACT, HASTE, OVERRUN, WAITED, SIDESTEP, MISS, VALUE };

struct Rows {
    float* first;
    int64_t apart;
    INLINE float* operator[](int row) const { return first + row * apart; }
};

struct Step {
    const float *from, *to, *headings, *under_way;
    int64_t count;
    int index;
    float dt, fade, lead, close_gap;
};

INLINE float box_distance(const Gauges& box, float ox, float oy, float hx, float hy) {
    const float x = std::fabs(ox * hx + oy * hy - box.middle_x) - box.half_length;
    const float y = std::fabs(oy * hx - ox * hy - box.middle_y) - box.half_width;
    return norm(greater(x, 0), greater(y, 0)) + lesser(greater(x, y), 0) - box.rounding;
}

// A box that is all rounding.
struct Disc : Gauges {};

INLINE float box_distance(const Disc& disc, float ox, float oy, float, float) {
    return norm(ox, oy) - disc.rounding;
}

INLINE float nearest_share(float ox, float oy, float mx, float my) {
    return between(-(ox * mx + oy * my) / (mx * mx + my * my + 1e-9f), 0, 1);
}

// Sets the person's move. Without WALLED no wall is within reach, so that nobody ever waits.
template <bool ANSWERS, bool WALLED, bool LAST>
INLINE void answer(const Gauges by, const Table table, const float* walk, float radius,
                   const Step step, const Rows lanes, const Rows measures) {
    const float per_second = 1 / step.dt, follows = lesser(step.dt / by.time_step, 1);
    const float per_time = 1 / by.time_step, per_miss = 1 / by.miss_step;
    const float per_departure = 1 / by.departure_step, horizon = table.times * by.time_step;
    const float first = step.index ? 0 : INFINITY;
    const float clear = std::fabs(by.middle_y) + by.half_width + by.rounding + radius;
    const int widest = table.misses / 2;
    const float open_x = walk[6 * step.index + 2], open_y = walk[6 * step.index + 3];
    INDEPENDENT
    for (int64_t i = 0; i < step.count; ++i) {
        const int stride = 6 * (WALLED ? int(lanes[STRIDE][i]) : step.index);
        const float wx = WALLED ? walk[stride + 2] : open_x, wy = WALLED ? walk[stride + 3] : open_y;
        const float ox = lanes[X][i] - step.from[2 * i], oy = lanes[Y][i] - step.from[2 * i + 1];
        const float cx = wx - (step.to[2 * i] - step.from[2 * i]) * per_second;
        const float cy = wy - (step.to[2 * i + 1] - step.from[2 * i + 1]) * per_second;
        const float inverse = 1 / (norm(cx, cy) + 1e-6f), nx = -cy * inverse, ny = cx * inverse;
        const float miss = ox * nx + oy * ny, ahead = -(ox * cx + oy * cy) * inverse * inverse;
        const float own = ANSWERS ? lanes[DEPARTURE_X][i] * nx + lanes[DEPARTURE_Y][i] * ny : 0;
        const float side = std::copysign(between(std::fabs(miss) * per_miss + 0.5f, 1, widest), miss);
        const int time = int(between(ahead * per_time + 0.5f, 0, table.times - 1));
        const int going = int(between(own * per_departure + 0.5f * table.owns, 0, table.owns - 1));
        const int state = ((time * table.misses + int(side) + widest) * table.owns + going) * table.others;
        const float coming = lesser(ahead, horizon - ahead) > 0 ? 1.0f : 0.0f;
        measures[MISS][i] = ahead + first > 0 ? miss : measures[MISS][i];
        if (LAST) measures[VALUE][i] = table.values[state] * (ahead > step.dt ? coming : 0);
        float mx = wx * step.dt, my = wy * step.dt;
        if (ANSWERS) {
            const float slowness = 1 / (norm(wx, wy) + 1e-12f), fx = wx * slowness, fy = wy * slowness;
            const float behind = greater(ox * fx + oy * fy, 0);
            const bool is_seen = behind * behind < BEHIND * BEHIND * (ox * ox + oy * oy);
            const float wanted = table.answers[state] * (is_seen ? coming : 0);
            const float departure = own + (wanted - own) * follows;
            const float dx = lanes[DEPARTURE_X][i] = departure * nx;
            const float dy = lanes[DEPARTURE_Y][i] = departure * ny;
            const float hurry = (dx * fx + dy * fy) * step.dt;
            float swerve = (dy * fx - dx * fy) * step.dt, walks = 1;
            if (WALLED) {
                const float aside = lanes[ASIDE][i], after = aside + swerve;
                const int column = stride + (after < 0 ? 5 : 4);
                const float room = walk[column] - radius, next_room = walk[column + 6] - radius;
                swerve = lesser(std::fabs(after) - room, swerve * after) > 0 ? 0 : swerve;
                const float narrowing = lesser(std::fabs(aside), room) - SQUEEZE - next_room;
                walks = lesser(narrowing - first, std::fabs(miss) - clear) > 0 ? 1 - coming : 1;
                const float excess = between(std::fabs(aside) - greater(next_room, 0) - SQUEEZE, 0, step.dt);
                swerve = pick(excess * walks > 0, -std::copysign(excess, aside), swerve);
                lanes[ASIDE][i] = aside + swerve;
                lanes[STRIDE][i] += walks;
                measures[WAITED][i] += (1 - walks) * step.dt;
            }
            measures[SIDESTEP][i] += WALLED ? norm(hurry, swerve) * walks : std::fabs(departure) * step.dt;
            mx = (mx + hurry * fx) * walks - swerve * fy;
            my = (my + hurry * fy) * walks + swerve * fx;
        }
        lanes[MOVE_X][i] = mx, lanes[MOVE_Y][i] = my;
    }
}

template <class Body>
INLINE void pass(const Body by, float radius, const Step step, const Rows lanes,
                 const Rows measures) {
    const float per_second = 1 / step.dt, per_reach = 1 / by.comfort_reach, per_error = 1 / by.spread;
    INDEPENDENT
    for (int64_t i = 0; i < step.count; ++i) {
        const float hx = step.headings[2 * i], hy = step.headings[2 * i + 1];
        const float dx = step.to[2 * i] - step.from[2 * i];
        const float dy = step.to[2 * i + 1] - step.from[2 * i + 1];
        const float mx = lanes[MOVE_X][i], my = lanes[MOVE_Y][i], px = mx - dx, py = my - dy;
        const float ox = lanes[X][i] - step.from[2 * i], oy = lanes[Y][i] - step.from[2 * i + 1];
        const float share = nearest_share(ox, oy, px, py), speed = norm(dx, dy) * per_second;
        const float nx = ox + share * px, ny = oy + share * py;
        const float shortness = 1 / std::sqrt(mx * mx + my * my + STANDING);
        const float ahead = between(-(nx * mx + ny * my) * shortness, 0, step.lead) * shortness;
        const float gap = box_distance(by, nx + ahead * mx, ny + ahead * my, hx, hy) - radius;
        const float counts = step.under_way[i] * step.fade, urgent = counts * step.fade;
        const float way = norm(px, py), exposure = (way + STAYING * step.dt) * urgent;
        const float close = between(1 - gap * per_reach, 0, 1);
        const float deep = between(1 - gap * per_error, 0, DEEPEST);
        const float close_gap = step.close_gap + by.wake * way * per_second;
        const float allowed = by.close_speed + by.speed_for_gap * greater(gap - close_gap, 0);
        const float felt = way * (1 + by.rush * way * per_second) + by.lingering * step.dt;
        measures[CLOSENESS][i] += close * close * counts * felt;
        measures[CONTACT][i] += lesser(deep, 1) * deep * exposure;
        measures[HASTE][i] += greater(speed - allowed, 0) * exposure;
    }
}

// Where the person may be, as seen from where braking after this step would end.
struct Halting {
    float x, y;   // if they have halted already
    float walks;  // how many more of their moves they may make
};

INLINE Halting halting(const Gauges& by, float dt, float ox, float oy, float dx, float dy, float mx, float my) {
    const float per_second = 1 / dt, braking = norm(dx, dy) * per_second * (1 / by.decel);
    const float rolls = (by.reaction + braking / 2) * per_second, earlier = by.unnoticed * per_second;
    return {ox - dx * rolls - mx * earlier, oy - dy * rolls - my * earlier,
            (by.reaction + braking) * per_second + earlier};
}

template <class Body>
INLINE void overrun(const Body by, float radius, const Step step, const Rows lanes, const Rows measures) {
    INDEPENDENT
    for (int64_t i = 0; i < step.count; ++i) {
        const float dx = step.to[2 * i] - step.from[2 * i];
        const float dy = step.to[2 * i + 1] - step.from[2 * i + 1];
        const float mx = lanes[MOVE_X][i], my = lanes[MOVE_Y][i];
        const float ox = lanes[X][i] + mx - step.to[2 * i], oy = lanes[Y][i] + my - step.to[2 * i + 1];
        const Halting at = halting(by, step.dt, ox, oy, dx, dy, mx, my);
        const float halts = nearest_share(at.x, at.y, mx * at.walks, my * at.walks) * at.walks;
        const float hx = step.headings[2 * i], hy = step.headings[2 * i + 1];
        const float room = box_distance(by, at.x + halts * mx, at.y + halts * my, hx, hy) - radius;
        const float approach = greater(dx * ox + dy * oy, 0) / (norm(ox, oy) + 1e-6f);
        const float urgent = step.under_way[i] * step.fade * step.fade;
        measures[OVERRUN][i] += greater(by.stopping_gap - room, 0) * approach * urgent;
    }
}

enum Need { PASS = 1, STOP = 2 };

// Whether any motion comes near enough for `pass`, and for `overrun`, to measure anything.
INLINE int needs(const Gauges by, float radius, const Step step, const Rows lanes) {
    const float body = norm(std::fabs(by.middle_x) + by.half_length, std::fabs(by.middle_y) + by.half_width) +
                       by.rounding + radius;
    const float margin = greater(by.comfort_reach, by.spread);
    const float per_second = 1 / step.dt, per_speed = 1 / by.speed_for_gap;
    int needed = 0;
    for (int64_t i = 0; i < step.count; ++i) {
        const float dx = step.to[2 * i] - step.from[2 * i];
        const float dy = step.to[2 * i + 1] - step.from[2 * i + 1];
        const float mx = lanes[MOVE_X][i], my = lanes[MOVE_Y][i], px = mx - dx, py = my - dy;
        const float ox = lanes[X][i] + mx - step.to[2 * i], oy = lanes[Y][i] + my - step.to[2 * i + 1];
        // Each line of places is bounded by a circle round its middle.
        const float hasty = step.close_gap + by.wake * (std::fabs(px) + std::fabs(py)) * per_second +
                            (norm(dx, dy) * per_second - by.close_speed) * per_speed;
        const float near = body + step.lead + greater(margin, hasty) + (std::fabs(px) + std::fabs(py)) / 2;
        const float nx = ox - px / 2, ny = oy - py / 2;
        const Halting at = halting(by, step.dt, ox, oy, dx, dy, mx, my);
        const float sx = at.x + mx * at.walks / 2, sy = at.y + my * at.walks / 2;
        const float reach = body + by.stopping_gap + norm(mx, my) * at.walks / 2;
        needed |= PASS * (nx * nx + ny * ny < near * near);
        needed |= STOP * ((sx * sx + sy * sy < reach * reach) & (dx * ox + dy * oy > 0));
    }
    return needed;
}

template <class Body>
INLINE void measure(const Body by, int needed, float radius, const Step step, const Rows lanes,
                    const Rows measures) {
    if (needed & PASS) pass(by, radius, step, lanes, measures);
    if (needed & STOP) overrun(by, radius, step, lanes, measures);
}

int64_t due_step(const float* walk, const float* points, const float* steps, int64_t poses, int64_t count) {
    int64_t due = 0;
    float least = INFINITY, time = 0;
    for (int64_t k = 1; k < poses; ++k) {
        const float* robot = points + 2 * k * count;
        const float apart = norm(walk[6 * k] - robot[0], walk[6 * k + 1] - robot[1]) + SOONER * (time += steps[k - 1]);
        if (apart < least) least = apart, due = k - 1;
    }
    return due;
}

float bending(const float* walk, int64_t poses) {
    float most = 0;
    for (int64_t k = 1; k <= BENDING_STEPS && k < poses; ++k)
        most = greater(most, norm(walk[6 * k + 2] - walk[2], walk[6 * k + 3] - walk[3]));
    return lesser(most, SHARPEST);
}

bool has_walls(const float* walk, int64_t poses) {
    for (int64_t k = 0; k < poses; ++k)
        if (lesser(walk[6 * k + 4], walk[6 * k + 5]) < 1.6f) return true;
    return false;
}

}  // namespace

extern "C" VECTORISED int64_t meet(const int64_t* sizes, const float* points, const float* headings,
                                   const float* steps, const float* fade, const float* under_way,
                                   const float* walks,
                                   const Traits* traits, const float* answers, const float* values,
                                   const Gauges* gauges, float* all_measures, float* paths,
                                   float* scratch) {
    const int64_t poses = sizes[0], count = sizes[1], rows = sizes[3];
    const int times = sizes[5], misses = sizes[6], owns = sizes[7], others = sizes[8];
    if (poses != sizes[2] + 1 || count < 1) return -1;
    const Gauges by = *gauges;
    const bool is_disc = !(by.middle_x || by.middle_y || by.half_length || by.half_width);
    const Rows lanes{scratch, count};
    std::fill(all_measures, all_measures + 8 * rows * count, 0.0f);
    for (int64_t row = 0; row < rows; ++row, walks += 6 * poses) {
        const Traits who = traits[row];
        const int64_t level = int64_t(who.level);
        if (level < 0 || level >= sizes[4]) return -1;
        const int64_t first = level * times * misses * owns * others + others / 2;
        const Table table{answers + first, values + first, times, misses, owns, others};
        const Rows measures{all_measures + row * count, rows * count};
        const float least_fade = fade[due_step(walks, points, steps, poses, count)];
        const bool is_walled = has_walls(walks, poses);
        for (int64_t i = 0; i < count; ++i) {
            lanes[X][i] = walks[0], lanes[Y][i] = walks[1], lanes[ASIDE][i] = lanes[STRIDE][i] = 0;
            lanes[DEPARTURE_X][i] = who.departure_x, lanes[DEPARTURE_Y][i] = who.departure_y;
        }
        *paths++ = walks[0], *paths++ = walks[1];
        float time = by.unnoticed;
        const float close_gap = by.close_gap + by.bend * bending(walks, poses);
        for (int k = 0; k < poses - 1; ++k) {
            const float* from = points + 2 * k * count;
            const Step step{from, from + 2 * count, headings + 2 * (k + 1) * count,
                            under_way + k * count, count, k, steps[k], greater(fade[k], least_fade),
                            who.drift * lesser(time += steps[k], by.committed), close_gap};
            const bool is_last = k == poses - 2;
            if (!level && !is_last) answer<false, false, false>(by, table, walks, who.radius, step, lanes, measures);
            else if (!level) answer<false, false, true>(by, table, walks, who.radius, step, lanes, measures);
            else if (!is_walled && !is_last) answer<true, false, false>(by, table, walks, who.radius, step, lanes, measures);
            else if (!is_walled) answer<true, false, true>(by, table, walks, who.radius, step, lanes, measures);
            else if (!is_last) answer<true, true, false>(by, table, walks, who.radius, step, lanes, measures);
            else answer<true, true, true>(by, table, walks, who.radius, step, lanes, measures);
            const int needed = needs(by, who.radius, step, lanes);
            if (is_disc) measure(Disc{by}, needed, who.radius, step, lanes, measures);
            else measure(by, needed, who.radius, step, lanes, measures);
            for (int64_t i = 0; i < count; ++i)
                lanes[X][i] += lanes[MOVE_X][i], lanes[Y][i] += lanes[MOVE_Y][i];
            *paths++ = lanes[X][0], *paths++ = lanes[Y][0];
        }
    }
    return 0;
}

KERNEL(meet);
