"""The robots that the benchmark compares. All have the same limits, tracker and route."""

from collections.abc import Mapping
from dataclasses import replace

from tom_planner.errors import InputError
from tom_planner.planner import Planner
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.mpc import Mpc, MpcWeights
from tom_planner.simulation.benchmark.orca_robot import OrcaRobot
from tom_planner.simulation.loop import Driver, set_task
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
    "underconfident": "the planner, starting every run sure that λ is 0.1",
    "no_answers": "the planner, with constant velocity in place of the game's answers",
    "one_motion": "the planner, with one motion averaged over the levels in place of QMDP",
}
_LEARNERS = ("poisson", "level_k", "no_answers", "one_motion")

_USUAL_LEVELS = {"frozen0": 0, "frozen1": 1, "oracle": 0}  # recorded people never react
_FIXED_BELIEFS = {
    "overconfident": GammaBelief(300.0, 100.0),
    "underconfident": GammaBelief(30.0, 300.0),
}


def name_and_margin(robot: str) -> tuple[str, float | None]:
    """`mpc@0.4` is `mpc` with a comfort gap of 0.4 m; for the planner that is `personal_space`."""
    name, at, margin = robot.partition("@")
    if name not in ROBOTS:
        raise InputError(f"the robot must be one of {', '.join(ROBOTS)}, not {name!r}")
    if not at:
        return name, None
    if (
        name == "orca"
        or not margin.replace(".", "", 1).isdecimal()
        or not 0.1 <= float(margin) <= 2
    ):
        raise InputError(f"{robot!r}: a margin is from 0.1 to 2 m, and orca takes none")
    return name, float(margin)


def is_learner(robot: str) -> bool:
    """Whether it carries its belief from run to run."""
    return name_and_margin(robot)[0] in _LEARNERS


def make_robot(
    robot: str,
    scenario: Scenario,
    belief: GammaBelief | None = None,
    weights: Mapping[str, float] | None = None,
) -> Driver:
    """One of `ROBOTS`, on its way to the scenario's goal, with some of its weights replaced."""
    name, margin = name_and_margin(robot)
    if name == "mpc":
        margins = {"comfort_gap": margin} if margin else {}
        return Mpc(scenario, MpcWeights(**{**(weights or {}), **margins}))
    if name == "orca":
        return OrcaRobot(scenario)
    config = replace(scenario.config, personal_space=margin or scenario.config.personal_space)
    if name in ("poisson", "level_k"):
        config = replace(config, hierarchy=name)
    planner = _ToldPlanner(scenario.map, config)
    planner.usual_level = _USUAL_LEVELS.get(name)
    if name == "oracle":
        planner.known_levels = {person.id: person.level for person in scenario.people}
    planner._answers, planner._qmdp = name != "no_answers", name != "one_motion"
    if weights:
        planner._weights = replace(planner._weights, **weights)
    planner.belief = _FIXED_BELIEFS.get(name) or belief or planner.belief
    set_task(planner, scenario)
    return planner


class _ToldPlanner(Planner):
    """The planner itself, for as long as it is told nothing."""

    usual_level: int | None = None
    known_levels: Mapping[str, int] = {}

    def _known_level(self, person_id: str) -> int | None:
        return self.known_levels.get(person_id, self.usual_level)
