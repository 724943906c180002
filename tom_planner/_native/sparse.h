// What the solver's kernels share.
#pragma once

#include <cstdint>

// One action's transitions, which have passed `survey_rows`: a row of `addresses_of` in sparse.py.
struct Matrix {
  alignas(8) const int32_t* starts;
  alignas(8) const int32_t* columns;
  alignas(8) const double* probabilities;
};
