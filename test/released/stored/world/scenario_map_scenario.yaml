# Add people as [{route: [[x, y], [x, y]], kind: yielding}].
version: 1
map: scenario_map.yaml
robot:
  start: [0.0, 0.0]
  goal: [3.0, 0.0]
people: []
time_limit: 39
