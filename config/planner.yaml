# Every parameter of the planner, at its default. Copy it, and keep what you change.
# Those marked live can be set while it drives. Written by `make interface`.
/**:
  ros__parameters:

    # ---- The robot and the people

    # Radius of a circle that holds the robot (m, 0.02 to 2)
    robot_radius: 0.3

    # Corners as Nav2 writes them, `[[x, y], …]`; empty is the circle of `robot_radius` (m)
    footprint: ""

    # How the base moves; Nav2's spellings are taken too (diff_drive or omni or ackermann)
    motion_model: "diff_drive"

    # Radius of a person (m, 0.05 to 1)
    person_radius: 0.25

    # Top forward speed (m/s, 0.05 to 5, live)
    max_speed: 1.0

    # Top reverse speed; 0 forbids reversing (m/s, 0 to 5, live)
    max_reverse_speed: 0.3

    # Top sideways speed of an `omni` base (m/s, 0 to 5, live)
    max_lateral_speed: 0.0

    # Tightest turn of an `ackermann` base (m, 0 to 10)
    min_turning_radius: 0.0

    # Top turn rate (rad/s, 0.1 to 10, live)
    max_turn_rate: 1.5

    # Top acceleration (m/s², 0.05 to 20, live)
    max_accel: 1.0

    # Top braking; 0 is as `max_accel` (m/s², 0 to 20, live)
    max_decel: 0.0

    # Top angular acceleration (rad/s², 0.1 to 50, live)
    max_turn_accel: 3.0

    # Distance from the goal that counts as arrival (m, 0.02 to 5, live)
    goal_tolerance: 0.25

    # Error allowed in a goal's heading (rad, 0.02 to 3.15, live)
    heading_tolerance: 0.15

    # Time between planning steps (s, 0.02 to 0.25)
    control_period: 0.1

    # Time until the base obeys a command; below 0 estimates it (s, -1 to 1.5)
    command_latency: -1.0

    # Angle that the tracker sees, about the heading (rad, 0.1 to 6.3)
    tracker_fov: 6.283185307179586

    # How far the tracker sees (m, 0.5 to 200)
    tracker_range: 8.0

    # The side that the robot keeps to (none or right or left, live)
    passing_side: "none"

    # How far the robot may leave a given path, to get round people and obstacles (m, 0.1 to 20, live)
    max_path_deviation: 1.5

    # Gap that the robot tries hard to leave to people; it takes more where that is cheap (m, 0.1 to 2, live)
    personal_space: 0.3

    # Cost of delaying a person, against the robot's own delay (0 to 5)
    courtesy: 0.5

    # How each level models those below it (poisson or level_k)
    hierarchy: "poisson"

    # Deepest level told apart; it stands for all above (1 to 6)
    max_level: 2

    # Shape of the Gamma prior on λ (1e-06 to 1e+09)
    prior_shape: 1.0

    # Rate of the Gamma prior on λ (1e-06 to 1e+09)
    prior_rate: 1.0

    # Share of the belief's weight kept at each observable encounter; 1 never forgets (0.5 to 1, live)
    belief_retention: 1.0

    # File from `tom-planner calibrate`; it replaces the person model and the default prior
    calibration: ""

    # ---- Inputs

    # Frame to plan in until a map names its own
    map_frame: "map"

    # Silence on odometry, people or scan within which the robot brakes (s, 0.1 to 10)
    input_timeout: 0.5

    # The same for a needed transform, from its newest stamp (s, 0.1 to 3600)
    transform_timeout: 0.5

    # Stay still until a people tracker has been heard
    require_people: true

    # Message type on `people`; empty finds it from the publisher
    people_type: ""

    # More topics of people, of any type, to fuse with `people`. Each is required
    # people_topics: ["robot"]

    # More lasers to fuse with `scan`. Each is required
    # scan_topics: ["robot"]

    # For a type that is not known: its fields, as `list=tracks`, `position=pose.position`
    # people_fields: ["robot"]

    # An object detector's classes that are people
    person_classes: ["person", "people", "pedestrian", "human"]

    # Ids, names or marker namespaces on `people` to leave out, such as the robot's own
    # ignored_ids: ["robot"]

    # ---- The node

    # Start active; false waits for a lifecycle manager
    autostart: true

    # Publish everything but `cmd_vel` (live)
    shadow: false

    # Send TwistStamped; false sends Twist
    stamped_cmd_vel: true

    # With no goal to drive to, fall silent on `cmd_vel` so that others can (live)
    release_when_idle: false

    # File that keeps the belief between runs; empty keeps none
    belief_file: ""

    # HTML report of the run, written at the end; empty writes none
    report_file: ""

    # ---- Nav2

    # `navigator` serves Nav2's clients; `controller` stands in for controller_server (none or navigator or controller)
    nav2_role: "none"

    # Movement that counts as progress (m, 0.01 to 10, live)
    progress_radius: 0.5

    # Time without progress, and with nobody in the way, after which an action is aborted (s, 0.1 to 1e+06, live)
    progress_timeout: 10.0

    # The same while people hold the robot up (s, 0.1 to 1e+06, live)
    people_patience: 60.0

    # The same while a fault stops the robot (s, 0 to 1e+06, live)
    fault_timeout: 2.0

    # Topics of Nav2's costmap filters, which name the keep-out and speed masks
    filter_info_topics: ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"]
