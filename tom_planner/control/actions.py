"""Name each trunk for what the robot does in it, as `Decision.q_values` has it."""

import numpy as np

from tom_planner.control.horizon import TRUNK_STEPS
from tom_planner.control.rollout import Motions
from tom_planner.control.tree_growth import LINE, WAY
from tom_planner.types import Array

_NOSE = 0.5  # m ahead of the robot, where both a turn and a slide show
_ASIDE = 0.06  # m by which that point must end beside that of a robot that follows the course
_ON, _STILL = 0.8, 0.15  # paces


def action_names(trunks: Array, motions: Motions) -> list[str]:
    firsts = slice(None, None, motions.points.shape[1] // trunks.shape[1])
    headings = motions.headings[TRUNK_STEPS, firsts]
    noses = motions.points[TRUNK_STEPS, firsts] + np.float32(_NOSE) * headings
    asides = ((noses - noses[0]) * headings[0].conjugate()).imag.tolist()
    speeds = motions.speeds[TRUNK_STEPS - 1, firsts].tolist()
    paces, lines = trunks[0].tolist(), trunks[WAY + LINE].tolist()
    return [
        # Before its line, a trunk has not yet taken up its pace.
        _name(max(pace, speed / (speeds[0] + 1e-6)) if line > 0 else pace, aside)
        for pace, line, speed, aside in zip(paces, lines, speeds, asides, strict=True)
    ]


def _name(pace: float, aside: float) -> str:
    verb = "on" if pace > _ON else "slow" if pace > _STILL else "wait" if pace > -_STILL else "back"
    return verb + (" left" if aside > _ASIDE else " right" if aside < -_ASIDE else "")
