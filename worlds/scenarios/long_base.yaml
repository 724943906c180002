version: 1
title: A long base round a corner
# The base is 1.1 m by 0.5 m. Its circle, 1.5 m across, would not pass the door of 0.9 m.
walls:
  - [[-3, -1.5], [3.2, -1.5], [3.2, 4.5], [0, 4.5], [0, 1.5], [-3, 1.5], [-3, -1.5]]
  - [[0, -1.5], [0, -0.45]]
  - [[0, 0.45], [0, 1.5]]
robot:
  start: [-2, 0, 0]
  goal: [1.6, 3]
planner:
  footprint: "[[0.7, 0.25], [-0.4, 0.25], [-0.4, -0.25], [0.7, -0.25]]"
  max_speed: 0.7
people:
  - {route: [[2.5, 3.8], [2.5, -0.8]], speed: 0.8, delay: 3}
time_limit: 50
