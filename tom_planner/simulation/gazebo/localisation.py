"""Stand in for a localiser such as AMCL, which puts drifting odometry right now and then."""

from collections import deque

from tom_planner.inputs.geometry import Transform

FIX_PERIOD = 1.0  # s

_KEPT = 25  # poses that wait for the other source's of the same instant


class Localiser:
    """`correction` is the odometry's frame on the map: exact at each fix, and then held."""

    def __init__(self) -> None:
        self.correction: Transform | None = None
        self._fixed_at = 0.0
        self._true: deque[tuple[float, Transform]] = deque(maxlen=_KEPT)
        self._counted: deque[tuple[float, Transform]] = deque(maxlen=_KEPT)

    def on_truth(self, t: float, pose: Transform) -> None:
        """Take the robot's pose on the map."""
        self._true.append((t, pose))
        self._fix()

    def on_odometry(self, t: float, pose: Transform) -> None:
        """Take the pose that the wheels have counted."""
        self._counted.append((t, pose))
        self._fix()

    def _fix(self) -> None:
        if not (self._true and self._counted):
            return
        t = min(self._true[-1][0], self._counted[-1][0])
        if self.correction is None or abs(t - self._fixed_at) >= FIX_PERIOD:
            true, counted = (
                min(poses, key=lambda entry: abs(entry[0] - t))[1]
                for poses in (self._true, self._counted)
            )
            self.correction, self._fixed_at = true @ counted.inverse(), t
