// The filter that weighs each level. levels.py holds the reference, which explains it.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

#include "kernel.h"
#include "vector.h"

namespace {

using Point = std::complex<double>;

constexpr int OWNS = 5, STILL = 2, ACTIONS = 3, POINTS = 7;
constexpr double NEGLIGIBLE = 1e-9, TAIL = 8, LEAST_CLOSING = 0.05, WAITING = 2;
constexpr double OFFSETS[POINTS] = {-2.25, -1.5, -0.75, 0, 0.75, 1.5, 2.25};
constexpr double SHARES[POINTS] = {0.029, 0.097, 0.224, 0.3, 0.224, 0.097, 0.029};

struct Sample {
    double dt, doubt, variance[2];
    Point turn, step, robot, robot_velocity;
    double side, waits, plays, starting, distracted;
};

struct Rules {
    double time_step, miss_step, push, push_variance, reaim_variance, miss_variance;
    double starting_drift[2], distracted_drift[2];
};

// Central moments, or else raw ones times the weight, in which mixing is a sum.
struct Mode {
    double weight, mean[2][3], square[2][3][3];
};
constexpr int NUMBERS = sizeof(Mode) / sizeof(double);

struct Reading {
    double log_likelihood, calls, departed, departure[2];
};

struct Policy {
    const float* chances;
    int64_t times, misses;
};

void add(Mode& sum, const Mode& raw, double share) {
    auto to = reinterpret_cast<double*>(&sum);
    auto from = reinterpret_cast<const double*>(&raw);
    INDEPENDENT
    for (int i = 0; i < NUMBERS; ++i) to[i] += share * from[i];
}

void add_central(Mode& sum, const Mode& mode, double weight) {
    sum.weight += weight;
    for (int axis = 0; axis < 2; ++axis)
        for (int i = 0; i < 3; ++i) {
            const double* mean = mode.mean[axis];
            sum.mean[axis][i] += weight * mean[i];
            for (int j = 0; j < 3; ++j)
                sum.square[axis][i][j] += weight * (mode.square[axis][i][j] + mean[i] * mean[j]);
        }
}

void centre(Mode& mode) {
    if (mode.weight < NEGLIGIBLE) {
        mode = Mode{};
        return;
    }
    const double scale = 1 / mode.weight;
    for (int axis = 0; axis < 2; ++axis) {
        double* mean = mode.mean[axis];
        for (int i = 0; i < 3; ++i) mean[i] *= scale;
        for (int i = 0; i < 3; ++i)
            for (int j = 0; j < 3; ++j)
                mode.square[axis][i][j] = mode.square[axis][i][j] * scale - mean[i] * mean[j];
    }
}

void rotate(Mode& mode, Point turn) {
    const double c = turn.real(), s = turn.imag();
    for (int i = 0; i < 3; ++i) {
        const double x = mode.mean[0][i], y = mode.mean[1][i];
        mode.mean[0][i] = c * x - s * y;
        mode.mean[1][i] = s * x + c * y;
        for (int j = 0; j < 3; ++j) {
            const double moved = s * s * (mode.square[1][i][j] - mode.square[0][i][j]);
            mode.square[0][i][j] += moved;
            mode.square[1][i][j] -= moved;
        }
    }
}

void depart(Mode& mode, int own, int next, const double* normal, const Sample& sample,
            const Rules& rules) {
    const int before = std::abs(own - STILL), after = std::abs(next - STILL);
    for (int axis = 0; axis < 2; ++axis) {
        auto& square = mode.square[axis];
        if (after > before) {
            const double way = sample.waits ? -WAITING * (axis == 0) : (next - own) * normal[axis];
            mode.mean[axis][2] += rules.push * way;
            square[2][2] += rules.push_variance;
        } else if (after < before) {
            const double kept = double(after) / before;
            mode.mean[axis][2] *= kept;
            for (int i = 0; i < 3; ++i) square[i][2] *= kept, square[2][i] *= kept;
            square[1][1] += rules.reaim_variance;
        }
    }
}

// Splits a mode by the action taken, into `raw[own * gaits]`. Returns the weight that sets off.
double decide(const Mode& mode, int own, Point robot, const Sample& sample, const Policy& policy,
              double berth, const Rules& rules, Mode* raw, int64_t gaits) {
    const double rx = mode.mean[0][0] - robot.real(), ry = mode.mean[1][0] - robot.imag();
    const double vx = mode.mean[0][1] - sample.robot_velocity.real();
    const double vy = mode.mean[1][1] - sample.robot_velocity.imag();
    const double speed = std::max(std::sqrt(vx * vx + vy * vy), LEAST_CLOSING);
    const double normal[2] = {-vy / speed, vx / speed};
    const double time = -(rx * vx + ry * vy) / (speed * speed);
    const double row = std::floor(time / rules.time_step + 0.5);
    if (!(policy.chances && sample.plays && speed > LEAST_CLOSING && row > 0 && row < policy.times)) {
        const int next = own + (own < STILL) - (own > STILL);
        Mode after = mode;
        depart(after, own, next, normal, sample, rules);
        add_central(raw[next * gaits], after, mode.weight);
        return 0;
    }

    double with_miss[2][3], variance = rules.miss_variance;
    for (int axis = 0; axis < 2; ++axis) {
        for (int i = 0; i < 3; ++i)
            with_miss[axis][i] =
                normal[axis] * (mode.square[axis][i][0] + time * mode.square[axis][i][1]);
        variance += normal[axis] * (with_miss[axis][0] + time * with_miss[axis][1]);
    }
    const double spread = std::sqrt(std::max(variance, rules.miss_variance));
    const double miss = rx * normal[0] + ry * normal[1], cells = 1 / (berth * rules.miss_step);
    double chance[ACTIONS] = {}, first[ACTIONS] = {}, second[ACTIONS] = {};
    for (int point = 0; point < POINTS; ++point) {
        const double offset = OFFSETS[point];
        double cell = (miss + offset * spread) * cells;
        if (sample.side) cell = sample.side * std::max(sample.side * cell, 1.0);
        cell = std::max(0.0, std::min(cell + policy.misses / 2, policy.misses - 1.0));
        const int64_t low = std::min(int64_t(cell), policy.misses - 2);
        const float* below =
            policy.chances + ((int64_t(row) * policy.misses + low) * OWNS + own) * ACTIONS;
        for (int action = 0; action < ACTIONS; ++action) {
            const double a = below[action], b = below[action + OWNS * ACTIONS];
            const double share = SHARES[point] * (a + (cell - low) * (b - a));
            chance[action] += share;
            first[action] += share * offset;
            second[action] += share * offset * offset;
        }
    }
    for (int action = 0; action < ACTIONS; ++action) {
        if (!(chance[action] > 0)) continue;
        const double shift = first[action] / chance[action];
        const double growth = (second[action] / chance[action] - shift * shift - 1) / (spread * spread);
        Mode after = mode;
        for (int axis = 0; axis < 2; ++axis)
            for (int i = 0; i < 3; ++i) {
                after.mean[axis][i] += with_miss[axis][i] * (shift / spread);
                for (int j = 0; j < 3; ++j)
                    after.square[axis][i][j] += growth * with_miss[axis][i] * with_miss[axis][j];
            }
        const int next = std::clamp(own + action - 1, 0, OWNS - 1);
        depart(after, own, next, normal, sample, rules);
        add_central(raw[next * gaits], after, mode.weight * chance[action]);
    }
    return own == STILL ? mode.weight * (chance[0] + chance[2]) : 0;
}

void walk(Mode& mode, double dt, const double* drift, const Sample& sample, const Rules& rules) {
    for (int axis = 0; axis < 2; ++axis) {
        double* mean = mode.mean[axis];
        auto& square = mode.square[axis];
        mean[0] += dt * (mean[1] + mean[2]);
        for (int i = 0; i < 3; ++i) square[0][i] += dt * (square[1][i] + square[2][i]);
        for (int i = 0; i < 3; ++i) square[i][0] += dt * (square[i][1] + square[i][2]);
        const double gained = dt * (drift[axis] + sample.starting * rules.starting_drift[axis] +
                                    sample.distracted * rules.distracted_drift[axis]);
        square[0][0] += gained * dt * dt / 3;
        square[0][1] += gained * dt / 2;
        square[1][0] += gained * dt / 2;
        square[1][1] += gained;
    }
}

// Moves the origin to the detection, and multiplies the weight by that detection's density.
void correct(Mode& mode, const Sample& sample) {
    const double seen[2] = {sample.step.real(), sample.step.imag()};
    double surprise = 0, volume = 1;
    for (int axis = 0; axis < 2; ++axis) {
        double* mean = mode.mean[axis];
        auto& square = mode.square[axis];
        square[0][0] += sample.doubt;
        const double variance = square[0][0] + sample.variance[axis];
        const double error = seen[axis] - mean[0];
        const double with[3] = {square[0][0], square[1][0], square[2][0]};
        for (int i = 0; i < 3; ++i) {
            const double gain = with[i] / variance;
            mean[i] += gain * error;
            for (int j = 0; j < 3; ++j) square[i][j] -= gain * with[j];
        }
        mean[0] -= seen[axis];
        surprise += error * error / variance;
        volume *= variance;
    }
    const double base = 1 + surprise / TAIL;  // to the power TAIL / 2 + 1
    mode.weight /= 2 * M_PI * std::sqrt(volume) * (base * base) * (base * base) * base;
}

}  // namespace

