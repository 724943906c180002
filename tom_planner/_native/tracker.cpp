// One step of the tracker. tracking/tracker_step.py is the reference, and explains each number.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "assignment.h"
#include "estimate.h"
#include "grids.h"
#include "kernel.h"
#include "motion_filter.h"

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kMaxTracks = 1000, kConfirmingHits = 3;
constexpr double kCoast = 1, kLongestPrediction = 2, kLongGap = 0.45, kDoubt = 0.25;
constexpr double kGateSigmas = 4, kGateSlack = 0.3, kStaleGate = 0.8, kStaleGateTime = 0.6;
constexpr double kNewTrackCost = 6, kCloseCall = 2;
constexpr double kSameIdBonus = 1.5, kConfirmedBonus = 1.5, kInWallPenalty = 9, kSameBody = 0.3;
constexpr double kDriftMemory = 0.7, kDriftSlack = 0.12, kUsualMemory = 1;
constexpr double kLeastNoise = 0.015, kMostNoise = 0.3, kNoiseMemory = 150;
constexpr double kGivenVelocityNoise = 0.2, kMostDisagreement = 0.3;
constexpr double kHiddenWalking = 3, kHiddenStanding = 8, kLongestUnseen = 20, kStandingSpeed = 0.3;
constexpr double kShadow = 0.35, kLaserNoise = 0.08, kOldestTouch = 0.6;

// These are laid out as in tracking/tables.py and coasting.py.
struct Detection {
  Point position, velocity;
  double name, radius, group;
};

struct Record {
  double key, name, radius, group, born, hits, seen_at, gap, doubted_at, missed_for, held_at;
  double touched_at, is_measured;
  Point seen, step, drift, usual, touched;
  MotionFilter filter;
};

struct Totals {
  double count, next_key, variance, noise_samples, disagreement, period;
};

struct View {
  Point place;
  double yaw, half_angle, range;
};

struct Step {
  Record* records;
  Totals& totals;
  const Cells& map;
  double now, dt;
  std::vector<Detection> detections;
  int count = totals.count;
  std::vector<int> matches = {};  // each track's detection, or -1
  std::vector<char> is_spent = {};  // the detection starts no track

  void associate() {
    const int listed = detections.size();
    is_spent.resize(listed);
    for (int d = 0; d < listed; ++d) is_spent[d] = map.is_wall(detections[d].position);
    std::vector<Pair> pairs;
    std::vector<int> starts(count + 1);
    for (int t = 0; t < count; ++t) {
      const Record& track = records[t];
      const Mode expected = track.filter.blend();
      const double variance = expected.pp + totals.variance;
      double gate = kGateSigmas * std::sqrt(variance) + kGateSlack;
      if (now - dt - track.seen_at > kCoast) {
        gate = std::min(gate, kStaleGate + kStaleGateTime * length(track.usual));
      }
      const auto is_left = [](const Detection& d, double x) { return d.position.x < x; };
      auto d = std::lower_bound(detections.begin(), detections.end(), expected.position.x - gate,
                                is_left);
      for (; d != detections.end() && d->position.x <= expected.position.x + gate; ++d) {
        const Point error = d->position - expected.position;
        if (dot(error, error) > gate * gate) continue;
        const int index = d - detections.begin();
        const double score = kNewTrackCost - std::log(variance) -
                             4 * std::log1p(dot(error, error) / (6 * variance)) +
                             kSameIdBonus * (d->name != 0 && d->name == track.name) +
                             kConfirmedBonus * (track.hits >= kConfirmingHits) -
                             kInWallPenalty * is_spent[index];
        if (score > 0) pairs.push_back({t, index, score});
      }
      starts[t + 1] = pairs.size();
    }
    matches = best_assignment(pairs, starts, listed);
    note_close_calls(pairs);
  }

  void note_close_calls(const std::vector<Pair>& pairs) {
    std::vector<double> of_track(count), of_detection(detections.size());
    std::vector<int> winners(detections.size(), -1);
    for (const Pair& pair : pairs) {
      if (matches[pair.row] != pair.column) continue;
      of_track[pair.row] = of_detection[pair.column] = pair.score, winners[pair.column] = pair.row;
    }
    for (const Pair& pair : pairs) {
      const double to_beat = std::max(of_track[pair.row], of_detection[pair.column]);
      if (matches[pair.row] == pair.column || !(pair.score > to_beat - kCloseCall)) continue;
      records[pair.row].doubted_at = now;
      if (winners[pair.column] >= 0) records[winners[pair.column]].doubted_at = now;
    }
  }

