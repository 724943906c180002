// What the kernels that read a map share.
#pragma once

#include <cstdint>

#include "point.h"

constexpr int kUnknown = -1, kWall = 65;  // as UNKNOWN and WALL_OCCUPANCY in Python

// NaN goes to `low`, so the result is always safe as an index.
inline double clamped(double value, double low, double high) {
  return value > low ? (value < high ? value : high) : low;
}

// Nodes from (x, y) on. The direction of a row, (cos, sin), is divided by their spacing.
struct Frame {
  double x, y, cos, sin;

  double column(double px, double py) const { return (px - x) * cos + (py - y) * sin; }
  double row(double px, double py) const { return (py - y) * cos - (px - x) * sin; }
};

// An occupancy map. One without cells is an open floor.
struct Cells {
  const int8_t* cells;
  int64_t rows, columns;
  Frame frame;

  int at(double x, double y) const { return in_cell(frame.column(x, y), frame.row(x, y)); }
  int in_cell(double column, double row) const {
    if (!(column >= 0 && column < columns && row >= 0 && row < rows)) return rows ? kUnknown : 0;
    return cells[static_cast<int64_t>(row) * columns + static_cast<int64_t>(column)];
  }
  bool is_wall(Point p) const { return at(p.x, p.y) >= kWall; }

  // As `wall_between` in grids.py.
  bool has_wall_between(Point a, Point b) const {
    if (!rows) return false;
    const Point from{frame.column(a.x, a.y), frame.row(a.x, a.y)};
    const Point way = Point{frame.column(b.x, b.y), frame.row(b.x, b.y)} - from;
    const int steps = 1 + static_cast<int>(clamped(1.5 * length(way), 0, 1000));
    for (int step = 1; step <= steps; ++step) {
      const Point p = from + static_cast<double>(step) / steps * way;
      if (in_cell(p.x, p.y) >= kWall) return true;
    }
    return false;
  }
};

// sizes: rows, columns, width, height
extern "C" int64_t fill_edge_distance(const int64_t* sizes, const uint8_t* solid, const double* xs,
                                      const double* ys, double cap, float* out);
