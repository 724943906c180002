version: 1
title: A furnished floor
# An office and a kitchen to the south, a hall along the middle, and a lounge to the north.
walls:
  - [[0, 0], [14, 0], [14, 11], [0, 11], [0, 0]]
  - [[0, 4.4], [4, 4.4]]
  - [[5.3, 4.4], [10.4, 4.4]]
  - [[11.7, 4.4], [14, 4.4]]
  - [[7, 0], [7, 4.4]]
  - [[0, 7], [8.4, 7]]
  - [[10.4, 7], [14, 7]]
furniture:
  - {at: [1.3, 3.85], size: [2, 0.8]}  # desks
  - {at: [3.6, 0.55], size: [2.4, 0.8]}
  - {at: [6.65, 2.2], size: [0.5, 2.4]}  # shelves
  - {at: [10.5, 0.4], size: [6.8, 0.6]}  # the kitchen counter
  - {at: [8.8, 2.5], radius: 0.6}  # a table
  - {at: [13.5, 6.5], radius: 0.3}  # a plant
  - {at: [3, 10.45], size: [2.6, 0.9]}  # a sofa, its table and an armchair
  - {at: [3, 9], size: [1.2, 0.6]}
  - {at: [5.4, 9.9], size: [0.9, 0.9], yaw: 0.6}
  - {at: [11.4, 10.65], size: [3, 0.5]}  # a sideboard
robot:
  start: [1.4, 2, 0]
  goal: [12.6, 9]
people:
  - {id: to the office, route: [[12.6, 5.4], [4.65, 5.4], [5.4, 1.7]], speed: [1.1, 1.3]}
  - {id: from the lounge, route: [[7, 9.2], [9.2, 7.6], [11, 4.4], [12.6, 2]], delay: [7.5, 8.5]}
  - {id: along the hall, route: [[0.8, 6.2], [12.4, 6.2]], speed: [0.9, 1.1], delay: [5, 6]}
  - {id: reading, kind: standing, route: [[10.6, 9.8]]}
time_limit: 70
