// The bank of models of a base. control/latency_models.py is the reference, and explains it.

#include <algorithm>
#include <vector>

#include "kernel.h"
#include "point.h"

namespace {

constexpr double kHistory = 2, kLever = 0.4, kUnderWay = 0.25, kWashout = 0.5, kMemory = 6;
constexpr double kEnough = 0.01, kGoodFit = 0.85, kSimpler = 0.004;

struct Velocity {
  double linear, lateral, angular;

  Point packed() const { return {linear + lateral, kLever * angular}; }
};

struct Sent {
  double time;
  Velocity command;
  Point integral;
};

struct Totals {
  Point mean;
  double power, unused;
};

Point integral_at(const Sent* first, const Sent* last, double time) {
  while (last != first && last->time > time) --last;
  if (time < first->time && !(length({first->command.linear, first->command.lateral}) > kUnderWay)) {
    return first->integral;
  }
  return last->integral + std::max(time - last->time, -kHistory) * last->command.packed();
}

}  // namespace

extern "C" int64_t match_models(const int64_t* sizes, const Sent* sent, double t,
                                const Velocity* velocity, int64_t restarts, const double* lags,
                                const double* delays, Point* models, double* with_measured,
                                Totals* totals) {
  const int64_t lag_count = sizes[1], delay_count = sizes[2], count = lag_count * delay_count;
  if (!sizes[0] || !count) return -1;
  const Sent* last = sent + sizes[0] - 1;
  const Point measured = velocity->packed();
  const double dt = t - last->time, washes = -std::expm1(-dt / kWashout);
  Point* means = models + count;
  double* squares = with_measured + count;
  if (restarts) {
    totals->mean = (length(measured) > kUnderWay) * measured;
    std::fill(models, means + count, totals->mean);
  }
  std::vector<Point> heard(delay_count), changes(count);
  for (int64_t d = 0; d < delay_count; ++d) {
    heard[d] = 1 / dt * (integral_at(sent, last, t - delays[d]) -
                         integral_at(sent, last, last->time - delays[d]));
  }
  for (int64_t lag = 0, i = 0; lag < lag_count; ++lag) {
    const double follows = -std::expm1(-dt / (lags[lag] + 1e-9));
    for (int64_t d = 0; d < delay_count; ++d, ++i) {
      models[i] = models[i] + follows * (heard[d] - models[i]);
      changes[i] = models[i] - means[i];
      means[i] = means[i] + washes * changes[i];
    }
  }
  const Point change = measured - totals->mean;
  totals->mean = totals->mean + washes * change;
  const double power = dot(change, change) * dt;
  if (power < 1e-5 && length(changes[0]) < 0.01) return -1;

  const double keeps = std::exp(-power / kMemory);
  totals->power = totals->power * keeps + power;
  int64_t best = -1;
  double best_score = -1e9, best_fit = 0;
  for (int64_t lag = 0, i = 0; lag < lag_count; ++lag) {
    for (int64_t d = 0; d < delay_count; ++d, ++i) {
      with_measured[i] = with_measured[i] * keeps + dot(changes[i], change) * dt;
      squares[i] = squares[i] * keeps + dot(changes[i], changes[i]) * dt;
      const double along = std::max(with_measured[i], 0.0);
      const double fit = along * along / (squares[i] * totals->power + 1e-12);
      const double score = fit - kSimpler * (delays[d] + lags[lag]);
      if (score > best_score) best = i, best_score = score, best_fit = fit;
    }
  }
  return totals->power > kEnough && best_fit > kGoodFit ? best : -1;
}

KERNEL(match_models);
