# TurtleBot 4, with the speeds of its own Nav2 parameters. Not yet run on one.
# On Humble, add stamped_cmd_vel:=false.
/**:
  ros__parameters:
    robot_radius: 0.18
    max_speed: 0.26
    max_reverse_speed: 0.0  # by default the base refuses to back up far
    max_turn_rate: 1.0
    max_accel: 0.9
    max_turn_accel: 3.0
    release_when_idle: true  # teleop shares cmd_vel
    belief_file: ~/.ros/tom_planner/turtlebot4.json
