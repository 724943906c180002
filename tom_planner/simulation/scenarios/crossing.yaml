version: 1
title: Crossing traffic
# With no walls and no map, the floor is open.
robot:
  start: [-4, 0, 0]
  goal: [4, 0]
people:
  - {route: [[-1.2, -3.8], [-1.2, 6]], kind: yielding, speed: [0.9, 1.4], scatter: 0.25}
  - {route: [[0.4, 5.6], [0.4, -6]], kind: yielding, speed: [0.9, 1.4], scatter: 0.25}
  - {route: [[2, -7.4], [2, 6]], kind: yielding, speed: [0.9, 1.4], scatter: 0.25}
time_limit: 40
