version: 1
title: Two people cross each other on their way past the robot
walls:
  - [[-7.1, -2.1], [7.1, -2.1], [7.1, 2.1], [-7.1, 2.1], [-7.1, -2.1]]
robot:
  start: [-3, 0, 0]
  goal: [2, 0]
people:
  - {route: [[4.2, 1.2], [-6.2, -1.3]], kind: blind, speed: [1.1, 1.2], scatter: 0.1}
  - {route: [[5, -0.7], [-6.2, 1.5]], kind: blind, speed: [1.1, 1.2], scatter: 0.1}
time_limit: 20
