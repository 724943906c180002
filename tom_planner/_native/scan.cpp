// What one scan adds to those before. The reference is tracking/scan_step.py, with range_image.py
// and scan_memory.py; they explain each number.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "grids.h"
#include "kernel.h"
#include "range_image.h"

namespace {

constexpr double kGrain = 0.01, kCell = 0.05, kWallSlack = 0.1, kBodySlack = 0.1, kLegDepth = 0.1;
constexpr int kSide = 320, kCellsInPatch = 5, kPatches = kSide / kCellsInPatch;
constexpr double kSettled = 2, kOld = 1.2, kLongestMemory = 3, kLeastRecord = 2;
constexpr double kBlindMemory = 300, kLeastToHold = 0.25, kClearlyVisible = 0.03, kSameThing = 0.4;
constexpr double kLeastEvidence = 2, kEvidenceShare = 0.15, kLargestMover = 1.5;

// These three are laid out as in tracking/tables.py.
struct Body {
  Point place;
  double radius, is_person;
};

struct Spot {
  Point place;
  double scanner, born, blind_below, seen_for, unseen_for, is_refuted, is_held;
};

struct Cluster {
  Point centre;
  double radius;
};

class Bodies {
 public:
  Bodies(const Body* bodies, int count) : bodies_(bodies), by_x_(count) {
    std::iota(by_x_.begin(), by_x_.end(), 0);
    std::sort(by_x_.begin(), by_x_.end(),
              [&](int a, int b) { return bodies[a].place.x < bodies[b].place.x; });
    for (int b = 0; b < count; ++b) reach_ = std::max(reach_, bodies[b].radius + kBodySlack);
  }

  // The nearest person whose body holds the point, else the nearest such mover, else -1.
  int at(Point point) const {
    const auto is_left = [&](int b, double x) { return bodies_[b].place.x < x; };
    int found = -1;
    double best = std::numeric_limits<double>::infinity();
    for (auto b = std::lower_bound(by_x_.begin(), by_x_.end(), point.x - reach_, is_left);
         b != by_x_.end() && bodies_[*b].place.x <= point.x + reach_; ++b) {
      const Body& body = bodies_[*b];
      const Point offset = point - body.place;
      const double squared = dot(offset, offset), reach = body.radius + kBodySlack;
      const double rank = squared - 1e3 * body.is_person;
      if (squared < reach * reach && rank < best) best = rank, found = *b;
    }
    return found;
  }

 private:
  const Body* bodies_;
  std::vector<int> by_x_;
  double reach_ = 0;
};

// The square of cells round the robot within which things are remembered.
struct Window {
  double left, bottom;

  explicit Window(Point robot)
      : left(std::floor(robot.x / (kCell * kCellsInPatch)) * kCellsInPatch - kSide / 2),
        bottom(std::floor(robot.y / (kCell * kCellsInPatch)) * kCellsInPatch - kSide / 2) {}

  int cell(Point p) const {
    const double column = std::floor(p.x / kCell) - left, row = std::floor(p.y / kCell) - bottom;
    return column >= 0 && column < kSide && row >= 0 && row < kSide ? row * kSide + column : -1;
  }
};

// One hit for each cell that might be part of a mover.
struct Loose {
  Point place;
  int cell, scanner;
  bool has_moved;

