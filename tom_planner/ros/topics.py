"""The planner node's topics and services. The node, its launch files and the manual read this."""

from typing import NamedTuple


class Topic(NamedTuple):
    """A name before any namespace or remapping, its type as `package/Type`, and its use."""

    name: str
    type: str
    text: str


INPUTS = {
    "odom": Topic("odom", "nav_msgs/Odometry", "Required: the robot's pose and speeds"),
    "people": Topic(
        "people",
        "tom_planner/People",
        "Required unless `require_people` is false. Or [a tracker's own type](trackers.md)",
    ),
    "map": Topic("map", "nav_msgs/OccupancyGrid", "Walls. Each map replaces the last"),
    "scan": Topic("scan", "sensor_msgs/LaserScan", "Obstacles. Required once it has been heard"),
    "goal": Topic(
        "goal_pose",
        "geometry_msgs/PoseStamped",
        "Replaces the goal. A quaternion of zeros asks for no heading",
    ),
    "plan": Topic("plan", "nav_msgs/Path", "A route in place of a goal. An empty one cancels"),
    "tf_static": Topic("/tf_static", "tf2_msgs/TFMessage", "Fixed transforms"),
    "tf": Topic("/tf", "tf2_msgs/TFMessage", "Needed only if the inputs' frames differ"),
}

ZONE_INPUTS = {
    "filter_info": Topic(
        "filter_info_topics",
        "nav2_msgs/CostmapFilterInfo",
        "Each topic in that parameter. The robot stands until the mask that it names has come",
    ),
    "mask": Topic(
        "filter_mask_topic", "nav_msgs/OccupancyGrid", "The topic that a filter gives in that field"
    ),
    "speed_limit": Topic(
        "speed_limit", "nav2_msgs/SpeedLimit", "Holds until the next. 0 is no limit"
    ),
}

OUTPUTS = {
    "cmd_vel": Topic(
        "cmd_vel", "geometry_msgs/TwistStamped", "Each step. Twist with `stamped_cmd_vel: false`"
    ),
    "belief": Topic(
        "~/belief", "tom_planner/Belief", "Each step: λ, each person's levels, ended encounters"
    ),
    "action": Topic(
        "~/action", "tom_planner/Action", "Each step: status, reason, game action and Q values"
    ),
    "explanation": Topic(
        "~/explanation",
        "tom_planner/Explanation",
        "Each step: the chosen motion's costs, who weighs most in them, and the base's latency",
    ),
    "route": Topic("~/route", "nav_msgs/Path", "Latched: the route to the goal"),
    "markers": Topic(
        "~/markers",
        "visualization_msgs/MarkerArray",
        "The footprint, the Q values, and people's levels and paths, while anyone listens",
    ),
    "diagnostics": Topic(
        "/diagnostics", "diagnostic_msgs/DiagnosticArray", "Each second, and on a change of status"
    ),
}

SERVICES = {
    "cancel": Topic("~/cancel", "std_srvs/Trigger", "Drop the goal for good, and brake"),
    "reset_belief": Topic(
        "~/reset_belief", "std_srvs/Trigger", "Go back to the prior, in `belief_file` too"
    ),
}
