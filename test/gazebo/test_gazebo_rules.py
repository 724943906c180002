import cmath
from dataclasses import replace

import numpy as np
import pytest

from tom_planner.inputs.geometry import Transform
from tom_planner.simulation.conditions import TrackerSpec
from tom_planner.simulation.gazebo.crowd import OFFSTAGE, PERIOD, BodyCrowd, Pose, homes
from tom_planner.simulation.gazebo.localisation import Localiser
from tom_planner.simulation.gazebo.verdict import Judge
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario
from tom_planner.types import RobotState

ROBOT = RobotState(0, 0, 0)
OPEN = Scenario(title="open", start=ROBOT, goal=(4, 0), noise=0, time_limit=20)


def glide(scenario, steps, yaw=0.0, dt=PERIOD):
    """Ideal bodies that obey their commands. Yields each step's detections and poses."""
    crowd = BodyCrowd(scenario)
    poses = [Pose(complex(x, y), z, yaw) for x, y, z in homes(scenario).values()]
    for _ in range(steps):
        seen, commands = crowd.step(dt, ROBOT, poses)
        poses = [
            Pose(p.position + complex(x, y) * cmath.rect(PERIOD, yaw), p.height + z * PERIOD, yaw)
            for p, (x, y, z) in zip(poses, commands, strict=True)
        ]
        yield seen.people, poses


@pytest.mark.parametrize("kind", ["blind", "yielding"])
@pytest.mark.parametrize("yaw", [0.0, 2.0])
def test_bodies_walk_as_the_simulators_people_do(kind, yaw):
    scenario = replace(OPEN, people=(PersonSpec("a", kind, ((4, 0.1), (-4, 0.1))),))
    crowd, sidestep = Crowd(scenario), 0
    for _, (body,) in glide(scenario, 50, yaw):
        crowd.step(PERIOD, ROBOT)
        assert body.position == pytest.approx(crowd.walkers[0].position)
        sidestep = max(sidestep, abs(body.position.imag - 0.1))
    assert (sidestep > 0.2) == (kind == "yielding")


def test_people_wait_for_the_start_and_are_seen_with_noise():
    scenario = replace(OPEN, people=(PersonSpec("a", "blind", ((4, 0), (-4, 0))),), noise=0.1)
    steps = list(glide(scenario, 200, dt=0))
    assert steps[-1][1][0].position == 4
    assert np.std([seen[0].x for seen, _ in steps]) == pytest.approx(0.1, rel=0.2)


def test_recorded_people_come_and_go_but_never_rise_beside_the_robot():
    tracks = {
        "visitor": np.array([[1, 5, 3], [3, 3, 3.0]]),
        "sudden": np.array([[1, 0.6, 0], [3, 0.6, 0.2]]),
        "too late": np.array([[30, 0, 0], [31, 1, 0.0]]),
    }
    steps = list(glide(replace(OPEN, tracks=tracks), 50))
    assert [[p.id for p in steps[step][0]] for step in (5, 20, 40)] == [[], ["visitor"], []]
    visitor, sudden = steps[19][1]
    assert visitor.position == pytest.approx(4 + 3j, abs=0.02)
    heights = [visitor.height, sudden.height, steps[-1][1][0].height]
    assert heights == pytest.approx([0, OFFSTAGE, OFFSTAGE], abs=0.05)


def test_the_tracker_reports_its_own_view_from_where_the_robot_was():
    spots = {"ahead": 2j, "hidden": 4j, "beside": 3 + 0j}
    people = [PersonSpec(name, "standing", ((at.real, at.imag),)) for name, at in spots.items()]
    tracker = TrackerSpec(fov=1.5, occlusion=True, delay=0.2)
    crowd = BodyCrowd(replace(OPEN, people=tuple(people), tracker=tracker))
    for step in range(6):
        robot = RobotState(0, step / 10, cmath.pi / 2)
        seen, _ = crowd.step(PERIOD, robot, [Pose(at, 0, 0) for at in spots.values()])
    (person,) = seen.from_the_robot()
    assert person.id == "ahead"
    assert (seen.age, person.x, person.y) == pytest.approx((0.2, 1.7, 0))


def test_localisation_is_exact_once_a_second_though_one_source_is_late():
    localiser, errors = Localiser(), []
    left = (0, 0, 0.5**0.5, 0.5**0.5)
    for t in np.arange(0, 3, 1 / 32):
        localiser.on_odometry(t, counted := Transform((1.1 * t, 0, 0)))
        if t >= 1 / 16:
            localiser.on_truth(t - 1 / 16, Transform((5, t - 1 / 16, 0), left))
            errors.append((localiser.correction @ counted).translation[1] - t)
    assert errors[::32] == pytest.approx([0.1 / 16] * 3)
    assert max(errors) == pytest.approx(0.1, abs=0.01)


@pytest.fixture
def judge():
    judge = Judge(OPEN)
    judge.on_status(100, "driving", "")
    return judge


def test_arrival_needs_the_planners_word_the_true_place_and_rest(judge):
    judge.on_robot(105, RobotState(4, 0, 0))
    judge.on_status(106, "arrived", "")
    judge.on_robot(106, RobotState(3, 0, 0))
    judge.on_robot(107, RobotState(4, 0, 0, linear=0.5))
    judge.on_robot(107, RobotState(4, 0, 0, lateral=0.5))
    assert not judge.reason
    judge.on_robot(108, RobotState(4, 0, 0))
    assert judge.line == "PASS: arrived in 8.0 s and touched nothing"


@pytest.mark.parametrize(
    ("result", "line"),
    [
        ((True, ""), "PASS: arrived in 8.0 s and touched nothing"),
        ((False, "no way"), "FAIL: navigate_to_pose did not succeed: no way"),
    ],
)
def test_an_action_is_judged_by_its_result(judge, result, line):
    judge.awaits_result = True
    judge.on_status(106, "arrived", "")
    judge.on_robot(106, RobotState(4, 0, 0))
    judge.on_status(107, "idle", "")
    judge.on_result(*result)
    judge.on_robot(108, RobotState(4, 0, 0))
    assert judge.line == line


def test_a_contact_fails_the_run_for_good(judge):
    judge.on_contact(["walls", "walls"])
    judge.on_status(106, "arrived", "")
    judge.on_robot(108, RobotState(4, 0, 0))
    assert judge.line == "FAIL: touched walls"


def test_the_time_limit_counts_from_setting_off(judge):
    judge.on_robot(119, ROBOT)
    assert not judge.reason
    judge.on_robot(121, ROBOT)
    assert judge.line == "FAIL: still 4.00 m from the goal at the time limit of 20 s"


def test_only_a_lasting_fault_fails_the_run(judge):
    for t, status in [
        (101, "stopped"),
        (105, "driving"),
        (106, "unreachable"),
        (115, "unreachable"),
    ]:
        judge.on_status(t, status, "walled in")
    assert not judge.reason
    judge.on_status(117, "unreachable", "walled in")
    assert judge.line == "FAIL: the planner was unreachable for 10 s: walled in"
