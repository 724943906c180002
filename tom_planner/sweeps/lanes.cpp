// The best response in a lane game. navigation/lane_game.py defines the game and has the twin.
//
// The person never walks backwards, so the states of one person row (a slab) depend only on
// themselves and on later slabs. Slabs are solved last to first, and only the actions that stay
// inside a slab are iterated.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace {

constexpr int kActions = 12;  // a fixed width lets the compiler vectorise over actions
constexpr int kMaxSweeps = 5000;
constexpr float kPessimistic = -1000.0f;  // rising from below settles like a shortest path

struct Terms {
  float contact, space, discomfort, overlap, other_weight, discount, tolerance, impossible;
};

struct Cell {
  float x, y, stride;
  bool present;
  float dx[kActions], dy[kActions], reward[kActions];
  int32_t next[kActions];  // the successor's share of the state index
};

// An action whose value waits for states of its own slab: base + Σ weight · values[target].
struct Loop {
  int32_t state, action, first_link, end_link;
  float base, self_weight;
};

struct Link {
  int32_t target;
  float weight;
};

std::vector<Cell> gather(const int32_t* size, int scale, const float* points,
                         const int32_t* successor, const float* regret, float impossible) {
  const int count = size[0] * size[1];
  std::vector<Cell> cells(count);
  for (int c = 0; c < count; ++c) {
    Cell& cell = cells[c];
    cell.x = points[2 * c];
    cell.y = points[2 * c + 1];
    cell.present = c < count - size[1];
    for (int a = 0; a < kActions; ++a) {
      const bool possible = a < size[2] && successor[a * count + c] >= 0;
      const int to = possible ? successor[a * count + c] : c;
      cell.dx[a] = points[2 * to] - cell.x;
      cell.dy[a] = points[2 * to + 1] - cell.y;
      cell.reward[a] = possible ? -regret[a * count + c] : impossible;
      cell.next[a] = to * scale;
      cell.stride = std::max(cell.stride, std::hypot(cell.dx[a], cell.dy[a]));
    }
  }
  return cells;
}

// max(value, 0) without a branch, which would stop vectorisation.
inline float positive(float value) { return 0.5f * (value + std::fabs(value)); }

inline void charge_closeness(const Terms terms, const Cell& own, const Cell& other, int played,
                             float chance, float* __restrict q) {
  const float x = own.x - other.x, y = own.y - other.y;
  const float their_dx = other.dx[played], their_dy = other.dy[played];
  const float reach = terms.contact + terms.space + own.stride;
  const float mid_x = x - 0.5f * their_dx, mid_y = y - 0.5f * their_dy;
  const float limit = reach + 0.5f * other.stride;
  if (!own.present || !other.present || mid_x * mid_x + mid_y * mid_y > limit * limit) return;
  const float per_space = 1.0f / terms.space;
#pragma GCC unroll 1
  for (int a = 0; a < kActions; ++a) {
    const float dx = own.dx[a] - their_dx, dy = own.dy[a] - their_dy;
    const float ahead = positive(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-9f));
    const float share = 1.0f - positive(1.0f - ahead);
    const float near_x = x + share * dx, near_y = y + share * dy;
    const float gap = std::sqrt(near_x * near_x + near_y * near_y) - terms.contact;
    const float intrusion = positive(1.0f - gap * per_space);
    q[a] -= chance * (terms.discomfort * intrusion * intrusion + terms.overlap * positive(-gap));
  }
}

inline float linked_value(const Loop& loop, const Link* links, const float* values) {
  float value = loop.base;
  for (int i = loop.first_link; i < loop.end_link; ++i)
    value += links[i].weight * values[links[i].target];
  return value;
}

bool settle(const std::vector<Loop>& loops, const Link* links, float tolerance, float* values) {
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    float rise = 0;
    for (const Loop& loop : loops) {
      float value = linked_value(loop, links, values);
      if (loop.self_weight > 0) value /= 1 - loop.self_weight;
      if (value > values[loop.state]) {
        rise = std::max(rise, value - values[loop.state]);
        values[loop.state] = value;
      }
    }
    if (rise <= tolerance) return true;
  }
  return false;
}

}  // namespace

// `policy` and `q` are [action, state]. Returns 0, or 1 if the values did not converge.
extern "C" int solve_lane_game(int agent, const int32_t* sizes, const Terms* given_terms,
                               const float* robot_points, const int32_t* robot_successor,
                               const float* robot_regret, const float* person_points,
                               const int32_t* person_successor, const float* person_regret,
                               const float* policy, float* q) {
  const Terms terms = *given_terms;
  const int robot_cells = sizes[0] * sizes[1], person_rows = sizes[3], person_columns = sizes[4];
  const int own_actions = sizes[3 * agent + 2], other_actions = sizes[3 * (1 - agent) + 2];
  const int slab_size = person_columns * robot_cells, states = person_rows * slab_size;
  const auto robot = gather(sizes, 1, robot_points, robot_successor, robot_regret, terms.impossible);
  const auto person =
      gather(sizes + 3, robot_cells, person_points, person_successor, person_regret, terms.impossible);

  // A slab's own values read as 0 until it is solved, so that the first pass need not branch.
  std::vector<float> solved(states), values(states);
  std::vector<Loop> loops;
  std::vector<Link> links;
  for (int row = person_rows - 1; row >= 0; --row) {
    const int slab_start = row * slab_size, slab_end = slab_start + slab_size;
    loops.clear();
    links.clear();
    for (int p = (row + 1) * person_columns - 1; p >= row * person_columns; --p) {
      for (int r = robot_cells - 1; r >= 0; --r) {
        const int state = p * robot_cells + r;
        const Cell& own = agent == 0 ? robot[r] : person[p];
        const Cell& other = agent == 0 ? person[p] : robot[r];
        float value[kActions], weight[kActions];
        int32_t their_next[kActions];
        int played = 0;
        std::copy(own.reward, own.reward + kActions, value);
        for (int b = 0; b < other_actions; ++b) {
          const float chance = policy[b * states + state];
          if (chance == 0) continue;
          charge_closeness(terms, own, other, b, chance, value);
          const float shared = chance * terms.other_weight * other.reward[b];
          const float* future = solved.data() + other.next[b];
          const float discounted = terms.discount * chance;
          for (int a = 0; a < kActions; ++a) value[a] += shared + discounted * future[own.next[a]];
          weight[played] = discounted;
          their_next[played++] = other.next[b];
        }
        const int nearest = *std::min_element(their_next, their_next + played);
        float best = kPessimistic;
        for (int a = 0; a < own_actions; ++a) {
          q[a * states + state] = value[a];
          if (nearest + own.next[a] >= slab_end || own.reward[a] == terms.impossible) {
            best = std::max(best, value[a]);
            continue;
          }
          Loop loop{state, a, static_cast<int32_t>(links.size()), 0, value[a], 0};
          for (int i = 0; i < played; ++i) {
            const int target = their_next[i] + own.next[a];
            if (target == state) loop.self_weight += weight[i];
            else if (target < slab_end) links.push_back({target, weight[i]});
          }
          loop.end_link = static_cast<int32_t>(links.size());
          loops.push_back(loop);
        }
        values[state] = best;
      }
    }
    if (!settle(loops, links.data(), terms.tolerance, values.data())) return 1;
    for (const Loop& loop : loops)
      q[loop.action * states + loop.state] =
          linked_value(loop, links.data(), values.data()) + loop.self_weight * values[loop.state];
    std::copy(&values[slab_start], &values[slab_start] + slab_size, &solved[slab_start]);
  }
  return 0;
}
