version: 1
title: Head-on in a corridor
# The centre lines of walls 0.2 m thick, so the corridor is 2.2 m wide.
walls:
  - [[-7.1, -1.2], [7.1, -1.2], [7.1, 1.2], [-7.1, 1.2], [-7.1, -1.2]]
robot:
  start: [-4, 0, 0]
  goal: [4, 0]
people:
  - route: [[5.5, 0], [-6.2, 0]]
    kind: yielding
    speed: [0.9, 1.4]
    scatter: 0.25
time_limit: 40
