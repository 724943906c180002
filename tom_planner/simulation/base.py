"""A simulated base: a motion model behind a delay, a dead band, a lag and slipping wheels."""

import math
from collections import deque

from tom_planner.control.motion_models import MotionModel, Velocity
from tom_planner.simulation.conditions import BaseSpec


class Base:
    """Turns commands into motion over the floor. Before the first, it holds its first velocity."""

    def __init__(self, model: MotionModel, spec: BaseSpec, wheels: Velocity) -> None:
        self.wheels = wheels  # what odometry reports
        self._model, self._spec = model, spec
        self._in_flight = deque([(spec.delay, wheels)])  # how long each command lasts

    def step(self, command: Velocity, dt: float) -> Velocity:
        """Send a command that lasts for `dt`, and return the true velocity over that time."""
        spec = self._spec
        self._in_flight.append((dt, self._outside_dead_band(command)))
        gain = -math.expm1(-dt / spec.lag) if spec.lag else 1.0
        pairs = zip(self.wheels, self._heard(dt), strict=True)
        wanted = Velocity(*(now * (1 - gain) + heard * gain for now, heard in pairs))
        self.wheels = self._model.reachable(self.wheels, wanted, dt)
        return Velocity(*(speed * (1 - spec.slip) for speed in self.wheels))

    def _outside_dead_band(self, command: Velocity) -> Velocity:
        moves = command.speed >= self._spec.dead_band
        turns = abs(command.angular) >= self._spec.turn_dead_band
        return Velocity(command.linear * moves, command.lateral * moves, command.angular * turns)

    def _heard(self, dt: float) -> list[float]:
        """The mean of the commands that arrive in the next `dt`."""
        heard, left = [0.0, 0.0, 0.0], dt
        while left > 1e-9:
            lasts, command = self._in_flight.popleft()
            used = min(lasts, left)
            heard = [old + new * (used / dt) for old, new in zip(heard, command, strict=True)]
            left -= used
            if lasts - used > 1e-9:
                self._in_flight.appendleft((lasts - used, command))
        return heard
