// What people do along each sampled motion, and what that costs. The twins, and the meaning of
// every term, are in navigation/: closeness.py and giving_way.py. The robot's points and people's
// swerves are [xy, time, sample].

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace {

using Point = std::complex<float>;

struct Prices {
  float reach, space, discomfort, contact, depth, lingering, slip, bow, bow_steps, bow_reach;
};

struct Manner {
  float step, look_ahead, room, slowness, fastest, blend, ambiguity, braking, hurry, return_rate;
  float wall_softness, lag_cost, swerve_cost, patch_spacing;
};

// These have no branch, which would stop vectorisation.
inline float positive(float value) { return 0.5f * (value + std::fabs(value)); }
inline float at_most(float value, float limit) { return limit - positive(limit - value); }
inline float share(float value) { return at_most(positive(value), 1.0f); }
inline float length(float x, float y) { return std::sqrt(x * x + y * y); }

template <bool kSwerves>
void add_step(int samples, int plane, const Prices c, const float* robot, const float* swerves,
              const float* under_way, Point from, Point stride, float spread, float weight,
              float* __restrict costs) {
  const float per_space = 1 / c.space, per_depth = 1 / c.depth, per_bow = 1 / c.bow_reach;
  const float bow = c.bow * std::abs(stride);
  const Point ahead = stride * c.bow_steps;
  for (int s = 0; s < samples; ++s) {
    float x = robot[s] - from.real(), y = robot[plane + s] - from.imag(), error = spread;
    float dx = robot[samples + s] - robot[s] - stride.real();
    float dy = robot[plane + samples + s] - robot[plane + s] - stride.imag();
    if constexpr (kSwerves) {
      const float next_x = swerves[samples + s], next_y = swerves[plane + samples + s];
      x -= swerves[s];
      y -= swerves[plane + s];
      dx -= next_x - swerves[s];
      dy -= next_y - swerves[plane + s];
      error += c.slip * at_most(length(next_x, next_y), 1.0f);
    }
    const float along = share(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-9f));
    x += along * dx;
    y += along * dy;
    const float gap = length(x, y) - c.reach;
    const float intrusion = share(1 - gap * per_space), doubt = share(1 - gap / error);
    const float contact = doubt * doubt + positive(-gap * per_depth);
    const float passing = c.discomfort * intrusion * intrusion + c.contact * contact;
    const float in_front = positive(1 - length(x - ahead.real(), y - ahead.imag()) * per_bow);
    const float cost = passing * (length(dx, dy) + c.lingering) + bow * in_front * in_front;
    costs[s] += cost * weight * under_way[s];
  }
}

// Updates each sample's departure, and gives the move that the person then wants.
void steer(int samples, int plane, const Manner c, const float* robot, const float* swerves,
           Point from, Point stride, Point heading, float gain, float* __restrict departures_x,
           float* __restrict departures_y, float* __restrict moves_x, float* __restrict moves_y) {
  const float hx = heading.real(), hy = heading.imag(), per_step = 1 / c.step;
  for (int s = 0; s < samples; ++s) {
    const float x = from.real() + swerves[s] - robot[s];
    const float y = from.imag() + swerves[plane + s] - robot[plane + s];
    const float vx = (stride.real() - robot[samples + s] + robot[s]) * per_step;
    const float vy = (stride.imag() - robot[plane + samples + s] + robot[plane + s]) * per_step;
    const float time =
        at_most(positive(-(x * vx + y * vy) / (vx * vx + vy * vy + 1e-6f)), c.look_ahead);
    const float miss_x = x + vx * time, miss_y = y + vy * time, miss = length(miss_x, miss_y);
    const float urge = at_most(gain * positive(c.room - miss) / (time + c.slowness), c.fastest);
    const float away = urge / length(miss, c.ambiguity);
    const float brake = urge * c.braking * (0.5f - std::copysign(0.5f, x * hx + y * hy));
    float dx = departures_x[s] + c.blend * (away * miss_x - brake * hx - departures_x[s]);
    float dy = departures_y[s] + c.blend * (away * miss_y - brake * hy - departures_y[s]);
    const float too_fast = positive(dx * hx + dy * hy - c.hurry);
    departures_x[s] = dx -= too_fast * hx;
    departures_y[s] = dy -= too_fast * hy;
    const float back = c.return_rate * (swerves[plane + s] * hx - swerves[s] * hy);
    moves_x[s] = stride.real() + c.step * (dx + back * hy);
    moves_y[s] = stride.imag() + c.step * (dy - back * hx);
  }
}

