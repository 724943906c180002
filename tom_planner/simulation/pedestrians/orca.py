"""Optimal reciprocal collision avoidance (van den Berg et al., 2011), through pyrvo."""

from collections.abc import Iterable, Sequence

from tom_planner.errors import InputError
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.scenarios.shapes import Shape

NEIGHBOURS = 10
NEEDS_PYRVO = "ORCA needs pyrvo: pip install pyrvo"

_SIGHT = 10.0  # m
_WALL_HORIZON = 0.7  # s; with more, an agent crawls up to every door
_NOWHERE = (1e6, 1e6)


class Orca:
    """One agent's view: it plans for itself alone, and expects the others to do their half."""

    def __init__(
        self,
        shapes: Sequence[Shape],
        start: complex,
        horizon: float,
        margin: float,
        top_speed: float,
    ) -> None:
        try:
            from pyrvo import RVOSimulator
        except ImportError:
            raise InputError(NEEDS_PYRVO) from None
        self._margin = margin
        self._origin = start  # RVO2 has single precision, too little for a georeferenced map
        self._solver = RVOSimulator()
        self._solver.add_agent((0, 0), _SIGHT, NEIGHBOURS, horizon, _WALL_HORIZON, 0, top_speed)
        # RVO2 cannot remove an agent, so the places that nobody fills wait far away.
        for _ in range(NEIGHBOURS):
            self._solver.add_agent(_NOWHERE, 0, 0, horizon, _WALL_HORIZON, 0, 0)
        for shape in shapes:
            self._solver.add_obstacle([_pair(corner - start) for corner in shape.outline()])
        self._solver.process_obstacles()
        self._filled = 0

    def velocity(self, me: Body, wanted: complex, others: Iterable[Body], dt: float) -> complex:
        """The safe velocity that is nearest to the wanted one."""
        solver = self._solver
        nearest = sorted(others, key=lambda other: abs(other.position - me.position))[:NEIGHBOURS]
        for index, body in enumerate([me, *nearest]):
            solver.set_agent_position(index, _pair(body.position - self._origin))
            solver.set_agent_velocity(index, _pair(body.velocity))
            # The margin goes on the others, so that it does not narrow the doors.
            solver.set_agent_radius(index, body.radius + (self._margin if index else 0.0))
        for index in range(len(nearest), self._filled):
            solver.set_agent_position(index + 1, _NOWHERE)
        self._filled = len(nearest)
        solver.set_agent_pref_velocity(0, _pair(wanted))
        solver.set_time_step(dt)
        solver.do_step()
        velocity = solver.get_agent_velocity(0)
        return complex(velocity.x, velocity.y)


def _pair(point: complex) -> tuple[float, float]:
    return point.real, point.imag
