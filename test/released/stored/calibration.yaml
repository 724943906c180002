format: tom_planner calibration
version: 1
person:
  comfort_distance: 0.29031550494127434
  effort: 2.049627529883909
  look_ahead: 3.2163972032196755
  noise: 0.01
prior:
  shape: 0.31653611749253574
  rate: 3.0
fit:
  fitted_to:
  - crowd.csv
  meetings: 9
  tested_on: the last quarter
  tested_meetings: 3
  scores:
    hierarchy:
      log_likelihood: 7.520421459475224
      error_2s: 0.0017691584360144598
    constant velocity:
      log_likelihood: 7.505062540159266
      error_2s: 7.538588438507864e-15
