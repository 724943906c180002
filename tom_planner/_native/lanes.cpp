// The best response in a lane game. navigation/lane_game.py defines the game and has the twin.
//
// The person never walks backwards, so the states of one person row (a slab) depend only on
// themselves and on later slabs. Slabs are solved last to first, several robot cells at a time:
//
// 1. Back every action up with the slab's own values read as 0. No value is above 0, so this is
//    exact for an action that leaves the slab, and an upper bound for one that may stay (a loop).
// 2. Iterate the few loops whose bound beats the best way out.
// 3. Add the slab's values to the Q of every loop.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace {

constexpr int kActions = 12;
constexpr int kWidth = 4;  // one register of SSE or NEON
constexpr int kMaxSweeps = 5000;
constexpr float kPessimistic = -1000.0f;  // rising from below settles like a shortest path

typedef float Floats __attribute__((vector_size(4 * kWidth)));
typedef int32_t Mask __attribute__((vector_size(4 * kWidth)));

inline bool any(Mask mask) {
  uint64_t halves[2];
  std::memcpy(halves, &mask, sizeof mask);
  return halves[0] | halves[1];
}

inline Floats larger(Floats a, Floats b) { return a > b ? a : b; }
inline Floats positive(Floats value) { return larger(value, Floats{}); }

inline Floats load(const float* from, int count) {
  Floats value = {};
  if (count == kWidth) std::memcpy(&value, from, sizeof value);
  else for (int i = 0; i < count; ++i) value[i] = from[i];
  return value;
}

inline void store(float* to, int count, Floats value) {
  if (count == kWidth) std::memcpy(to, &value, sizeof value);
  else for (int i = 0; i < count; ++i) to[i] = value[i];
}

