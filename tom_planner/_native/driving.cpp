// The loops over sampled motions. Their twins, and the meaning of every term, are in navigation/:
// rollouts.py and lanes.py. Points are pairs of doubles, and the sample is the last axis of every
// array.

#include <algorithm>
#include <cmath>
#include <complex>

namespace {

using Point = std::complex<double>;

constexpr float kTau = 6.28318531f;

struct Limits {
  double step, max_speed, max_turn_rate, max_accel, max_turn_accel;
  double steering, braking, overshoot, goal_x, goal_y;
};

inline float within(float value, float limit) { return std::min(std::max(value, -limit), limit); }

}  // namespace

// Fills in times first + 1 to last, of `steps`. `way` is the heading to the goal.
extern "C" void roll_steps(int first, int last, int steps, int samples, const Limits* limits,
                           const float* plans, const float* way, Point* points, float* motion,
                           double* commands) {
  const Limits& c = *limits;
  const float dt = c.step;
  float* yaws = motion;
  float* speeds = yaws + (steps + 1) * samples;
  float* rates = speeds + (steps + 1) * samples;
  for (int step = first; step < last; ++step) {
    for (int s = 0; s < samples; ++s) {
      const int now = step * samples + s, next = now + samples;
      const float yaw = yaws[now], speed = speeds[now], rate = rates[now];
      float error = way[s] + plans[steps * samples + now] - yaw;
      error -= kTau * std::nearbyint(error / kTau);
      const float wanted_rate = within(c.steering * error, c.max_turn_rate);
      const float x = points[now].real() - c.goal_x, y = points[now].imag() - c.goal_y;
      const float stoppable = std::sqrt(c.braking * (std::sqrt(x * x + y * y) + c.overshoot));
      const float pace = std::min(plans[now], std::max(0.25f + 1.2f * std::cos(error), 0.0f));
      const float wanted_speed = std::min<float>(pace * c.max_speed, stoppable);
      if (step == 0) {
        commands[s] = wanted_speed;
        commands[samples + s] = wanted_rate;
      }
      speeds[next] = speed + within(wanted_speed - speed, c.max_accel * dt);
      rates[next] = rate + within(wanted_rate - rate, c.max_turn_accel * dt);
      const float turn = dt * (0.25f * rate + 0.75f * rates[next]);
      const float stride = dt * (0.25f * speed + 0.75f * speeds[next]);
      const float middle = yaw + 0.5f * turn;
      yaws[next] = yaw + turn;
      points[next] = points[now] + Point(stride * std::cos(middle), stride * std::sin(middle));
    }
  }
}

// Interpolates `tables` [level, cell] of a lane at each sample's place.
extern "C" void read_lane_tables(int levels, int samples, int rows, int columns,
                                 const double* spacing, const Point* centre, const Point* normal,
                                 const Point* robot, const float* tables, float* values) {
  for (int s = 0; s < samples; ++s) {
    const Point point = robot[s];
    int nearest = 0;
    double least = HUGE_VAL;
    for (int row = 0; row < rows; ++row) {
      const double x = point.real() - centre[row].real(), y = point.imag() - centre[row].imag();
      nearest = x * x + y * y < least ? row : nearest;
      least = std::min(least, x * x + y * y);
    }
    const Point local = (point - centre[nearest]) * std::conj(normal[nearest]);
    const double v = std::clamp(nearest - local.imag() / spacing[0], 0.0, rows - 1.001);
    const double u = std::clamp(local.real() / spacing[1] + columns / 2, 0.0, columns - 1.001);
    const int row = v, column = u;
    const float up = v - row, left = u - column;
    for (int level = 0; level < levels; ++level) {
      const float* low = tables + (level * rows + row) * columns + column;
      const float* high = low + columns;
      values[level * samples + s] = (1 - up) * ((1 - left) * low[0] + left * low[1]) +
                                    up * ((1 - left) * high[0] + left * high[1]);
    }
  }
}
