// Lines through points. polyline.py holds the references.

#include <algorithm>

#include "kernel.h"
#include "point.h"

extern "C" {

double line_length(const int64_t* sizes, const Point* points) {
  double total = 0;
  for (int64_t i = 1; i < sizes[0]; ++i) total += length(points[i] - points[i - 1]);
  return total;
}

int64_t measure_line(const int64_t* sizes, const Point* points, double* along) {
  for (int64_t i = 0; i < sizes[0]; ++i) {
    along[i] = i ? along[i - 1] + length(points[i] - points[i - 1]) : 0;
  }
  return 0;
}

int64_t line_directions(const int64_t* sizes, const Point* points, int64_t span, double* yaws) {
  const auto at = [&](int64_t i) { return points[std::clamp<int64_t>(i, 0, sizes[0] - 1)]; };
  for (int64_t i = 0; i < sizes[0]; ++i) {
    const Point chord = at(i + span) - at(i - span);
    yaws[i] = std::atan2(chord.y, chord.x);
    if (i) yaws[i] -= 2 * kPi * std::rint((yaws[i] - yaws[i - 1]) / (2 * kPi));
  }
  return 0;
}

int64_t sample_line(const int64_t* sizes, const Point* points, const double* values,
                    const double* along, const double* marks, Point* places, double* values_there) {
  const int64_t last = sizes[0] - 1;
  if (last < 0) return -1;
  for (int64_t mark = 0, i = 0; mark < sizes[1]; ++mark) {
    const double metres = mark + 1 < sizes[1] ? marks[0] + marks[1] * mark : marks[2];
    while (i < last && along[i + 1] <= metres) ++i;
    places[mark] = points[i], values_there[mark] = values[i];
    if (i == last || !(metres > along[i])) continue;
    const double share = (metres - along[i]) / (along[i + 1] - along[i]);
    places[mark] = points[i] + share * (points[i + 1] - points[i]);
    values_there[mark] += share * (values[i + 1] - values[i]);
  }
  return 0;
}

int64_t project_on_line(const int64_t* sizes, const Point* points, const double* along, Point place,
                        const double* window, const int64_t* indices, double* found) {
  const auto index_at = [&](double metres) -> int64_t {
    return std::lower_bound(along, along + sizes[0], metres) - along;
  };
  const int64_t start = indices[0], latest = indices[1], end = indices[2];
  const int64_t first = std::min({std::max(index_at(window[0]) - 1, start), latest, end - 1});
  const int64_t last = std::max(std::min(index_at(window[1]), end), first + 1);
  if (first < 0 || last >= sizes[0]) return -1;
  int64_t nearest = first;
  for (int64_t i = first; i < last; ++i) {
    const Point offset = place - points[i], step = points[i + 1] - points[i];
    const Point way = step + Point{1e-12, 0};
    const double share = std::clamp(dot(offset, way) / dot(way, way), 0.0, 1.0);
    const double distance = length(offset - share * step);
    if (i > first && !(distance < found[0])) continue;
    nearest = i, found[0] = distance, found[1] = along[i] + share * length(step);
  }
  return nearest;
}

}  // extern "C"

KERNEL(line_length);
KERNEL(measure_line);
KERNEL(line_directions);
KERNEL(sample_line);
KERNEL(project_on_line);
