# TurtleBot 3 Burger, with the size and speeds of its own Nav2 parameters. Not yet run on one.
# A Waffle needs its own robot_radius and max_speed. On Humble, add stamped_cmd_vel:=false.
/**:
  ros__parameters:
    robot_radius: 0.105
    max_speed: 0.22
    max_reverse_speed: 0.1
    max_turn_rate: 1.0
    max_accel: 1.0
    max_turn_accel: 3.0
    goal_tolerance: 0.15
    input_timeout: 0.7  # its lidar may turn only five times a second
    release_when_idle: true  # teleop shares cmd_vel
    belief_file: ~/.ros/tom_planner/turtlebot3.json