  int patch() const {
    return cell / kSide / kCellsInPatch * kPatches + cell % kSide / kCellsInPatch;
  }
};

bool is_by_wall(const Cells& map, Point p) {
  constexpr Point kAround[] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  const auto is_wall = [&](Point way) {
    return map.is_wall(p + kWallSlack / 2 * way) || map.is_wall(p + kWallSlack * way);
  };
  return map.rows && std::any_of(std::begin(kAround), std::end(kAround), is_wall);
}

// Ages the spots, drops those that are gone, and appends those out of sight to `out`.
void recall(std::vector<Spot>& spots, const std::vector<char>& was_hit, const Window& window,
            const Bodies& bodies, const std::vector<Laser>& lasers, double dt, Point*& out) {
  std::vector<Point> gone;
  std::vector<Spot> kept;
  std::vector<size_t> doubtful;  // among those kept
  int held = 0;
  for (size_t s = 0; s < spots.size(); ++s) {
    Spot spot = spots[s];
    const Laser& laser = lasers[static_cast<int>(spot.scanner)];
    const bool was_live = spot.is_held || spot.unseen_for == 0;
    spot.is_held = false;
    if (was_hit[s]) {
      spot.seen_for += dt, spot.unseen_for = spot.is_refuted = 0;
      spot.blind_below = laser.reach->nearest;
      kept.push_back(spot);
      continue;
    }
    if (window.cell(spot.place) < 0) continue;
    if (spot.seen_for < kSettled && bodies.at(spot.place) >= 0) continue;
    const Sight sight = laser.look(0, spot.place);
    const double nearest = std::min(spot.blind_below, laser.reach->nearest);
    const bool is_missed =
        sight.verdict == kSilent && sight.is_in_arc && sight.range > nearest + kClearlyVisible;
    if ((sight.verdict == kThrough || is_missed) && was_live && sight.range < kBlindZone) {
      gone.push_back(spot.place);
    }
    if (sight.verdict == kThrough) continue;
    spot.is_refuted = is_missed || spot.is_refuted;
    const bool is_blind = sight.range < (sight.is_in_arc ? nearest - 1e-3 : kBlindZone);
    held += spot.is_held = is_blind && !spot.is_refuted && spot.seen_for >= kLeastToHold;
    const double life = std::min(2 * spot.seen_for, kLongestMemory);
    spot.unseen_for += spot.is_held ? dt * life / kBlindMemory : dt;
    if (spot.unseen_for < life && (spot.is_held || sight.verdict != kPresent)) *out++ = spot.place;
    if (!(spot.unseen_for < std::max(life, kLeastRecord))) continue;
    if (spot.is_held || sight.verdict != kShadowed) doubtful.push_back(kept.size());
    kept.push_back(spot);
  }
  if (3 * static_cast<int>(gone.size()) >= held) {
    for (const size_t s : doubtful) {
      Spot& spot = kept[s];
      const auto is_near = [&](Point p) { return length(p - spot.place) < kSameThing; };
      if (std::any_of(gone.begin(), gone.end(), is_near)) spot.is_refuted = true;
    }
  }
  spots.swap(kept);
}

void keep_nearest(std::vector<Spot>& spots, size_t room, Point robot) {
  if (spots.size() <= room) return;
  std::stable_sort(spots.begin(), spots.end(), [&](const Spot& a, const Spot& b) {
    return dot(a.place - robot, a.place - robot) < dot(b.place - robot, b.place - robot);
  });
  spots.resize(room);
}

// Joins the loose hits of touching patches, and gives the clusters of which enough has moved.
int find_clusters(const std::vector<Loose>& loose, const std::vector<Laser>& lasers, int room,
                  Cluster* out) {
  if (std::none_of(loose.begin(), loose.end(), [](const Loose& l) { return l.has_moved; }))
    return 0;
  std::vector<int> labels(kPatches * kPatches), open;
  for (const Loose& hit : loose) labels[hit.patch()] = -1;
  int count = 0;
  for (int first = 0; first < kPatches * kPatches; ++first) {
    if (labels[first] != -1) continue;
    for (labels[first] = ++count, open = {first}; !open.empty();) {
      const int row = open.back() / kPatches, column = open.back() % kPatches;
      open.pop_back();
      for (int r = std::max(row - 1, 0); r <= std::min(row + 1, kPatches - 1); ++r) {
        for (int c = std::max(column - 1, 0); c <= std::min(column + 1, kPatches - 1); ++c) {
          int& label = labels[r * kPatches + c];
          if (label == -1) label = count, open.push_back(r * kPatches + c);
        }
      }
    }
  }
  std::vector<std::vector<const Loose*>> members(count);
  for (const Loose& hit : loose) members[labels[hit.patch()] - 1].push_back(&hit);
  int found = 0;
  for (const auto& hits : members) {
    Point mean{0, 0};
    double moved = 0, half_width = 0, radius = 0;
    for (const Loose* hit : hits)
      mean = mean + 1.0 / hits.size() * hit->place, moved += hit->has_moved;
    if (moved < std::max(kLeastEvidence, kEvidenceShare * hits.size())) continue;
    const Point away = direction(mean - lasers[hits[0]->scanner].poses[0].place);
    for (const Loose* hit : hits) {
      half_width = std::max(half_width, std::abs(cross(away, hit->place - mean)));
    }
    const Point centre = mean + half_width / 2 * away;
    for (const Loose* hit : hits) radius = std::max(radius, length(hit->place - centre));
    if (radius <= kLargestMover && found < room) out[found++] = {centre, radius};
  }
  return found;
}

}  // namespace