inline Floats gather(const float* from, const int32_t* at) {
  return Floats{from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
}

struct Terms {
  float contact, space, discomfort, overlap, other_weight, discount, tolerance, impossible;
};

struct Lane {
  int rows, columns, actions;
  const float* points;
  const int32_t* successor;
  const float* regret;
};

// Neighbouring cells of the robot's lane, or one cell of the person's lane repeated.
struct Cells {
  Floats x, y, stride;
  Mask present;
  Floats dx[kActions], dy[kActions], reward[kActions];
  int32_t next[kActions][kWidth];  // the successor's share of the state index
  int first, count;
};

std::vector<Cells> group(const Lane& lane, int step, int scale, float impossible) {
  const int total = lane.rows * lane.columns;
  std::vector<Cells> groups((total + step - 1) / step);
  for (size_t g = 0; g < groups.size(); ++g) {
    Cells& cells = groups[g];
    cells.first = g * step;
    cells.count = std::min(step, total - cells.first);
    for (int i = 0; i < kWidth; ++i) {
      const int c = cells.first + std::min(i, cells.count - 1);
      const float x = lane.points[2 * c], y = lane.points[2 * c + 1];
      float stride = 0;
      for (int a = 0; a < lane.actions; ++a) {
        const bool possible = lane.successor[a * total + c] >= 0;
        const int to = possible ? lane.successor[a * total + c] : c;
        const float dx = lane.points[2 * to] - x, dy = lane.points[2 * to + 1] - y;
        cells.dx[a][i] = dx;
        cells.dy[a][i] = dy;
        cells.reward[a][i] = possible ? -lane.regret[a * total + c] : impossible;
        cells.next[a][i] = to * scale;
        stride = std::max(stride, dx * dx + dy * dy);
      }
      cells.x[i] = x;
      cells.y[i] = y;
      cells.stride[i] = std::sqrt(stride);
      cells.present[i] = -(c < total - lane.columns);
    }
  }
  return groups;
}

// Takes the closeness along each own step off `q`, with the other playing `played` by `chance`.
inline void charge_closeness(const Terms& terms, const Cells& own, int actions, const Cells& other,
                             int played, Floats chance, Floats* __restrict q) {
  const Floats x = own.x - other.x, y = own.y - other.y;
  const Floats their_dx = other.dx[played], their_dy = other.dy[played];
  const Floats mid_x = x - 0.5f * their_dx, mid_y = y - 0.5f * their_dy;
  const float range = terms.contact + terms.space;
  const Floats limit = range + own.stride + 0.5f * other.stride;
  const Mask near = own.present & other.present & (chance > 0) &
                    (mid_x * mid_x + mid_y * mid_y <= limit * limit);
  if (!any(near)) return;
  const Floats weight = near ? chance : Floats{};
  const Floats discomfort = weight * (terms.discomfort / (terms.space * terms.space));
  const Floats overlap = weight * terms.overlap;
  for (int a = 0; a < actions; ++a) {
    const Floats dx = own.dx[a] - their_dx, dy = own.dy[a] - their_dy;
    const Floats when = (x * dx + y * dy) / (dx * dx + dy * dy + 1e-9f);
    const Floats share = positive(-larger(when, Floats{} - 1.0f));
    const Floats near_x = x + share * dx, near_y = y + share * dy;
    Floats distance = near_x * near_x + near_y * near_y;
    for (int i = 0; i < kWidth; ++i) distance[i] = std::sqrt(distance[i]);
    const Floats intrusion = positive(range - distance);
    q[a] -= discomfort * intrusion * intrusion + overlap * positive(terms.contact - distance);
  }
}

// An action of the other player that has some chance in a group of states.
struct Played {
  Floats weight;  // the chance, discounted
  int action;
};

// A group of states in which some action may stay in the slab.
struct Waiting {
  const Cells *robot, *person;
  int first_played, end_played;
};

// An action whose value waits for states of its own slab: base + Σ weight · values[target].
struct Loop {
  int32_t state, first_link, end_link;
  float base, self_weight;
};

struct Link {
  int32_t target;
  float weight;
};

template <bool kRobotPlays>
class Solver {
 public:
  Solver(const Terms& terms, const Lane& robot, const Lane& person, const float* policy, float* q)
      : terms_(terms),
        robot_cells_(robot.rows * robot.columns),
        columns_(person.columns),
        states_(person.rows * person.columns * robot_cells_),
        own_actions_((kRobotPlays ? robot : person).actions),
        other_actions_((kRobotPlays ? person : robot).actions),
        robots_(group(robot, kWidth, 1, terms.impossible)),
        people_(group(person, 1, robot_cells_, terms.impossible)),
        policy_(policy),
        q_(q),
        solved_(states_),
        values_(states_) {}

  bool solve() {
    for (int end = people_.size(); end > 0; end -= columns_) {
      slab_end_ = end * robot_cells_;
      played_.clear();
      waiting_.clear();
      loops_.clear();
      links_.clear();
      for (int cell = end - columns_; cell < end; ++cell)
        for (const Cells& robot : robots_) back_up(robot, people_[cell]);
      std::reverse(loops_.begin(), loops_.end());  // the robot mostly moves on, too
      if (slab_end_ == states_) continue;  // the person has left, so every value is 0
      if (!settle()) return false;
      const int slab_start = (end - columns_) * robot_cells_;
      std::copy(&values_[slab_start], &values_[slab_end_], &solved_[slab_start]);
      for (const Waiting& each : waiting_) add_slab_values(each);
    }
    return true;
  }

 private:
  static int robot_action(int own, int other) { return kRobotPlays ? own : other; }
  static int person_action(int own, int other) { return kRobotPlays ? other : own; }
  bool stays(const Cells& person, int action) const { return person.next[action][0] < slab_end_; }
  int state_of(const Cells& robot, const Cells& person) const {
    return person.first * robot_cells_ + robot.first;
  }

  Floats future(const Cells& robot, const Cells& person, int own, int other) const {
    return gather(solved_.data() + person.next[person_action(own, other)][0],
                  robot.next[robot_action(own, other)]);
  }

  void back_up(const Cells& robot, const Cells& person) {
    const Cells& own = kRobotPlays ? robot : person;
    const Cells& other = kRobotPlays ? person : robot;
    const int state = state_of(robot, person), count = robot.count, actions = own_actions_;
    const size_t states = states_;
    Floats q[kActions];
    Played played[kActions];
    int plays = 0;
    Mask person_stays = {};
    for (int b = 0; b < other_actions_; ++b) {
      const Floats chance = load(policy_ + b * states + state, count);
      if (!any(chance > 0)) continue;
      const Floats weight = terms_.discount * chance;
      const Floats shared = chance * terms_.other_weight * other.reward[b];
      const Floats* so_far = plays ? q : own.reward;
      for (int a = 0; a < actions; ++a)
        q[a] = so_far[a] + (shared + weight * future(robot, person, a, b));
      charge_closeness(terms_, own, actions, other, b, chance, q);
      if (kRobotPlays && stays(person, b)) person_stays |= chance > 0;
      played[plays++] = {weight, b};
    }
    if (!plays) std::copy(own.reward, own.reward + actions, q);

    const Floats lowest = Floats{} + kPessimistic;
    Floats way_out = lowest, best_loop = lowest;
    float* const out = q_ + state;
    for (int a = 0; a < actions; ++a) {
      store(out + a * states, count, q[a]);
      if (!kRobotPlays && stays(person, a)) best_loop = larger(best_loop, q[a]);
      else way_out = larger(way_out, q[a]);
    }
    if (kRobotPlays) {
      best_loop = person_stays ? way_out : lowest;
      way_out = person_stays ? lowest : way_out;
    }
    store(values_.data() + state, count, way_out);
    if (slab_end_ == states_ || (kRobotPlays && !any(person_stays))) return;

    const int first_played = played_.size();
    for (int i = 0; i < plays; ++i) played_.push_back(played[i]);
    waiting_.emplace_back() = {&robot, &person, first_played, first_played + plays};
    if (!any(best_loop > way_out)) return;
    for (int i = 0; i < count; ++i)
      for (int a = 0; a < actions && best_loop[i] > way_out[i]; ++a)
        if (q[a][i] > way_out[i]) add_loop(waiting_.back(), i, a, q[a][i]);
  }

  void add_loop(const Waiting& where, int i, int action, float base) {
    const Cells &robot = *where.robot, &person = *where.person;
    Loop loop{state_of(robot, person) + i, static_cast<int32_t>(links_.size()), 0, base, 0};
    for (int p = where.first_played; p < where.end_played; ++p) {
      const float weight = played_[p].weight[i];
      const int theirs = person_action(action, played_[p].action);
      if (weight == 0 || !stays(person, theirs)) continue;
      const int target =
          person.next[theirs][0] + robot.next[robot_action(action, played_[p].action)][i];
      if (target == loop.state) loop.self_weight += weight;
      else links_.push_back({target, weight});
    }
    loop.end_link = links_.size();
    loops_.push_back(loop);
  }

  bool settle() {
    for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
      float rise = 0;
      for (const Loop& loop : loops_) {
        float value = loop.base;
        for (int i = loop.first_link; i < loop.end_link; ++i)
          value += links_[i].weight * values_[links_[i].target];
        if (loop.self_weight > 0) value /= 1 - loop.self_weight;
        if (value > values_[loop.state]) {
          rise = std::max(rise, value - values_[loop.state]);
          values_[loop.state] = value;
        }
      }
      if (rise <= terms_.tolerance) return true;
    }
    return false;
  }

  void add_slab_values(const Waiting& where) {
    const Cells &robot = *where.robot, &person = *where.person;
    for (int p = where.first_played; p < where.end_played; ++p) {
      const Played played = played_[p];
      for (int a = 0; a < own_actions_; ++a) {
        if (!stays(person, person_action(a, played.action))) continue;
        float* q = q_ + size_t(a) * states_ + state_of(robot, person);
        const Floats later = played.weight * future(robot, person, a, played.action);
        store(q, robot.count, load(q, robot.count) + later);
      }
    }
  }

  const Terms terms_;
  const int robot_cells_, columns_, states_, own_actions_, other_actions_;
  const std::vector<Cells> robots_, people_;
  const float* const policy_;
  float* const q_;
  std::vector<float> solved_, values_;  // `solved_` is 0 in the slab under way
  int slab_end_ = 0;
  std::vector<Played> played_;
  std::vector<Waiting> waiting_;
  std::vector<Loop> loops_;
  std::vector<Link> links_;
};

}  // namespace

// `policy` and `q` are [action, state]. Returns 0, or 1 if the values did not converge.
extern "C" int solve_lane_game(int agent, const int32_t* sizes, const Terms* terms,
                               const float* robot_points, const int32_t* robot_successor,
                               const float* robot_regret, const float* person_points,
                               const int32_t* person_successor, const float* person_regret,
                               const float* policy, float* q) {
  const Lane robot{sizes[0], sizes[1], sizes[2], robot_points, robot_successor, robot_regret};
  const Lane person{sizes[3], sizes[4], sizes[5], person_points, person_successor, person_regret};
  return agent == 0 ? !Solver<true>(*terms, robot, person, policy, q).solve()
                    : !Solver<false>(*terms, robot, person, policy, q).solve();
}
