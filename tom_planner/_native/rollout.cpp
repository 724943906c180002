// The twin of control/rollout.py and pursuit.py, which say what the numbers mean.
// Each loop runs over motions.
#include "course.h"
#include "kernel.h"
#include "vector.h"

namespace {

constexpr float STAYING = 1.5f;

struct Settings {
    float speed, reverse_speed, lateral_speed, turn_rate, curvature, accel, decel, turn_accel;
    float heading[2], command[3], velocity[3];
    float lag, least_speed, least_turn, gear, stops, settle_radius, aligned, gain, lane_aim;
    float close_speed, speed_for_gap, wake, braking, spacing;

    bool is_car() const { return curvature < 1e6f; }
    bool is_omni() const { return lateral_speed > 0; }
};

// The rows of the scratch array.
enum Row {
    PLAN = 0, CARE = 2, LANE, NEXT_LANE, CHANGES, REJOINS, LINE,
    COMMAND, VELOCITY = COMMAND + 3, PLACE = VELOCITY + 3, ELAPSED, UNDER_WAY, DISTANCE,
    BEARING_X, BEARING_Y, SETTLED, FACING_X, FACING_Y, TOP, ASIDE, NORMAL_X, NORMAL_Y,
    LEFT, RIGHT, ALLOWED, GOING_X, GOING_Y
};

struct Lanes {
    float* scratch;
    int64_t count;
    INLINE float* operator[](int row) const { return scratch + row * count; }
};

INLINE float angle(float x, float y) { return std::copysign(norm(x - 1, y) * (1.2f - 0.2f * x), y); }

INLINE float ramped(float now, float wanted, float accel, float decel) {
    const float low = now > 0 ? greater(now - decel, -accel) : now - accel;
    const float high = now < 0 ? lesser(now + decel, accel) : now + accel;
    return between(wanted, low, high);
}

INLINE void locate(const Settings s, const Course<const float> course, const Lanes lanes,
                   const float* points, const float* headings, float period, float dt, float* delays,
                   float* off_course, float* to_edges) {
    const int last = int(course.count) - 1;
    const float end = float(last), per_metre = 1 / s.spacing, per_radian = 1 / s.turn_rate;
    const float is_car = s.is_car(), turns_to_aim = !s.is_omni();
    const float decel = s.braking * s.decel, late = decel * (s.lag + period / 2);
    const float settle_radius = s.stops ? s.settle_radius : -1, unbraked = s.stops ? 0 : INFINITY;
    const float last_turn = s.aligned > 3.1416f ? 0 : 3.1415927f * per_radian;
    const float end_x = course.facing_x[last], end_y = course.facing_y[last];
    const float beyond_x = course.tangent_x[last], beyond_y = course.tangent_y[last];
    const int near_end = last > 3 ? last - 3 : 0;
    const float half_bend = (end_y * course.facing_x[near_end] - end_x * course.facing_y[near_end]) /
        (2 * norm(course.x[last] - course.x[near_end], course.y[last] - course.y[near_end]) + 0.01f);
    INDEPENDENT
    for (int64_t i = 0; i < lanes.count; ++i) {
        const float x = points[2 * i], y = points[2 * i + 1];
        const float hx = headings[2 * i], hy = headings[2 * i + 1];
        const int before = int(lanes[PLACE][i] + 0.5f);
        const float ox = x - course.x[before], oy = y - course.y[before];
        const float tx = course.tangent_x[before], ty = course.tangent_y[before];
        const float aside = std::fabs(lanes[ASIDE][i] = oy * tx - ox * ty);
        lanes[NORMAL_X][i] = tx * hy - ty * hx, lanes[NORMAL_Y][i] = tx * hx + ty * hy;
        const float place = between(before + (ox * tx + oy * ty) * per_metre, lanes[PLACE][i], end);
        const int here = int(place + 0.5f);
        lanes[LEFT][i] = course.left[here], lanes[RIGHT][i] = course.right[here];
        const float usual = course.aim[here];
        const float nearer = between(usual - lesser(aside, 1) * per_metre, here + 2.0f, end);
        const int aim = int(pick(usual == end, end, nearer) + 0.5f);
        float dx = course.x[aim] - x, dy = course.y[aim] - y;
        const float distance = norm(dx, dy);
        lanes[PLACE][i] = greater(place, aim - 1.3f * distance * per_metre);
        const float along = greater(dx * beyond_x + dy * beyond_y, 0);
        const float extends = pick(aim == last, is_car, 0);
        float left = distance + (last - aim) * s.spacing;
        left = pick(extends * (0.5f - distance) > 0, along, left);
        const float further = extends * greater(0.5f - along, 0), veer = half_bend * further;
        dx += further * (beyond_x - veer * beyond_y);
        dy += further * (beyond_y + veer * beyond_x);
        const float reach = lanes[DISTANCE][i] = norm(dx, dy), inverse = 1 / (reach + 1e-6f);
        const float bx = lanes[BEARING_X][i] = (dx * hx + dy * hy) * inverse;
        const float by = lanes[BEARING_Y][i] = (dy * hx - dx * hy) * inverse;
        const bool is_settled = left < settle_radius;
        lanes[SETTLED][i] = pick(is_settled, 1, 0);
        const float usual_x = course.facing_x[here], usual_y = course.facing_y[here];
        const float fx = pick(is_settled, end_x, usual_x), fy = pick(is_settled, end_y, usual_y);
        const float facing_x = lanes[FACING_X][i] = fx * hx + fy * hy;
        const float facing_y = lanes[FACING_Y][i] = fy * hx - fx * hy;

        const float limit = course.speed[here], at_aim = course.time_left[aim];
        const float slowness = (course.time_left[here] - at_aim + 1e-3f / limit) /
                               ((aim - here) * s.spacing + 1e-3f);
        const float stoppable = std::sqrt(late * late + 2 * decel * left) - late + unbraked;
        const float top = lanes[TOP][i] = lanes[ALLOWED][i] = lesser(limit, greater(stoppable, s.least_speed));
        const float closing = bx * lanes[VELOCITY][i] + by * lanes[VELOCITY + 1][i];
        const float slow = greater(top - closing, 0);
        const float starting = slow * slow / (2 * s.accel * (top + 1e-3f));
        const float turning = (1 - s.gear * bx) * turns_to_aim * per_radian;
        const float driving = at_aim + lesser(distance, left) * slowness;
        const float aligning = greater(std::fabs(angle(facing_x, facing_y)) - s.aligned, 0);
        const float needed =
            pick(is_settled, aligning * per_radian, driving + starting + turning + last_turn);
        lanes[ELAPSED][i] += lanes[UNDER_WAY][i] * dt;
        lanes[UNDER_WAY][i] = lesser(needed * (1 / 0.3f), 1);
        delays[i] = lanes[ELAPSED][i] + needed;
        off_course[i] = aside;
        to_edges[2 * i] = lanes[LEFT][i] - lanes[ASIDE][i], to_edges[2 * i + 1] = lanes[RIGHT][i] + lanes[ASIDE][i];
    }
}

struct Walker {
    float x, y, vx, vy, close;
};

// The velocity on the floor that each motion would have at its top speed.
INLINE void note_going(const Settings s, const Lanes lanes, const float* headings) {
    INDEPENDENT
    for (int64_t i = 0; i < lanes.count; ++i) {
        const float forward = lanes[VELOCITY][i] + 0.05f * s.gear, sideways = lanes[VELOCITY + 1][i];
        const float scale = lanes[TOP][i] / (norm(forward, sideways) + 1e-6f);
        const float hx = headings[2 * i] * scale, hy = headings[2 * i + 1] * scale;
        lanes[GOING_X][i] = forward * hx - sideways * hy, lanes[GOING_Y][i] = forward * hy + sideways * hx;
    }
}

INLINE void heed(const Settings s, const Lanes lanes, const Walker walker, const float* points, float time,
                 float dt) {
    const float wx = walker.x + walker.vx * time, wy = walker.y + walker.vy * time;
    const float decel = s.braking * s.decel, late = s.lag + dt / 2;
    INDEPENDENT
    for (int64_t i = 0; i < lanes.count; ++i) {
        const float ox = wx - points[2 * i], oy = wy - points[2 * i + 1];
        const float rx = walker.vx - lanes[GOING_X][i], ry = walker.vy - lanes[GOING_Y][i];
        const float slowness = 1 / (rx * rx + ry * ry + 1e-6f);
        const float nearest = greater(-(ox * rx + oy * ry) * slowness, 0);
        const float miss = norm(ox + nearest * rx, oy + nearest * ry);
        const float close = walker.close + s.wake * norm(rx, ry);
        const float within = std::sqrt(greater(close * close - miss * miss, 0) * slowness);
        const float allowed = s.close_speed + s.speed_for_gap * greater(miss - close, 0) +
                              decel * greater(nearest - within - late, 0);
        lanes[ALLOWED][i] = lesser(lanes[ALLOWED][i], allowed);
    }
}

// Replaces the plan by the wanted velocity.
template <bool IS_OMNI>
INLINE void steer(const Settings s, const Lanes lanes, float step) {
    const float least_share = s.is_car() ? 0.5f : 0, most_gain = 0.9f / (step + s.lag / 2);
    const float per_lane_aim = 1 / s.lane_aim, per_blend = 3 * per_lane_aim;
    const float decel = 0.7f * s.decel, late = decel * (s.lag + step / 2);
    INDEPENDENT
    for (int64_t i = 0; i < lanes.count; ++i) {
        const float pace = within(lanes[PLAN][i], 1), u = 0.25f * lanes[PLAN + 1][i];
        const float scale = 1 / (1 + u * u), c = (1 - u * u) * scale, n = 2 * u * scale;
        const float rx = c * c - n * n, ry = 2 * c * n;
        const float distance = lanes[DISTANCE][i], driven = lanes[PLACE][i] * s.spacing;
        const float in_first = between((lanes[CHANGES][i] - driven) * per_blend, 0, 1);
        const float wanted = lanes[NEXT_LANE][i] + (lanes[LANE][i] - lanes[NEXT_LANE][i]) * in_first;
        const float lane = between(wanted, -lanes[RIGHT][i], lanes[LEFT][i]);
        const float hold = between((lanes[REJOINS][i] - driven) * per_blend, 0, 1);
        const float pull = (lane - lanes[ASIDE][i]) * greater(distance * per_lane_aim - 1, 0);
        const float shift = hold * (lane + pull);
        const float ax = lanes[BEARING_X][i] * distance + lanes[NORMAL_X][i] * shift;
        const float ay = lanes[BEARING_Y][i] * distance + lanes[NORMAL_Y][i] * shift;
        const float inverse = 1 / (norm(ax, ay) + 1e-6f);
        const float bx = (ax * rx - ay * ry) * inverse, by = (ax * ry + ay * rx) * inverse;
        const bool is_settled = lanes[SETTLED][i] > 0;
        const float top = lanes[TOP][i], nearness = lesser(inverse, 4);
        float speed = pace * pick(pace < 0, lesser(top, s.reverse_speed), top);
        const float before = greater(lanes[LINE][i] - driven, 0);
        const float early = lesser(std::sqrt(late * late + 2 * decel * before) - late, top);
        speed = pick(before > 0, greater(speed, early), speed);
        speed = lesser(speed, lanes[ALLOWED][i] + greater(lanes[PLAN][i] - 1, 0) * top);
        speed = pick(pace > 0.3f, greater(speed, lesser(s.least_speed, top)), speed);
        speed = pick(is_settled, 0, speed);
        float linear, lateral = 0, ex = lanes[FACING_X][i], ey = lanes[FACING_Y][i];
        if (IS_OMNI) {
            linear = speed * bx, lateral = speed * by;
            const float most = pick(linear < 0, s.reverse_speed, s.speed) + 1e-6f;
            const float excess = greater(std::fabs(linear) / most, std::fabs(lateral) / s.lateral_speed);
            const float share = 1 / greater(excess, 1);
            linear *= share, lateral *= share;
        } else {
            const float care = 0.5f + lanes[CARE][i] * (0.3f + nearness * nearness);
            const float share = greater(1 - (1 - bx * s.gear) * care, least_share);
            linear = s.gear * speed * pick(pace < 0, 1, share);
            ex = pick(is_settled, ex, bx * s.gear), ey = pick(is_settled, ey, by * s.gear);
        }
        const float error = angle(ex, ey) - lanes[VELOCITY + 2][i] * s.lag, size = std::fabs(error);
        const float gain = between(2 * std::fabs(lanes[VELOCITY][i]) * nearness, s.gain, most_gain);
        float turn = lesser(gain * size, std::sqrt(s.turn_accel * size));
        turn = pick(lanes[SETTLED][i] + size > 0.15f, greater(turn, s.least_turn), turn);
        const float ending = pick(size > s.aligned, greater(pace, 0), 0);
        lanes[PLAN][i] = linear;
        lanes[PLAN + 1][i] = lateral;
        lanes[PLAN + 2][i] = std::copysign(turn, error) * pick(is_settled, ending, 1);
        lanes[PLAN + 3][i] = 0;
    }
}

INLINE void move(const Settings s, const Lanes lanes, float* points, float* headings, float dt,
                 float period, float* traces, int64_t trace_size) {
    const float accel = s.accel * dt, decel = s.decel * dt, turn_accel = s.turn_accel * dt;
    const float follows = s.lag > 0 ? -std::expm1(-dt / s.lag) : 1, earlier = (1 - period / dt) / 2;
    const float on_the_spot = s.is_car() ? 0 : INFINITY;
    const int64_t count = lanes.count;
    INDEPENDENT
    for (int64_t i = 0; i < count; ++i) {
        float command[3], mean[3];
        const float forward = between(lanes[PLAN][i], -s.reverse_speed, s.speed);
        command[0] = ramped(lanes[COMMAND][i], forward, accel, decel);
        command[1] =
            ramped(lanes[COMMAND + 1][i], within(lanes[PLAN + 1][i], s.lateral_speed), accel, decel);
        const float turn = within(lanes[PLAN + 2][i] + lanes[PLAN + 3][i] * command[0], s.turn_rate);
        const float before = lanes[COMMAND + 2][i];
        command[2] = within(between(turn, before - turn_accel, before + turn_accel),
                            std::fabs(command[0]) * s.curvature + on_the_spot);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
            const float change = (command[axis] - lanes[VELOCITY + axis][i]) * follows;
            mean[axis] = (lanes[VELOCITY + axis][i] += change) - change * earlier;
            traces[axis * trace_size + i] = lanes[COMMAND + axis][i] = command[axis];
        }
        traces[3 * trace_size + i] = norm(mean[0], mean[1]);
        // Half the turn, as the Cayley transform of the tangent of a quarter of it.
        const float quarter = 0.25f * dt * mean[2], u = quarter * (1 + quarter * quarter * (1 / 3.0f));
        const float scale = 1 / (1 + u * u), c = (1 - u * u) * scale, n = 2 * u * scale;
        const float hx = headings[2 * i] * c - headings[2 * i + 1] * n;
        const float hy = headings[2 * i] * n + headings[2 * i + 1] * c;
        points[2 * (count + i)] = points[2 * i] + (mean[0] * hx - mean[1] * hy) * dt;
        points[2 * (count + i) + 1] = points[2 * i + 1] + (mean[0] * hy + mean[1] * hx) * dt;
        headings[2 * (count + i)] = hx * c - hy * n;
        headings[2 * (count + i) + 1] = hx * n + hy * c;
    }
}

}  // namespace

