"""Name each trunk for what the robot does in it, as `Decision.q_values` has it."""

from tom_planner.control.horizon import TRUNK_STEPS
from tom_planner.control.rollout import Motions
from tom_planner.control.tree_growth import LINE, WAY
from tom_planner.types import Array

_NOSE = 0.5  # m ahead of the robot, where both a turn and a slide show
_ASIDE = 0.06  # m by which that point must end beside that of a robot that follows the course
_ON, _STILL = 0.8, 0.15  # paces


def action_names(trunks: Array, motions: Motions) -> list[str]:
    firsts = slice(None, None, motions.points.shape[1] // trunks.shape[1])
    points, headings = (
        each[TRUNK_STEPS, firsts].tolist() for each in (motions.points, motions.headings)
    )
    speeds = motions.speeds[TRUNK_STEPS - 1, firsts].tolist()
    nose, turn, names = points[0] + _NOSE * headings[0], headings[0].conjugate(), []
    plans = trunks[0].tolist(), trunks[WAY + LINE].tolist()
    for point, heading, speed, pace, line in zip(points, headings, speeds, *plans, strict=True):
        if line > 0:  # it has not yet taken up its pace
            pace = max(pace, speed / (speeds[0] + 1e-6))
        names.append(_name(pace, ((point + _NOSE * heading - nose) * turn).imag))
    return names


def _name(pace: float, aside: float) -> str:
    verb = "on" if pace > _ON else "slow" if pace > _STILL else "wait" if pace > -_STILL else "back"
    return verb + (" left" if aside > _ASIDE else " right" if aside < -_ASIDE else "")
