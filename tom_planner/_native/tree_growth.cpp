// The twin of control/tree_growth.py, which says what the numbers mean.
#include <algorithm>

#include "course.h"
#include "kernel.h"
#include "point.h"
#include "vector.h"

namespace {

enum Trait { LANE, NEXT_LANE, CHANGES, REJOINS, LINE, PACE, RESUMES, TRAITS };
constexpr int CHANNELS = 8, WAY = 3;

struct Ruler {
    Point origin;
    double stride, spacing;
};

struct Mark {
    Point point, tangent;
};

Mark mark_at(const Course<const float>& course, const Ruler& ruler, float steps) {
    const int64_t i = between(steps * float(ruler.stride / ruler.spacing), 0, course.count - 1);
    return {Point{course.x[i], course.y[i]} + ruler.origin, {course.tangent_x[i] + 1e-9, course.tangent_y[i]}};
}

}  // namespace

extern "C" int64_t grow_tree(const int64_t* sizes, const float* drawn_trunks, const float* trunk_shares,
                             const float* last_trunk, const float* drawn_tails, const float* tail_shares,
                             const float* from_own_lane, const float* plain, const float* uncarried,
                             const float* least, const float* table, const Ruler* ruler,
                             const float* elapsed, const Point* lanes, float* kept, float* trunks,
                             float* tails, float* base) {
    const int64_t trunk_count = sizes[0], count = sizes[1], kept_count = sizes[2], steps = sizes[3];
    const Course<const float> course(table, sizes[4]);
    if (!course.count) return -1;
    const float* most = least + TRAITS;
    for (int64_t at = CHANGES * kept_count; at < PACE * kept_count; ++at) kept[at] -= elapsed[0];
    for (int64_t i = 0; i < kept_count; ++i) kept[RESUMES * kept_count + i] -= elapsed[1];
    for (int64_t at = 0; at < CHANGES * kept_count; ++at) {
        if (std::isnan(lanes[at].x)) continue;
        const Mark mark = mark_at(course, *ruler, kept[CHANGES * kept_count + at]);
        kept[at] = cross(mark.tangent, lanes[at] - mark.point) / dot(mark.tangent, mark.tangent);
    }
    const float aside = course.x[0] * course.tangent_y[0] - course.y[0] * course.tangent_x[0];
    for (int trait = 0; trait < TRAITS; ++trait)
        for (int64_t i = 0, at = trait * count; i < count; ++i, ++at) {
            float value = drawn_tails[at];
            for (int64_t k = 0; k < kept_count; ++k) value += kept[trait * kept_count + k] * tail_shares[k * count + i];
            if (trait < CHANGES) value += aside * from_own_lane[i];
            tails[at] = between(value, least[trait], most[trait]);
        }
    const auto way = [&](int trait, int64_t tail) {
        return tails[trait * count + tail] * (trait < CHANGES ? 1 : float(ruler->stride));
    };
    for (int64_t row = 0, at = 0; row < steps * CHANNELS; ++row) {
        const int trait = int(row % CHANNELS) - WAY;
        for (int64_t i = 0; i < count; ++i, ++at) base[at] = (trait < 0 ? plain[at] : way(trait, i)) * uncarried[at];
    }
    for (int64_t k = 0; k < steps; ++k)
        for (int64_t i = 0, at = k * CHANNELS * count; i < count; ++i, ++at) {
            const float held = between(tails[RESUMES * count + i] - k, 0, 1);
            base[at] += (tails[PACE * count + i] - 1) * held * uncarried[at];
        }

    const int64_t best = std::max_element(tail_shares, tail_shares + count) - tail_shares;
    const float *repeats = trunk_shares, *steers = repeats + trunk_count, *paces = steers + trunk_count;
    const float slowing = (tails[PACE * count + best] - 1) * between(tails[RESUMES * count + best], 0, 1);
    std::copy_n(drawn_trunks, CHANNELS * trunk_count, trunks);
    for (int64_t i = 0; i < trunk_count; ++i) {
        trunks[i] = between(trunks[i] + last_trunk[0] * repeats[i] + slowing * paces[i], least[PACE], most[PACE]);
        trunks[trunk_count + i] += last_trunk[1] * repeats[i];
        for (int trait = 0; trait < PACE; ++trait)
            trunks[(WAY + trait) * trunk_count + i] = way(trait, best) * (trait < LINE ? steers : paces)[i];
    }
    return 0;
}

extern "C" int64_t keep_tails(const int64_t* sizes, const float* tails, const int64_t* chosen,
                              const float* table, const Ruler* ruler, float* kept, Point* lanes) {
    const int64_t count = sizes[0], kept_count = sizes[1];
    const Course<const float> course(table, sizes[2]);
    for (int64_t k = 0; k < kept_count; ++k) {
        if (chosen[k] < 0 || chosen[k] >= count || !course.count) return -1;
        for (int trait = 0; trait < TRAITS; ++trait) kept[trait * kept_count + k] = tails[trait * count + chosen[k]];
    }
    for (int64_t at = 0; at < CHANGES * kept_count; ++at) {
        const Mark mark = mark_at(course, *ruler, kept[CHANGES * kept_count + at]);
        lanes[at] = mark.point + kept[at] * Point{-mark.tangent.y, mark.tangent.x};
    }
    return 0;
}

KERNEL(grow_tree);
KERNEL(keep_tails);