extern "C" VECTORISED int64_t roll_out(const int64_t* sizes, const float* trunks, const float* base,
                                       const float* carry, const float* steps,
                                       const Settings* settings, const float* table, const Walker* walkers,
                                       float* poses, float* traces, float* to_edges, float* scratch) {
    const int64_t channels = sizes[0], trunk_count = sizes[1], step_count = sizes[2], tails = sizes[3];
    const int64_t walker_count = sizes[5], count = sizes[7], trace_size = step_count * count;
    const Course<const float> course(table, sizes[4]);
    if (sizes[6] != step_count + 1 || count != trunk_count * tails) return -1;
    if (channels != (course.count ? LINE + 1 : 4)) return -1;
    const Settings s = *settings;
    const Lanes lanes{scratch, count};
    float *points = poses, *headings = poses + 2 * (step_count + 1) * count;
    for (int64_t i = 0; i < count; ++i) {
        points[2 * i] = points[2 * i + 1] = lanes[PLACE][i] = lanes[ELAPSED][i] = 0;
        headings[2 * i] = s.heading[0], headings[2 * i + 1] = s.heading[1];
        lanes[UNDER_WAY][i] = 1;
    }
    for (int axis = 0; axis < 3; ++axis)
        for (int64_t i = 0; i < count; ++i)
            lanes[COMMAND + axis][i] = s.command[axis], lanes[VELOCITY + axis][i] = s.velocity[axis];

    const float step = steps[step_count - 1];
    if (course.count)
        locate(s, course, lanes, points, headings, steps[0], 0, traces + 4 * trace_size,
               traces + 5 * trace_size, to_edges);
    else
        for (int64_t i = 4 * trace_size; i < 7 * trace_size; ++i) traces[i] = 0;
    float time = 0;
    for (int64_t k = 0; k < step_count; ++k, traces += count) {
        for (int64_t channel = 0; channel < channels; ++channel) {
            const int64_t row = (k * channels + channel) * tails;
            const auto is_as_before = [&](const float* plans) {
                return !std::memcmp(plans + row, plans + row - channels * tails, tails * sizeof(float));
            };
            // Steering overwrites only the first four channels.
            if (k && channel > 3 && is_as_before(base) && is_as_before(carry)) continue;
            for (int64_t trunk = 0; trunk < trunk_count; ++trunk) {
                const float value = trunks[channel * trunk_count + trunk];
                float* plan = lanes[PLAN + channel] + trunk * tails;
                INDEPENDENT
                for (int64_t tail = 0; tail < tails; ++tail)
                    plan[tail] = base[row + tail] + carry[row + tail] * value;
            }
        }
        if (course.count && walker_count) note_going(s, lanes, headings);
        for (int64_t w = 0; course.count && w < walker_count; ++w)
            heed(s, lanes, walkers[w], points, time, steps[k]);
        time += steps[k];
        if (course.count) s.is_omni() ? steer<true>(s, lanes, step) : steer<false>(s, lanes, step);
        move(s, lanes, points, headings, steps[k], steps[0], traces, trace_size);
        points += 2 * count, headings += 2 * count;
        if (!course.count) continue;
        locate(s, course, lanes, points, headings, steps[0], steps[k], traces + 4 * trace_size,
               traces + 5 * trace_size, to_edges + 2 * k * count);
        float* counts = traces + 6 * trace_size;
        for (int64_t i = 0; i < count; ++i)
            counts[i] = greater(lanes[UNDER_WAY][i], (k ? counts[i - count] : 1) - steps[k] / STAYING);
    }
    return 0;
}

KERNEL(roll_out);