  void merge_twins() {
    const int listed = detections.size();
    std::vector<int> owners(listed, -1);
    for (int t = 0; t < count; ++t) {
      if (matches[t] >= 0) owners[matches[t]] = t, is_spent[matches[t]] = false;
    }
    const auto rank = [&](int d) { return owners[d] < 0 ? 0 : records[owners[d]].hits; };
    const std::vector<Detection> given = detections;
    for (int a = 0; a < listed; ++a) {
      for (int b = a + 1; b < listed && given[b].position.x <= given[a].position.x + kSameBody;
           ++b) {
        const Point apart = given[a].position - given[b].position;
        if (dot(apart, apart) > kSameBody * kSameBody || is_spent[a] || is_spent[b]) continue;
        const int kept = rank(b) > rank(a) ? b : a, twin = a + b - kept;
        if (rank(twin) >= kConfirmingHits) continue;
        detections[kept].position = 0.5 * (detections[kept].position + detections[twin].position);
        is_spent[twin] = true;
        if (owners[twin] >= 0)
          matches[owners[twin]] = -1, records[owners[twin]].missed_for = kInfinity;
      }
    }
  }

  // Records the detections, learns from them, and zeroes the given velocities that are wrong.
  void measure() {
    double excess = 0, samples = 0, offered = 0, wrong = 0;
    for (int t = 0; t < count; ++t) {
      if (matches[t] < 0) continue;
      Record& track = records[t];
      Detection& detection = detections[matches[t]];
      const double gap = now - track.seen_at;
      const bool has_same_id = detection.name != 0 && detection.name == track.name;
      if (gap > std::max(kLongGap, 1.5 * totals.period) && !has_same_id) track.doubted_at = now;
      if (detection.name != 0) track.name = detection.name;
      if (detection.radius != 0) track.radius = detection.radius;
      track.group = detection.group;
      is_spent[matches[t]] = true;
      if (!(dt > 0)) continue;
      const Point step = detection.position - track.seen;
      if (std::max(gap, track.gap) < 2.5 * totals.period) {
        const double ratio = gap / track.gap;
        const Point bend = step - ratio * track.step;
        const double sample = dot(bend, bend) / (4 * (1 + ratio + ratio * ratio));
        excess += std::min(sample, 5 * totals.variance) - totals.variance, ++samples;
      }
      ++track.hits, track.seen_at = track.held_at = now, track.seen = detection.position;
      track.gap = gap, track.step = step, track.missed_for = 0, track.is_measured = 1;
      if (detection.velocity.is_zero()) {
        track.drift = {0, 0};
        continue;
      }
      track.drift = std::exp(-gap / kDriftMemory) * track.drift + step - gap * detection.velocity;
      ++offered;
      if (length(track.drift) > 3 * std::sqrt(totals.variance) + kDriftSlack) {
        detection.velocity = {0, 0}, ++wrong;
      }
    }
    if (samples) {
      totals.noise_samples = std::min(totals.noise_samples, kNoiseMemory) + samples;
      totals.variance = std::clamp(totals.variance + excess / totals.noise_samples,
                                   kLeastNoise * kLeastNoise, kMostNoise * kMostNoise);
    }
    if (offered) totals.disagreement += totals.period * (wrong / offered - totals.disagreement);
  }

  void start_tracks() {
    for (size_t d = 0; d < detections.size(); ++d) {
      if (is_spent[d]) continue;
      const Detection& detection = detections[d];
      Record& track = records[count++] = Record{};
      track.key = totals.next_key++, track.name = detection.name, track.group = detection.group;
      track.radius = detection.radius, track.seen = detection.position;
      track.born = track.seen_at = track.held_at = now, track.hits = track.is_measured = 1;
      track.gap = kInfinity, track.doubted_at = track.touched_at = -kInfinity;
      track.filter.start(detection.position, totals.variance);
      matches.push_back(d);
    }
  }

  void correct() {
    const double velocity_variance =
        kGivenVelocityNoise * kGivenVelocityNoise * std::max(1.0, 0.1 / totals.period);
    for (int t = 0; t < count; ++t) {
      Record& track = records[t];
      if (!track.is_measured) continue;
      if (track.hits > 1) track.filter.see_position(track.seen, totals.variance);
      const Point given = detections[matches[t]].velocity;
      if (!given.is_zero() && totals.disagreement <= kMostDisagreement) {
        track.filter.see_velocity(given, velocity_variance);
      }
      const double share = std::min(std::max(track.gap / kUsualMemory, 3 / track.hits), 1.0);
      track.usual = track.usual + share * (track.filter.blend().velocity - track.usual);
    }
  }

