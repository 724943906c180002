version: 1
title: Meeting at a doorway
# Two rooms, and a door 1.1 m wide that takes one at a time.
walls:
  - [[-7.1, -3.1], [7.1, -3.1], [7.1, 3.1], [-7.1, 3.1], [-7.1, -3.1]]
  - [[0, -3.1], [0, -0.55]]
  - [[0, 0.55], [0, 3.1]]
robot:
  start: [-4, 0, 0]
  goal: [4, 0]
people:
  - route: [[5.3, 0], [-6.2, 0]]
    kind: yielding
    speed: [1.0, 1.3]
    scatter: 0.25
time_limit: 40