extern "C" int64_t scan_step(const int64_t* sizes, const Point* hits, const int64_t* ends,
                             const Pose* poses, float* images, Reach* reaches, const int8_t* cells,
                             const Frame* frame, const Body* listed, Spot* memory, double dt,
                             Point* touches, Point* obstacles, Cluster* clusters, int64_t* counts) {
  const int64_t scanners = sizes[1], body_count = sizes[4], room = sizes[5];
  if (sizes[6] < sizes[0] + room || counts[0] > room || room > UINT16_MAX) return -1;
  const Cells map{cells, sizes[2], sizes[3], *frame};
  const Bodies bodies(listed, body_count);
  const Window window(poses[0].place);
  const double now = poses[0].time;

  std::vector<Spot> spots(memory, memory + counts[0]);
  std::vector<char> was_hit(spots.size()), is_taken(kSide * kSide);
  std::vector<uint16_t> spot_in(kSide * kSide);  // from 1
  for (int s = spots.size(); s > 0; --s) {
    if (const int cell = window.cell(spots[s - 1].place); cell >= 0) spot_in[cell] = s;
  }
  std::vector<Laser> lasers;
  std::vector<Loose> loose;
  std::vector<Point> thinned;
  std::vector<int> touched(body_count);
  std::fill_n(touches, body_count, Point{0, 0});
  Point* out = obstacles;
  for (int64_t scanner = 0, h = 0; scanner < scanners; ++scanner) {
    thinned.clear();
    for (Point last{NAN, NAN}; h < std::min(ends[scanner], sizes[0]); ++h) {
      const Point grain{std::floor(hits[h].x / kGrain), std::floor(hits[h].y / kGrain)};
      if (std::abs(hits[h].x) < 1e9 && std::abs(hits[h].y) < 1e9 && !(grain - last).is_zero()) {
        thinned.push_back(hits[h]);
      }
      last = grain;
    }
    Laser& laser = lasers.emplace_back(Laser{poses + scanner * kImages,
                                             images + scanner * kImages * kBins, reaches + scanner,
                                             scanners == 1});
    laser.take(thinned, dt);
    for (const Point hit : thinned) {
      if (is_by_wall(map, hit)) {
        *out++ = hit;
        continue;
      }
      const int cell = window.cell(hit), known = cell < 0 ? -1 : spot_in[cell] - 1;
      const bool is_settled = known >= 0 && spots[known].seen_for >= kSettled;
      const int body = is_settled ? -1 : bodies.at(hit);
      if (body < 0) *out++ = hit;
      if (body >= 0 && listed[body].is_person) {
        const Point behind = hit + kLegDepth * direction(hit - laser.poses[0].place);
        touches[body] = touches[body] + behind, ++touched[body];
        continue;
      }
      if (cell < 0 || is_taken[cell]) continue;
      is_taken[cell] = true;
      if (!is_settled) {
        const bool is_old = known >= 0 && now - spots[known].born > kOld;
        loose.push_back({hit, cell, static_cast<int>(scanner), !is_old && laser.has_moved(hit)});
      }
      if (body >= 0) continue;
      if (known < 0) {
        spots.push_back({hit, static_cast<double>(scanner), now, 0, 0, 0, 0, 0}),
            was_hit.push_back(1);
      } else {
        spots[known].place = hit, spots[known].scanner = scanner, was_hit[known] = true;
      }
    }
  }
  for (int b = 0; b < body_count; ++b)
    touches[b] = (touched[b] ? 1.0 / touched[b] : NAN) * touches[b];
  counts[1] = out - obstacles;
  for (Spot& spot : spots) spot.scanner = clamped(spot.scanner, 0, scanners - 1);
  recall(spots, was_hit, window, bodies, lasers, dt, out);
  keep_nearest(spots, room, poses[0].place);
  counts[0] = std::copy(spots.begin(), spots.end(), memory) - memory;
  counts[2] = out - obstacles;
  return find_clusters(loose, lasers, sizes[7], clusters);
}

KERNEL(scan_step);
