"""What the planner assumes of anyone who does heed the robot."""

from dataclasses import dataclass

from tom_planner.settings import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class PersonModel:
    """The quantities that `tom-planner calibrate` fits."""

    comfort_distance: float = setting(
        0.27, "Gap between bodies that a person tries to keep", "m", limits=(0.05, 2.0)
    )
    effort: float = setting(
        2.6, "Cost of changing velocity, against that of a touch", "s²/m²", limits=(0.1, 100.0)
    )
    look_ahead: float = setting(
        3.2, "How long before a passing a person starts to react", "s", limits=(0.5, 10.0)
    )
    noise: float = setting(
        0.105, "Drift of a wandering walker's velocity in a second", "m/s", limits=(0.01, 2.0)
    )
    sidestep_speed: float = setting(
        0.15, "Speed of a typical first step aside", "m/s", limits=(0.05, 0.6)
    )

    def __post_init__(self) -> None:
        check_settings(self)
