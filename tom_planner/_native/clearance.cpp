// The clearance field of a floor, and a polygon's gap in it. clearance.py explains both.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "grids.h"
#include "kernel.h"
#include "vector.h"

namespace {

constexpr float kMaxClearance = 2;
constexpr int kBlock = 15, kBlockNodes = kBlock + 1, kBlockSize = kBlockNodes * kBlockNodes;
constexpr int kTile = 4 * kBlock, kTileNodes = kTile + 1;
constexpr int kRim = 2;  // tiles round the map
constexpr int kWrapBits = 5, kWrap = 1 << kWrapBits;  // blocks along a side of the cache
constexpr double kFarthest = 4e6;                     // nodes
constexpr int kBatch = 256;
constexpr float kShortestPiece = 0.02f, kTolerance = 0.004f, kRelativeTolerance = 0.04f;

struct Layout {
  Frame frame;
  double spacing, resolution, cells_per_step;
};

INLINE int floored(float value) {
  const int whole = static_cast<int>(value);
  return whole - (value < whole);
}

// Lowers the nodes of the block that begins at (left, bottom) to their distance from the sites.
VECTORISED void add_sites(const float* xs, const float* ys, int64_t count, float left, float bottom,
                          float spacing, float* scratch, float* block) {
  constexpr float kHalf = kBlock / 2.0f, kHalfDiagonal = kHalf * 1.4143f + 1;
  // Floats that are not negative are ordered as their bits are, and whole numbers vectorise.
  int32_t highest = 0, least = INT32_MAX, bits;
  for (int i = 0; i < kBlockSize; ++i) {
    std::memcpy(&bits, block + i, 4);
    highest = std::max(highest, bits);
  }
  INDEPENDENT
  for (int64_t s = 0; s < count; ++s) {
    const float dx = xs[s] - left - kHalf, dy = ys[s] - bottom - kHalf, squared = dx * dx + dy * dy;
    scratch[s] = squared;
    std::memcpy(&bits, &squared, 4);
    least = std::min(least, bits);
  }
  float walls, nearest;
  std::memcpy(&walls, &highest, 4), std::memcpy(&nearest, &least, 4);
  const float reach = lesser(walls / spacing, std::sqrt(nearest) + kHalfDiagonal) + kHalfDiagonal;
  if (!(nearest < reach * reach)) return;

  const int64_t first = std::find(scratch, scratch + count, nearest) - scratch;
  float squares[kBlockSize];
  std::fill_n(squares, kBlockSize, 1e12f);
  for (int64_t s = first % count, n = 0; n < count; ++n, s = s + 1 < count ? s + 1 : 0) {
    if (!(scratch[s] < reach * reach)) continue;
    // A site that is farther than the first from all four corners is farther from every node.
    const float apart = std::abs(xs[s] - xs[first]) + std::abs(ys[s] - ys[first]);
    if (scratch[s] - nearest > kBlock * apart) continue;
    const float x = xs[s] - left, y = ys[s] - bottom;
    float across[kBlockNodes];
    for (int c = 0; c < kBlockNodes; ++c) across[c] = (c - x) * (c - x);
    for (int r = 0; r < kBlockNodes; ++r) {
      float* row = squares + r * kBlockNodes;
      const float up = (r - y) * (r - y);
#pragma GCC unroll 1
      for (int c = 0; c < kBlockNodes; ++c) row[c] = lesser(row[c], across[c] + up);
    }
  }
  for (int i = 0; i < kBlockSize; ++i) {
    block[i] = lesser(block[i], std::sqrt(greater(squares[i] - 0.5f, 0)) * spacing);
  }
}

struct Field {
  const Layout& layout;
  const int8_t* cells;
  int64_t rows, columns;
  int16_t* slots;  // of each tile in `tiles`, from 1; one more row counts those in use
  int64_t tile_rows, tile_columns;
  float* tiles;
  int64_t most_tiles;
  const float* sites;
  int64_t site_count;
  int32_t* tags;  // which block each place of `blocks` holds
  float* blocks;
  std::vector<float> scratch = {};

