// The loops over sampled motions. Their twins, and the meaning of every term, are in navigation/:
// rollouts.py, closeness.py and encounter_game.py. Points are pairs of doubles, and the sample is
// the last axis of every array.

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace {

using Point = std::complex<double>;

constexpr float kTau = 6.28318531f;

struct Limits {
  double step, max_speed, max_turn_rate, max_accel, max_turn_accel;
  double steering, braking, overshoot, goal_x, goal_y;
};

struct Prices {
  float contact_distance, space, discomfort, contact, depth, lingering;
};

inline float within(float value, float limit) { return std::min(std::max(value, -limit), limit); }

// These two have no branch, which would stop vectorisation.
inline float positive(float value) { return 0.5f * (value + std::fabs(value)); }
inline float share(float value) { return 1.0f - positive(1.0f - positive(value)); }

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
      const float pace = std::min(plans[now], positive(0.25f + 1.2f * std::cos(error)));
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

// `costs` is [path, step, sample], `spread` is [path, step] and `fading` is [step].
extern "C" void closeness_costs(int paths, int steps, int samples, const Prices* prices,
                                const Point* robot, const Point* people, const float* spread,
                                const float* fading, float* __restrict costs) {
  const Prices c = *prices;
  std::vector<float> xs((steps + 1) * samples), ys(xs.size());
  for (size_t i = 0; i < xs.size(); ++i) {
    xs[i] = robot[i].real() - robot[0].real();
    ys[i] = robot[i].imag() - robot[0].imag();
  }
  const float per_space = 1 / c.space, per_depth = 1 / c.depth;
  for (int path = 0; path < paths; ++path) {
    for (int step = 0; step < steps; ++step, costs += samples) {
      const Point* person = people + path * (steps + 1) + step;
      const std::complex<float> from(person[0] - robot[0]), move(person[1] - person[0]);
      const float *x0 = &xs[step * samples], *y0 = &ys[step * samples];
      const float per_spread = 1 / spread[path * steps + step], weight = fading[step];
      for (int s = 0; s < samples; ++s) {
        const float x = x0[s] - from.real(), y = y0[s] - from.imag();
        const float dx = x0[samples + s] - x0[s] - move.real();
        const float dy = y0[samples + s] - y0[s] - move.imag();
        const float length = dx * dx + dy * dy;
        const float along = share(-(x * dx + y * dy) / (length + 1e-9f));
        const float near_x = x + along * dx, near_y = y + along * dy;
        const float gap = std::sqrt(near_x * near_x + near_y * near_y) - c.contact_distance;
        const float intrusion = share(1 - gap * per_space), doubt = share(1 - gap * per_spread);
        const float contact = doubt * doubt + positive(-gap * per_depth);
        costs[s] = (c.discomfort * intrusion * intrusion + c.contact * contact) *
                   (std::sqrt(length) + c.lingering) * weight;
      }
    }
  }
}

// Interpolates `tables` [level, time, cell] of a lane at `robot` [time, sample].
extern "C" void read_lane_tables(int levels, int times, int samples, int rows, int columns,
                                 const double* spacing, const Point* centre, const Point* normal,
                                 const Point* robot, const float* tables, float* values) {
  for (int time = 0; time < times; ++time) {
    for (int s = 0; s < samples; ++s) {
      const Point point = robot[time * samples + s];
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
        const float* low = tables + ((level * times + time) * rows + row) * columns + column;
        const float* high = low + columns;
        values[(level * times + time) * samples + s] =
            (1 - up) * ((1 - left) * low[0] + left * low[1]) +
            up * ((1 - left) * high[0] + left * high[1]);
      }
    }
  }
}
