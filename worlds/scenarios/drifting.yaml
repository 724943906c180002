version: 1
title: Odometry that drifts
# The wheels count a tenth too much. By them alone the robot would miss the door, and the goal.
walls:
  - [[0, 0], [8, 0], [8, 5], [0, 5], [0, 0]]
  - [[4.5, 0], [4.5, 2.95]]
  - [[4.5, 4.05], [4.5, 5]]
robot:
  start: [1, 1, 1.57]
  goal: [7, 1.5]
base: {slip: 0.1}
people:
  - {route: [[7, 4.2], [5.4, 0.8]], speed: 0.8, delay: 3}
time_limit: 50
