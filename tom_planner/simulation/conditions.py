"""How a real base, people tracker and laser fall short. The defaults are ideal ones."""

import math
from dataclasses import dataclass

from tom_planner.errors import InputError
from tom_planner.settings import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class BaseSpec:
    """What comes between a command and the floor."""

    delay: float = setting(0.0, "Time before the base hears a command", "s", limits=(0.0, 5.0))
    lag: float = setting(0.0, "Time constant of its speed loop", "s", limits=(0.0, 5.0))
    dead_band: float = setting(0.0, "Slower commands count as 0", "m/s", limits=(0.0, 1.0))
    turn_dead_band: float = setting(0.0, "Slower turns count as 0", "rad/s", limits=(0.0, 2.0))
    slip: float = setting(0.0, "Share of the wheels' motion that is lost", limits=(0.0, 0.9))

    def __post_init__(self) -> None:
        check_settings(self)


@dataclass(frozen=True, kw_only=True)
class TrackerSpec:
    """Whom the robot's people tracker reports, and when."""

    delay: float = setting(0.0, "Age of the detections", "s", limits=(0.0, 5.0))
    fov: float = setting(math.tau, "Angle seen, about the heading", "rad", limits=(0.1, 6.3))
    range: float = setting(math.inf, "How far it sees", "m", limits=(0.1, math.inf))
    occlusion: bool = setting(False, "Walls and people hide those behind them")
    misses: float = setting(0.0, "Share of detections that are lost", limits=(0.0, 1.0))

    def __post_init__(self) -> None:
        check_settings(self)


@dataclass(frozen=True, kw_only=True)
class LaserSpec:
    """A planar scanner at the base's origin."""

    beams: int = setting(360, "Beams in a scan", limits=(2, 4000))
    fov: float = setting(math.tau, "Angle seen, about the heading", "rad", limits=(0.1, 6.3))
    min_range: float = setting(0.1, "Nearer things give no return", "m", limits=(0.0, 10.0))
    range: float = setting(8.0, "Farther things give no return", "m", limits=(0.1, 50.0))
    noise: float = setting(0.01, "Standard deviation of a range", "m", limits=(0.0, 1.0))

    def __post_init__(self) -> None:
        check_settings(self)
        if self.min_range >= self.range:
            raise InputError(f"min_range must be below the range of {self.range:g} m")


FIELD_BASE = BaseSpec(delay=0.2, lag=0.15)
FIELD_TRACKER = TrackerSpec(delay=0.2, fov=math.radians(240), occlusion=True, misses=0.1)
FIELD_NOISE = 0.06  # m
