"""What the meeting kernel measures by: the weights' distances, and a box that holds the robot."""

from functools import lru_cache

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.control.footprint import Footprint
from tom_planner.control.motion_models import Limits
from tom_planner.control.separation import close_gap
from tom_planner.plane import as_xy
from tom_planner.prediction.meetings import Gauges


def gauges_of(scene: Scene, limits: Limits, unseen: float) -> Gauges:
    """`unseen` is how long someone may have been standing without the tracker showing it."""
    weights, space, start = scene.weights, scene.config.personal_space, scene.start
    x, y, length, width, rounding = _rounded_box(scene.footprint)
    return Gauges(
        middle_x=x,
        middle_y=y,
        half_length=length,
        half_width=width,
        rounding=rounding,
        comfort_reach=weights.comfort_reach * space,
        lingering=weights.lingering,
        close_gap=close_gap(weights, space, start.delay + start.lag),
        close_speed=weights.close_speed,
        speed_for_gap=weights.speed_for_gap,
        spread=weights.spread,
        decel=limits.decel,
        reaction=start.lag + scene.motions.steps.item(0) / 2,
        unnoticed=start.delay + unseen,
        stopping_gap=weights.stopping_gap,
        committed=weights.committed,
        bend=weights.bend * (start.delay + start.lag + unseen),
        wake=weights.wake,
        rush=weights.rush,
    )


@lru_cache(maxsize=8)
def _rounded_box(footprint: Footprint) -> tuple[float, float, float, float, float]:
    """The middle, half sides and rounding of the roundest box that holds the outline."""
    corners = as_xy(footprint.corners)
    middle, half = (corners.max(axis=0) + corners.min(axis=0)) / 2, np.ptp(corners, axis=0) / 2
    for rounding in np.linspace(half.min(), 0, 11):
        outside = np.maximum(np.abs(corners - middle) - (half - rounding), 0)
        if np.hypot(*outside.T).max() <= rounding + 1e-6:
            break
    x, y, length, width = np.append(middle, half - rounding).tolist()
    return x, y, length, width, float(rounding) + footprint.rounding
