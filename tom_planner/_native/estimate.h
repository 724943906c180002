// One track as the tracker reports it: ESTIMATE in tracking/tables.py.
#pragma once

#include "point.h"

struct Estimate {
  Point position, velocity, seen, usual;
  double key, name, radius, group, velocity_std, position_std, age, seen_at;
  double is_measured, is_confirmed, is_doubtful;
};
