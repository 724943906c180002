// One walker's interacting multiple model filter. tracking/motion_filter.py is the reference.
#pragma once

#include <algorithm>
#include <cmath>

#include "point.h"

constexpr int kModes = 3;  // steady, manoeuvring, standing
constexpr double kAccelerationDensity[kModes] = {0.005, 0.8, 0.005};
constexpr double kVelocityDecay[kModes] = {1e-6, 1e-6, 5.0};
constexpr double kSwitchRates[kModes][kModes] = {{0, 0.15, 0.03}, {1.0, 0, 0.4}, {0.01, 0.2, 0}};
constexpr double kFirstWeights[kModes] = {0.7, 0.15, 0.15};
constexpr double kFirstVelocityVariance[kModes] = {1.0, 1.0, 0.05};

// What every filter shares of one step in time.
struct Passage {
  double dt, arrivals[kModes][kModes], kept[kModes], reach[kModes];

  explicit Passage(double dt) : dt(dt) {
    for (int from = 0; from < kModes; ++from) {
      const double* rates = kSwitchRates[from];
      const double leaving = rates[0] + rates[1] + rates[2], left = -std::expm1(-leaving * dt);
      for (int to = 0; to < kModes; ++to) {
        arrivals[to][from] = to == from ? 1 - left : rates[to] * left / leaving;
      }
      const double lost = -std::expm1(-kVelocityDecay[from] * dt);
      kept[from] = 1 - lost, reach[from] = lost / kVelocityDecay[from];
    }
  }
};

struct Mode {
  Point position, velocity;
  double weight, pp, pv, vv;
};

struct MotionFilter {
  Mode modes[kModes];

  void start(Point position, double variance) {
    for (int m = 0; m < kModes; ++m) {
      modes[m] = {position, {0, 0}, kFirstWeights[m], variance, 0, kFirstVelocityVariance[m]};
    }
  }

  // The mean and covariance of the modes, each counted `shares` times its weight.
  Mode mixture(const double* shares) const {
    const Point origin = modes[0].position;
    Mode sum{};
    for (int m = 0; m < kModes; ++m) {
      const Mode& mode = modes[m];
      const double weight = shares[m] * mode.weight;
      const Point p = mode.position - origin, v = mode.velocity;
      sum.weight += weight;
      sum.position = sum.position + weight * p, sum.velocity = sum.velocity + weight * v;
      sum.pp += weight * (mode.pp + dot(p, p) / 2);
      sum.pv += weight * (mode.pv + dot(p, v) / 2);
      sum.vv += weight * (mode.vv + dot(v, v) / 2);
    }
    const double scale = 1 / sum.weight;
    const Point p = scale * sum.position, v = scale * sum.velocity;
    return {origin + p, v, sum.weight, scale * sum.pp - dot(p, p) / 2,
            scale * sum.pv - dot(p, v) / 2, scale * sum.vv - dot(v, v) / 2};
  }

  Mode blend() const {
    constexpr double kAll[kModes] = {1, 1, 1};
    return mixture(kAll);
  }

  void predict(const Passage& passage) {
    const MotionFilter before = *this;
    const double dt = passage.dt;
    for (int m = 0; m < kModes; ++m) {
      Mode& mode = modes[m] = before.mixture(passage.arrivals[m]);
      const double kept = passage.kept[m], reach = passage.reach[m];
      const double added = kAccelerationDensity[m] * dt, carried = mode.pv + reach * mode.vv;
      mode.position = mode.position + reach * mode.velocity;
      mode.velocity = kept * mode.velocity;
      mode.pp += reach * (mode.pv + carried) + added * dt * dt / 3;
      mode.pv = kept * carried + added * dt / 2;
      mode.vv = kept * kept * mode.vv + added;
    }
  }

  void see_position(Point position, double variance) { correct(true, position, variance); }
  void see_velocity(Point velocity, double variance) { correct(false, velocity, variance); }

 private:
  void correct(bool is_position, Point measured, double variance) {
    double surprises[kModes], total = 0;
    for (int m = 0; m < kModes; ++m) {
      Mode& mode = modes[m];
      const Point error = measured - (is_position ? mode.position : mode.velocity);
      const double with_p = is_position ? mode.pp : mode.pv;
      const double with_v = is_position ? mode.pv : mode.vv;
      const double precision = 1 / ((is_position ? with_p : with_v) + variance);
      mode.position = mode.position + with_p * precision * error;
      mode.velocity = mode.velocity + with_v * precision * error;
      mode.pp -= with_p * precision * with_p;
      mode.pv -= with_p * precision * with_v;
      mode.vv -= with_v * precision * with_v;
      mode.weight *= precision;
      surprises[m] = precision * dot(error, error) / 2;
    }
    const double least = *std::min_element(surprises, surprises + kModes);
    for (int m = 0; m < kModes; ++m) {
      total += modes[m].weight = modes[m].weight * std::exp(least - surprises[m]) + 1e-12;
    }
    for (Mode& mode : modes) mode.weight /= total;
  }
};