  void fill_tile(int64_t tile_row, int64_t tile_column, float* tile) const {
    const double cap = kMaxClearance / layout.resolution, step = layout.cells_per_step;
    const int64_t margin = static_cast<int64_t>(std::ceil(cap)) + 2;
    const int64_t side = static_cast<int64_t>(std::ceil(kTile * step)) + 2 * margin + 1;
    const int64_t first_x = (tile_column - kRim) * kTile, first_y = (tile_row - kRim) * kTile;
    const int64_t left = static_cast<int64_t>(std::floor(first_x * step)) - margin;
    const int64_t bottom = static_cast<int64_t>(std::floor(first_y * step)) - margin;
    double xs[kTileNodes], ys[kTileNodes];
    for (int i = 0; i < kTileNodes; ++i) {
      xs[i] = (first_x + i) * step - left, ys[i] = (first_y + i) * step - bottom;
    }
    std::vector<uint8_t> solid(side * side, 1);
    const int64_t begin = std::max<int64_t>(left, 0), end = std::min(left + side, columns);
    for (int64_t r = std::max<int64_t>(bottom, 0); r < std::min(bottom + side, rows); ++r) {
      const int8_t* from = cells + r * columns;
      uint8_t* to = &solid[(r - bottom) * side];
      for (int64_t c = begin; c < end; ++c) to[c - left] = static_cast<uint8_t>(from[c]) >= kWall;
    }
    const int64_t sizes[] = {side, side, kTileNodes, kTileNodes};
    float depth[kTileNodes * kTileNodes];
    for (float* out : {tile, depth}) {
      if (std::memchr(solid.data(), 1, solid.size())) {
        fill_edge_distance(sizes, solid.data(), xs, ys, cap, out);
      } else {
        std::fill_n(out, kTileNodes * kTileNodes, cap);
      }
      for (uint8_t& cell : solid) cell = !cell;
    }
    const float resolution = layout.resolution;
    for (int i = 0; i < kTileNodes * kTileNodes; ++i) tile[i] = (tile[i] - depth[i]) * resolution;
  }

  const float* tile_at(int64_t row, int64_t column) const {
    int16_t &slot = slots[row * tile_columns + column], &used = slots[tile_rows * tile_columns];
    if (!slot) {
      if (used >= most_tiles) std::fill_n(slots, tile_rows * tile_columns + 1, 0);
      slot = ++used;
      fill_tile(row, column, tiles + (slot - 1) * kTileNodes * kTileNodes);
    }
    return tiles + (slot - 1) * kTileNodes * kTileNodes;
  }

  __attribute__((noinline)) void fill_block(int row, int column, float* block) {
    const int tile_row = (row >> 2) + kRim, tile_column = (column >> 2) + kRim;
    if (tile_row >= 0 && tile_row < tile_rows && tile_column >= 0 && tile_column < tile_columns) {
      const float* from =
          tile_at(tile_row, tile_column) + ((row & 3) * kTileNodes + (column & 3)) * kBlock;
      for (int r = 0; r < kBlockNodes; ++r) {
        std::memcpy(block + r * kBlockNodes, from + r * kTileNodes, 4 * kBlockNodes);
      }
    } else {
      std::fill_n(block, kBlockSize, rows ? -kMaxClearance : kMaxClearance);
    }
    if (!site_count) return;
    scratch.resize(site_count);
    add_sites(sites, sites + site_count, site_count, column * kBlock, row * kBlock, layout.spacing,
              scratch.data(), block);
  }