float interpolate(const float* patch, int rows, int columns, float u, float v) {
  u = std::min(std::max(0.0f, u), columns - 1.001f);
  v = std::min(std::max(0.0f, v), rows - 1.001f);
  const int column = u, row = v;
  const float *low = patch + row * columns + column, *high = low + columns;
  const float below = low[0] + (u - column) * (low[1] - low[0]);
  const float above = high[0] + (u - column) * (high[1] - high[0]);
  return below + (v - row) * (above - below);
}

}  // namespace

// `by_step` is [(spread, weight), path, step]. `swerves` holds one set for each path, or is null.
extern "C" void closeness_cost(int paths, int steps, int samples, const Prices* prices,
                               const float* robot, const float* under_way, const Point* people,
                               const float* by_step, float* costs, const float* swerves) {
  const int plane = (steps + 1) * samples;
  const auto add = swerves ? add_step<true> : add_step<false>;
  for (int path = 0; path < paths; ++path) {
    for (int step = 0; step < steps; ++step) {
      const Point* person = people + path * (steps + 1) + step;
      const int now = step * samples, term = path * steps + step;
      add(samples, plane, *prices, robot + now, swerves ? swerves + 2 * plane * path + now : nullptr,
          under_way + now, person[0], person[1] - person[0], by_step[term],
          by_step[paths * steps + term], costs);
    }
  }
}

// `by_step` is [(gain, clearance needed), step]. `frame` is the patch's corner and direction.
extern "C" void give_way(int steps, int samples, int rows, int columns, const Manner* manner,
                         const float* robot, const float* under_way, const Point* path,
                         const float* by_step, const Point* frame, const float* patch,
                         float* swerves, float* __restrict delays) {
  const Manner c = *manner;
  const int plane = (steps + 1) * samples;
  const Point to_nodes = std::conj(frame[1]) / c.patch_spacing;
  std::vector<float> dx(samples), dy(samples), move_x(samples), move_y(samples);
  for (int step = 0; step < steps; ++step, robot += samples, swerves += samples) {
    const Point stride = path[step + 1] - path[step], heading = std::polar(1.0f, std::arg(stride));
    const Point from = path[step] - frame[0];
    steer(samples, plane, c, robot, swerves, path[step], stride, heading, by_step[step], dx.data(),
          dy.data(), move_x.data(), move_y.data());
    for (int s = 0; rows && s < samples; ++s) {
      const float x = from.real() + swerves[s] + move_x[s];
      const float y = from.imag() + swerves[plane + s] + move_y[s];
      const float ahead = x * to_nodes.real() - y * to_nodes.imag();
      const float left = x * to_nodes.imag() + y * to_nodes.real();
      const float spare = interpolate(patch, rows, columns, ahead, left) - by_step[steps + step];
      const float freedom = share(spare / c.wall_softness);
      move_x[s] *= freedom;
      move_y[s] *= freedom;
    }
    for (int s = 0; s < samples; ++s) {
      const float x = move_x[s] - stride.real(), y = move_y[s] - stride.imag();
      swerves[samples + s] = swerves[s] + x;
      swerves[plane + samples + s] = swerves[plane + s] + y;
      const float gained = x * heading.real() + y * heading.imag();
      const float lost = c.swerve_cost * length(dx[s], dy[s]) - c.lag_cost * gained;
      delays[s] += under_way[step * samples + s] * lost;
    }
  }
}
