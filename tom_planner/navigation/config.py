"""The planner's parameters."""

from dataclasses import dataclass

from tom_planner.navigation.settings import check_settings, setting

MAX_PEOPLE = 500


@dataclass(frozen=True, kw_only=True)
class PlannerConfig:
    """The robot's size and limits, and what it assumes of people. ROS uses the same names."""

    robot_radius: float = setting(
        0.3, "Radius of a circle that holds the robot", "m", limits=(0.02, 2.0)
    )
    person_radius: float = setting(0.25, "Radius of a person", "m", limits=(0.05, 1.0))
    max_speed: float = setting(1.0, "Top forward speed", "m/s", limits=(0.05, 5.0), live=True)
    max_reverse_speed: float = setting(
        0.3, "Top reverse speed; 0 forbids reversing", "m/s", limits=(0.0, 5.0), live=True
    )
    max_turn_rate: float = setting(1.5, "Top turn rate", "rad/s", limits=(0.1, 10.0), live=True)
    max_accel: float = setting(
        1.0, "Top acceleration and braking", "m/s²", limits=(0.05, 20.0), live=True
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
    personal_space: float = setting(
        0.3, "Gap to people below which the robot pays a cost", "m", limits=(0.1, 2.0), live=True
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
        "Share of the belief's weight kept at each informative encounter; 1 never forgets",
        limits=(0.5, 1.0),
        live=True,
    )
    calibration: str = setting(
        "", "File from `tom-planner calibrate`; it replaces the person model and the default prior"
    )

    def __post_init__(self) -> None:
        check_settings(self)