  INLINE void locate(const double* points, int count, float* us, float* vs) const {
    const Frame frame = layout.frame;
    for (int i = 0; i < count; ++i) {
      const float u = frame.column(points[2 * i], points[2 * i + 1]);
      const float v = frame.row(points[2 * i], points[2 * i + 1]);
      us[i] = within(u, kFarthest), vs[i] = within(v, kFarthest);  // NaN is far away
    }
  }
};

// The field at up to kBatch places, given in nodes. Only the middle loop is scalar.
VECTORISED void look_up(Field& field, const float* us, const float* vs, int count, float cap,
                        float* out) {
  int32_t tags[kBatch], offsets[kBatch];
  float across[kBatch], up[kBatch], low[2 * kBatch], high[2 * kBatch];
  for (int i = 0; i < count; ++i) {
    const int left = floored(us[i]), bottom = floored(vs[i]);
    const int column = floored((left + 0.5f) / kBlock), row = floored((bottom + 0.5f) / kBlock);
    across[i] = us[i] - left, up[i] = vs[i] - bottom;
    tags[i] = (row >> kWrapBits) * 65536 + (column >> kWrapBits);
    offsets[i] = ((row & (kWrap - 1)) * kWrap + (column & (kWrap - 1))) * kBlockSize +
                 (bottom - row * kBlock) * kBlockNodes + left - column * kBlock;
  }
  int32_t* const held = field.tags;
  float* const blocks = field.blocks;
  for (int i = 0; i < count; ++i) {
    const uint32_t offset = offsets[i], place = offset / kBlockSize;
    if (__builtin_expect(held[place] != tags[i], 0)) {
      held[place] = tags[i];
      field.fill_block(floored((floored(vs[i]) + 0.5f) / kBlock),
                       floored((floored(us[i]) + 0.5f) / kBlock), blocks + place * kBlockSize);
    }
    std::memcpy(low + 2 * i, blocks + offset, 8);
    std::memcpy(high + 2 * i, blocks + offset + kBlockNodes, 8);
  }
  INDEPENDENT
  for (int i = 0; i < count; ++i) {
    const float below = low[2 * i] + across[i] * (low[2 * i + 1] - low[2 * i]);
    const float above = high[2 * i] + across[i] * (high[2 * i + 1] - high[2 * i]);
    out[i] = lesser(below + up[i] * (above - below), cap);
  }
}

// Poses near an obstacle, in nodes, and what is known so far of their gaps.
struct Poses {
  float u[kBatch], v[kBatch], cos[kBatch], sin[kBatch];
  float at_most[kBatch], at_least[kBatch];
  int64_t index[kBatch];
  int count = 0;
};

// The clearance of one point of the body, in some of the poses.
INLINE void sample(Field& field, const Poses& poses, const int* which, int count, float x, float y,
                   float* out) {
  float us[kBatch], vs[kBatch];
  for (int i = 0; i < count; ++i) {
    const int p = which[i];
    us[i] = within(poses.u[p] + x * poses.cos[p] - y * poses.sin[p], kFarthest);
    vs[i] = within(poses.v[p] + x * poses.sin[p] + y * poses.cos[p], kFarthest);
  }
  look_up(field, us, vs, count, kMaxClearance, out);
}

// Bounds the gap of the piece from a to b, whose ends have the clearances `from` and `to`.
VECTORISED void bound_piece(Field& field, Poses& poses, const int* which, int count,
                            const float* from, const float* to, const float* a, const float* b) {
  const float length = norm(b[0] - a[0], b[1] - a[1]);
  const bool may_split = length > kShortestPiece;
  float bounds[kBatch];
  int32_t splits[kBatch];
  INDEPENDENT
  for (int i = 0; i < count; ++i) {
    const float da = from[i], db = to[i], nearer = lesser(da, db);
    const float foot = (da * da - db * db + length * length) * (0.5f / length);
    const float between_ends = std::sqrt(greater(da * da - foot * foot, 0));
    bounds[i] = (foot > 0) & (foot < length) & (nearer > 0) ? between_ends : nearer;
    const float best = poses.at_most[which[i]];
    splits[i] =
        may_split & (best > 0) & (bounds[i] < best - kTolerance - kRelativeTolerance * best);
    bounds[i] = splits[i] ? kMaxClearance : bounds[i];
  }
  int open[kBatch], open_count = 0;
  float starts[kBatch], middles[kBatch], ends[kBatch];
  for (int i = 0; i < count; ++i) {
    poses.at_least[which[i]] = lesser(poses.at_least[which[i]], bounds[i]);
    open[open_count] = which[i], starts[open_count] = from[i], ends[open_count] = to[i];
    open_count += splits[i];
  }
  if (!open_count) return;
  const float middle[] = {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2};
  sample(field, poses, open, open_count, middle[0], middle[1], middles);
  for (int i = 0; i < open_count; ++i) {
    poses.at_most[open[i]] = lesser(poses.at_most[open[i]], middles[i]);
  }
  bound_piece(field, poses, open, open_count, starts, middles, a, middle);
  bound_piece(field, poses, open, open_count, middles, ends, middle, b);
}

struct Outline {
  const float* corners;
  int64_t corner_count;
  const float* probes;  // x, y, depth inside the outline, and the gap above which it is not needed
  int64_t probe_count;
};

VECTORISED void measure(Field& field, Poses& poses, const Outline& outline, float cap,
                        float* at_corners, float* out) {
  const int count = poses.count;
  int which[kBatch];
  for (int i = 0; i < count; ++i) which[i] = i, poses.at_most[i] = poses.at_least[i] = cap;
  for (int64_t c = 0; c < outline.corner_count; ++c) {
    float* found = at_corners + c * kBatch;
    sample(field, poses, which, count, outline.corners[2 * c], outline.corners[2 * c + 1], found);
    for (int i = 0; i < count; ++i) poses.at_most[i] = lesser(poses.at_most[i], found[i]);
  }
  for (int64_t c = 0; c < outline.corner_count; ++c) {
    const int64_t next = (c + 1) % outline.corner_count;
    bound_piece(field, poses, which, count, at_corners + c * kBatch, at_corners + next * kBatch,
                outline.corners + 2 * c, outline.corners + 2 * next);
  }
  float* gaps = poses.at_least;
  for (int i = 0; i < count; ++i) gaps[i] = lesser(gaps[i], poses.at_most[i]);
  int open = count;
  for (int64_t p = 0; p < outline.probe_count && open; ++p) {
    const float* probe = outline.probes + 4 * p;
    int kept = 0;
    for (int i = 0; i < open; ++i) {
      const int pose = which[kept] = which[i];
      kept += (gaps[pose] >= 0) & (gaps[pose] <= probe[3]);
    }
    float found[kBatch];
    sample(field, poses, which, open = kept, probe[0], probe[1], found);
    for (int i = 0; i < open; ++i) gaps[which[i]] = lesser(gaps[which[i]], found[i] - probe[2]);
  }
  for (int i = 0; i < count; ++i) out[poses.index[i]] = gaps[i];
  poses.count = 0;
}

}  // namespace

