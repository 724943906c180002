version: 1
title: An omnidirectional base, sideways out of a bay
# The bay is too narrow for the base to turn in.
walls:
  - [[-0.6, -0.7], [0.6, -0.7], [0.6, 1], [5, 1], [5, 4], [-0.6, 4], [-0.6, -0.7]]
robot:
  start: [0, 0, 0]
  goal: [3.8, 2.5]
planner:
  motion_model: omni
  footprint: "[[0.4, 0.35], [-0.4, 0.35], [-0.4, -0.35], [0.4, -0.35]]"
  max_lateral_speed: 0.5
  max_speed: 0.8
people:
  - {route: [[4.4, 3.2], [0.1, 3.3]], speed: 0.9, delay: 3}
time_limit: 50
