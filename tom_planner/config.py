"""The planner's parameters."""

import math
from dataclasses import dataclass

from tom_planner.errors import InputError
from tom_planner.outline import parse_outline
from tom_planner.settings import check_settings, setting

MAX_PEOPLE = 500

_NAV2_SPELLINGS = {"DiffDrive": "diff_drive", "Omni": "omni", "Ackermann": "ackermann"}


@dataclass(frozen=True, kw_only=True)
class PlannerConfig:
    """The robot's size and limits, and what it assumes of people. ROS uses the same names."""

    robot_radius: float = setting(
        0.3, "Radius of a circle that holds the robot", "m", limits=(0.02, 2.0)
    )
    footprint: str = setting(
        "", "Corners as Nav2 writes them, `[[x, y], …]`; empty is the circle of `robot_radius`", "m"
    )
    motion_model: str = setting(
        "diff_drive",
        "How the base moves; Nav2's spellings are taken too",
        choices=(*_NAV2_SPELLINGS.values(), *_NAV2_SPELLINGS),
    )
    person_radius: float = setting(0.25, "Radius of a person", "m", limits=(0.05, 1.0))
    max_speed: float = setting(1.0, "Top forward speed", "m/s", limits=(0.05, 5.0), live=True)
    max_reverse_speed: float = setting(
        0.3, "Top reverse speed; 0 forbids reversing", "m/s", limits=(0.0, 5.0), live=True
    )
    max_lateral_speed: float = setting(
        0.0, "Top sideways speed of an `omni` base", "m/s", limits=(0.0, 5.0), live=True
    )
    min_turning_radius: float = setting(
        0.0, "Tightest turn of an `ackermann` base", "m", limits=(0.0, 10.0)
    )
    max_turn_rate: float = setting(1.5, "Top turn rate", "rad/s", limits=(0.1, 10.0), live=True)
    max_accel: float = setting(1.0, "Top acceleration", "m/s²", limits=(0.05, 20.0), live=True)
    max_decel: float = setting(
        0.0, "Top braking; 0 is as `max_accel`", "m/s²", limits=(0.0, 20.0), live=True
    )
    max_turn_accel: float = setting(
        3.0, "Top angular acceleration", "rad/s²", limits=(0.1, 50.0), live=True
    )
    goal_tolerance: float = setting(
        0.25, "Distance from the goal that counts as arrival", "m", limits=(0.02, 5.0), live=True
    )
    heading_tolerance: float = setting(
        0.15, "Error allowed in a goal's heading", "rad", limits=(0.02, 3.15), live=True
    )
    control_period: float = setting(0.1, "Time between planning steps", "s", limits=(0.02, 0.25))
    command_latency: float = setting(
        -1.0, "Time until the base obeys a command; below 0 estimates it", "s", limits=(-1.0, 1.5)
    )
    tracker_fov: float = setting(
        math.tau, "Angle that the tracker sees, about the heading", "rad", limits=(0.1, 6.3)
    )
    tracker_range: float = setting(8.0, "How far the tracker sees", "m", limits=(0.5, 200.0))
    passing_side: str = setting(
        "none", "The side that the robot keeps to", choices=("none", "right", "left"), live=True
    )
    max_path_deviation: float = setting(
        1.5,
        "How far the robot may leave a given path, to get round people and obstacles",
        "m",
        limits=(0.1, 20.0),
        live=True,
    )
    personal_space: float = setting(
        0.3,
        "Gap that the robot tries hard to leave to people; it takes more where that is cheap",
        "m",
        limits=(0.1, 2.0),
        live=True,
    )
    courtesy: float = setting(
        0.5, "Cost of delaying a person, against the robot's own delay", limits=(0.0, 5.0)
    )
    hierarchy: str = setting(
        "poisson", "How each level models those below it", choices=("poisson", "level_k")
    )
    max_level: int = setting(2, "Deepest level told apart; it stands for all above", limits=(1, 6))
    prior_shape: float = setting(1.0, "Shape of the Gamma prior on λ", limits=(1e-6, 1e9))
    prior_rate: float = setting(1.0, "Rate of the Gamma prior on λ", limits=(1e-6, 1e9))
    belief_retention: float = setting(
        1.0,
        "Share of the belief's weight kept at each observable encounter; 1 never forgets",
        limits=(0.5, 1.0),
        live=True,
    )
    calibration: str = setting(
        "", "File from `tom-planner calibrate`; it replaces the person model and the default prior"
    )

    def __post_init__(self) -> None:
        check_settings(self)
        model = _NAV2_SPELLINGS.get(self.motion_model, self.motion_model)
        object.__setattr__(self, "motion_model", model)
        parse_outline(self.footprint)
        if model == "omni" and not self.max_lateral_speed:
            raise InputError("motion_model omni needs a max_lateral_speed above 0")
        if model == "ackermann" and self.min_turning_radius < 0.05:
            raise InputError("motion_model ackermann needs a min_turning_radius of 0.05 m or more")
        if 0 < self.max_decel < 0.05:
            raise InputError(f"max_decel must be 0, or from 0.05 to 20, not {self.max_decel!r}")