#define FIELD_ARGUMENTS                                                                    \
  const int64_t *sizes, const Layout *layout, const int8_t *cells, int16_t *slots,         \
      float *tiles, const float *sites, int32_t *tags, float *blocks
#define FIELD \
  Field{*layout, cells, sizes[0], sizes[1], slots, sizes[2] - 1, sizes[3], tiles, sizes[4], \
        sites,   sizes[5], tags,  blocks}

extern "C" {

int64_t place_sites(const int64_t* sizes, const Point* hits, const int8_t* cells, const Frame* frame,
                    const Layout* layout, float* sites) {
  const Cells map{cells, sizes[1], sizes[2], *frame};
  float* rows = sites + sizes[0];
  int64_t count = 0;
  for (const Point* hit = hits; hit < hits + sizes[0]; ++hit) {
    if (map.is_wall(*hit)) continue;
    sites[count] = layout->frame.column(hit->x, hit->y);
    rows[count++] = layout->frame.row(hit->x, hit->y);
  }
  std::memmove(sites + count, rows, count * sizeof(float));
  return count;
}

VECTORISED int64_t point_clearance(FIELD_ARGUMENTS, const double* points, double cap, float* out) {
  Field field = FIELD;
  for (int64_t first = 0; first < sizes[6]; first += kBatch) {
    const int count = std::min<int64_t>(kBatch, sizes[6] - first);
    float us[kBatch], vs[kBatch];
    field.locate(points + 2 * first, count, us, vs);
    look_up(field, us, vs, count, cap, out + first);
  }
  return 0;
}

VECTORISED int64_t outline_clearance(FIELD_ARGUMENTS, const float* corners, const float* probes,
                                     const double* points, const float* headings, double reach,
                                     double cap, float* out) {
  Field field = FIELD;
  const Outline outline{corners, sizes[6], probes, sizes[7]};
  std::vector<float> at_corners(outline.corner_count * kBatch);
  const Frame axes{0, 0, layout->frame.cos, layout->frame.sin};
  const float far = reach + cap;
  Poses near;
  for (int64_t first = 0; first < sizes[8]; first += kBatch) {
    const int count = std::min<int64_t>(kBatch, sizes[8] - first);
    float us[kBatch], vs[kBatch], centres[kBatch];
    field.locate(points + 2 * first, count, us, vs);
    look_up(field, us, vs, count, kMaxClearance, centres);
    std::fill_n(out + first, count, cap);
    for (int i = 0; i < count; ++i) {
      if (centres[i] >= far) continue;
      const float* heading = headings + 2 * (first + i);
      const int p = near.count++;
      near.u[p] = us[i], near.v[p] = vs[i], near.index[p] = first + i;
      near.cos[p] = axes.column(heading[0], heading[1]);
      near.sin[p] = axes.row(heading[0], heading[1]);
      if (near.count == kBatch) measure(field, near, outline, cap, at_corners.data(), out);
    }
  }
  measure(field, near, outline, cap, at_corners.data(), out);
  return 0;
}

}  // extern "C"

KERNEL(place_sites);
KERNEL(point_clearance);
KERNEL(outline_clearance);
