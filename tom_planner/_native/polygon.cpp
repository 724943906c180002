// The signed distance to a polygon. polygon.py holds the NumPy reference.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "kernel.h"
#include "point.h"
#include "vector.h"

extern "C" VECTORISED int64_t polygon_distance(const int64_t* sizes, const Point* corners,
                                               const Point* points, double* out) {
  constexpr int kBatch = 256;
  for (int64_t first = 0; first < sizes[1]; first += kBatch) {
    const int count = std::min<int64_t>(kBatch, sizes[1] - first);
    double squares[kBatch], signs[kBatch];
    std::fill_n(squares, count, std::numeric_limits<double>::infinity());
    std::fill_n(signs, count, 1.0);
    for (int64_t c = 0; c < sizes[0]; ++c) {
      const Point start = corners[c], end = corners[(c + 1) % sizes[0]], edge = end - start;
      const double per_square = 1 / (dot(edge, edge) + 1e-18);
      for (int i = 0; i < count; ++i) {
        const Point point = points[first + i], offset = point - start;
        const double share = std::min(std::max(dot(offset, edge) * per_square, 0.0), 1.0);
        const double square = dot(offset - share * edge, offset - share * edge);
        squares[i] = squares[i] < square ? squares[i] : square;
        // Inside, a ray along x crosses an odd number of edges.
        const bool straddles = (start.y > point.y) != (end.y > point.y);
        signs[i] = straddles & (cross(edge, offset) * edge.y > 0) ? -signs[i] : signs[i];
      }
    }
    for (int i = 0; i < count; ++i) out[first + i] = signs[i] * std::sqrt(squares[i]);
  }
  return 0;
}

KERNEL(polygon_distance);
