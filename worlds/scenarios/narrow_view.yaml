version: 1
title: A camera that sees 90 degrees, at a blind crossing
walls:
  - [[-4, -1.2], [-1.2, -1.2], [-1.2, -5], [1.2, -5], [1.2, -1.2], [6, -1.2], [6, 1.2],
     [1.2, 1.2], [1.2, 6], [-1.2, 6], [-1.2, 1.2], [-4, 1.2], [-4, -1.2]]
robot:
  start: [-3, 0, 0]
  goal: [3.5, 0]
tracker: {fov: 1.57, range: 6, occlusion: true, delay: 0.2, misses: 0.1}
noise: 0.06
planner: {tracker_fov: 1.57, tracker_range: 6}
people:
  - {id: from the side, route: [[0.4, 5], [0.4, -4]], speed: 1.1}
  - {id: ahead, route: [[5.2, -0.3], [-3.3, -0.5]], speed: 0.9, delay: 1}
time_limit: 50
