"""The robots that the benchmark compares. All have the same limits, tracker and route."""

from collections.abc import Mapping
from dataclasses import replace

from tom_planner.errors import InputError
from tom_planner.planner import Planner
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.mpc import Mpc
from tom_planner.simulation.benchmark.orca_robot import OrcaRobot
from tom_planner.simulation.loop import Driver
from tom_planner.simulation.scenarios.scenario import Scenario

ROBOTS = {
    "poisson": "the planner, with the poisson construction",
    "level_k": "the planner, with the level_k construction",
    "frozen0": "the planner, taking everyone for level 0",
    "frozen1": "the planner, taking everyone for level 1",
    "oracle": "the planner, told each person's kind",
    "overconfident": "the planner, starting every run sure that λ is 3",
    "mpc": "a sampling MPC that predicts constant velocity",
    "orca": "ORCA on a differential drive",
}
LEARNERS = ("poisson", "level_k")  # they carry their belief from run to run

_USUAL_LEVELS = {"frozen0": 0, "frozen1": 1, "oracle": 0}  # recorded people never react
_SURE_OF_THREE = GammaBelief(300.0, 100.0)


def make_robot(robot: str, scenario: Scenario, belief: GammaBelief | None = None) -> Driver:
    """One of `ROBOTS`, on its way to the scenario's goal."""
    if robot not in ROBOTS:
        raise InputError(f"the robot must be one of {', '.join(ROBOTS)}, not {robot!r}")
    if robot == "mpc":
        return Mpc(scenario)
    if robot == "orca":
        return OrcaRobot(scenario)
    config = replace(scenario.config, hierarchy=robot) if robot in LEARNERS else scenario.config
    planner = _ToldPlanner(scenario.map, config)
    planner.usual_level = _USUAL_LEVELS.get(robot)
    if robot == "oracle":
        planner.known_levels = {person.id: person.level for person in scenario.people}
    planner.belief = _SURE_OF_THREE if robot == "overconfident" else belief or planner.belief
    planner.set_goal(*scenario.goal)
    return planner


class _ToldPlanner(Planner):
    """The planner itself, for as long as it is told nothing."""

    usual_level: int | None = None
    known_levels: Mapping[str, int] = {}

    def _known_level(self, person_id: str) -> int | None:
        return self.known_levels.get(person_id, self.usual_level)
