# TurtleBot 3 Burger, with the speeds of its own Nav2 parameters. Not yet run on one.
# The footprint holds the body and the wheels of its URDF, from the middle of the axle.
# A Waffle needs its own max_speed, robot_radius: 0.252, and ROBOTIS's footprint for it:
# "[[0.077, 0.145], [-0.205, 0.145], [-0.205, -0.145], [0.077, -0.145]]".
# On Humble, add stamped_cmd_vel:=false.
/**:
  ros__parameters:
    robot_radius: 0.125  # to the rear corners
    footprint: "[[0.04, 0.09], [-0.035, 0.09], [-0.102, 0.07], [-0.102, -0.07], [-0.035, -0.09], [0.04, -0.09]]"
    max_speed: 0.22
    max_reverse_speed: 0.1
    max_turn_rate: 1.0
    max_accel: 1.0
    max_turn_accel: 3.0
    goal_tolerance: 0.15
    input_timeout: 0.7  # its lidar may turn only five times a second
    release_when_idle: true  # teleop shares cmd_vel
    belief_file: ~/.ros/tom_planner/turtlebot3.json