  bool is_hidden(const Record& track, Point place, const View& view) const {
    if (!(view.range > 0) || map.has_wall_between(track.seen, place)) return false;
    const Point sight = place - view.place, heading{std::cos(view.yaw), std::sin(view.yaw)};
    const double range = length(sight);
    const double bearing = std::atan2(cross(heading, sight), dot(heading, sight));
    if (range > view.range || std::abs(bearing) > view.half_angle) return true;
    for (int t = 0; t < count; ++t) {
      const Point other = records[t].seen - view.place;
      const bool is_between =
          dot(other, sight) > 0 && dot(other, sight) < range * (range - kShadow);
      const bool is_in_line = std::abs(cross(other, sight)) < kShadow * range;
      if (records[t].is_measured && is_between && is_in_line) return true;
    }
    return map.has_wall_between(view.place, place);
  }

  void coast(const View& view) {
    for (int t = 0; t < count; ++t) {
      Record& track = records[t];
      if (track.is_measured) continue;
      const Mode expected = track.filter.blend();
      if (track.hits < kConfirmingHits || !is_hidden(track, expected.position, view)) {
        track.missed_for += dt;
      } else if (std::abs(now - track.touched_at) < kOldestTouch) {
        track.filter.see_position(track.touched + (now - track.touched_at) * expected.velocity,
                                  kLaserNoise * kLaserNoise);
        track.held_at = now, track.touched_at = -kInfinity;
      }
    }
  }

  void end_lost_tracks() {
    const double life = std::max(kCoast, 5 * totals.period) + 1e-3;
    const auto is_lost = [&](const Record& track) {
      const double hidden = length(track.usual) < kStandingSpeed ? kHiddenStanding : kHiddenWalking;
      return !(track.missed_for < (track.hits >= kConfirmingHits ? life : life / 2) &&
               now - track.held_at < hidden && now - track.seen_at < kLongestUnseen);
    };
    count = std::remove_if(records, records + count, is_lost) - records;
    if (count <= kMaxTracks) return;
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return records[a].seen_at > records[b].seen_at; });
    for (int i = kMaxTracks; i < count; ++i) records[order[i]].missed_for = kInfinity;
    count = std::remove_if(records, records + count, is_lost) - records;
  }
};

}  // namespace

extern "C" int64_t tracker_step(const int64_t* sizes, Record* records, Totals* totals,
                                const Detection* detections, const int8_t* cells,
                                const Frame* frame, const View* view, int64_t looks, double now,
                                double dt, double t, Estimate* estimates) {
  if (totals->count + sizes[1] > sizes[0]) return -1;
  for (int i = 0; i < totals->count; ++i) records[i].is_measured = 0;
  if (looks) {
    const Cells map{cells, sizes[2], sizes[3], *frame};
    Step step{records, *totals, map, now, dt, {detections, detections + sizes[1]}};
    if (dt > 0) {
      const Passage passage(dt);
      for (int i = 0; i < step.count; ++i) records[i].filter.predict(passage);
    }
    step.associate();
    step.merge_twins();
    step.measure();
    step.start_tracks();
    step.correct();
    if (dt > 0) step.coast(*view);
    step.end_lost_tracks();
    totals->count = step.count;
  }
  const double ahead = std::clamp(t - now, -kLongestPrediction, kLongestPrediction);
  for (int i = 0; i < totals->count; ++i) {
    const Record& track = records[i];
    const Mode mean = track.filter.blend();
    const double variance = mean.pp + ahead * (2 * mean.pv + ahead * mean.vv);
    estimates[i] = {mean.position + ahead * mean.velocity,
                    mean.velocity, track.seen, track.usual,
                    track.key, track.name, track.radius, track.group,
                    std::sqrt(mean.vv), std::sqrt(std::max(variance, 0.0)),
                    std::max(t - track.born, 0.0), track.seen_at, track.is_measured,
                    static_cast<double>(track.hits >= kConfirmingHits),
                    static_cast<double>(now - track.doubted_at < kDoubt)};
  }
  return totals->count;
}

KERNEL(tracker_step);
