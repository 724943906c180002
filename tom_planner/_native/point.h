// A point or vector of the floor, laid out as NumPy's complex numbers are.
#pragma once

#include <cmath>

constexpr double kPi = 3.14159265358979323846;

struct Point {
  double x, y;

  bool is_zero() const { return x == 0 && y == 0; }
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double scale, Point a) { return {scale * a.x, scale * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double length(Point a) { return std::sqrt(dot(a, a)); }
inline Point direction(Point a) { return 1 / (length(a) + 1e-12) * a; }
