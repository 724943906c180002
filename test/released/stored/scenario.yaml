version: 1
title: Every key
walls:
  - [[-1, -2], [5, -2], [5, 2], [-1, 2], [-1, -2]]
wall_thickness: 0.15
furniture:
  - {at: [4, 1.4], size: [0.8, 0.4], yaw: 0.1}
  - {at: [2, -1.6], radius: 0.2}
robot: {start: [0, 0, 0], goal: [3, 0, 0]}
planner: {max_speed: 0.8, robot_radius: 0.2}
people:
  - {id: visitor, kind: blind, route: [[4.4, 0.7], [-0.5, 0.7]], speed: [1.0, 1.1], delay: 0.2}
  - {kind: yielding, route: [[0, -1.4], [0.6, -1.4]], speed: 0.3, scatter: 0.05, repeat: true}
tracks: {file: walker.txt, start: 0, leave_out: [2], frame_rate: 25, length_unit: m}
noise: 0.01
occlusion: true
time_limit: 30