extern "C" VECTORISED __attribute__((flatten)) int64_t weigh_levels(
    const int64_t* sizes, const Sample* samples, const int64_t* slots, const float* policies,
    const double* berths, const double* drifts, const double* switching, const Rules* rules,
    Mode* all_modes, Reading* readings) {
    const int64_t count = sizes[0], levels = sizes[1], times = sizes[2], misses = sizes[3];
    const int64_t berth_count = sizes[4], gaits = sizes[5], slot_count = sizes[6];
    const int64_t of_berth = OWNS * gaits, of_level = berth_count * of_berth;
    std::vector<Mode> raw(of_berth);
    for (int64_t index = 0; index < count; ++index) {
        const Sample& sample = samples[index];
        if (slots[index] < 0 || slots[index] >= slot_count) return -1;
        const int64_t steps = std::max(1.0, std::min(std::floor(sample.dt / rules->time_step + 0.5), 99.0));
        const double dt = sample.dt / steps;
        for (int64_t level = 0; level < levels; ++level) {
            Mode* modes = all_modes + (slots[index] * levels + level) * of_level;
            Reading& reading = readings[slots[index] * levels + level];
            const float* chances = policies + level * times * misses * OWNS * ACTIONS;
            const Policy policy{level ? chances : nullptr, times, misses};
            for (int64_t i = 0; i < of_level; ++i)
                if (modes[i].weight) rotate(modes[i], sample.turn);
            for (int64_t step = 0; step < steps; ++step)
                for (int64_t berth = 0; berth < berth_count; ++berth) {
                    Mode* some = modes + berth * of_berth;
                    const Point robot = sample.robot + sample.robot_velocity * (step * dt);
                    std::fill(raw.begin(), raw.end(), Mode{});
                    for (int64_t i = 0; i < of_berth; ++i)
                        if (some[i].weight)
                            reading.calls += decide(some[i], i / gaits, robot, sample, policy,
                                                    berths[berth], *rules, &raw[i % gaits], gaits);
                    for (int64_t i = 0; i < of_berth; ++i) {
                        const int64_t gait = i % gaits;
                        some[i] = Mode{};
                        for (int64_t from = 0; from < gaits; ++from)
                            if (raw[i - gait + from].weight)
                                add(some[i], raw[i - gait + from], switching[from * gaits + gait]);
                        centre(some[i]);
                        if (some[i].weight) walk(some[i], dt, drifts + 2 * gait, sample, *rules);
                    }
                }
            double total = 0;
            for (int64_t i = 0; i < of_level; ++i)
                if (modes[i].weight) {
                    correct(modes[i], sample);
                    total += modes[i].weight;
                }
            reading.log_likelihood += std::log(total);
            reading.departure[0] = reading.departure[1] = 0;
            for (int64_t i = 0; i < of_level; ++i) {
                modes[i].weight /= total;
                for (int axis = 0; axis < 2; ++axis)
                    reading.departure[axis] += modes[i].weight * modes[i].mean[axis][2];
            }
            reading.departed += sample.dt * std::hypot(reading.departure[0], reading.departure[1]);
        }
    }
    return 0;
}

KERNEL(weigh_levels);
