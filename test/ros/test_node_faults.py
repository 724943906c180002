"""Whatever goes wrong, the robot brakes, the node says why, and it drives on when it can."""

import math
import signal
import sys
import time
from array import array
from dataclasses import replace

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from ros import sensors
from ros.bench import OPEN_FLOOR
from ros.processes import FAULTY

from tom_planner.ros import messages
from tom_planner.simulation.scenarios.scenario import PersonSpec
from tom_planner.types import Person

STILL = (0.0, 0.0)
ONCOMING = replace(
    OPEN_FLOOR, goal=(7, 0), people=(PersonSpec("1", "blind", ((9, 0.1), (-9, 0.1)), speed=1.0),)
)


def stopped(action):
    return action.status == "stopped"


def moving(action):
    return action.linear > 0.1


def brakes(bench):
    bench.wait_for(lambda: bench.command == STILL)
    return True


@pytest.mark.parametrize("topic", ["odom", "people", "scan", "tf"])
def test_a_stale_input_brakes_in_time_is_named_and_may_return(bench, topic):
    bench.reset()
    health = bench.listen("diagnostics", "diagnostic_msgs/DiagnosticArray")
    if topic == "tf":
        sensors.Localised(bench)
    bench.sensors["scan"] = lambda: sensors.scan(bench)
    bench.drive()
    assert all(map(moving, bench.run(10)))  # with an empty list of people all the while

    sense = bench.sensors.pop(topic)
    action = bench.until(stopped, steps=5)
    assert action.reason.startswith(f"{topic}: ")
    assert brakes(bench)
    bench.wait_for(lambda: health and action.reason in health[-1].status[0].message)
    assert health[-1].status[0].level == DiagnosticStatus.ERROR

    bench.sensors[topic] = sense
    bench.until(moving, steps=10)


def test_an_exception_or_a_hang_in_planning_stops_the_robot(start, tmp_path):
    bench = start(command=[sys.executable, "-c", FAULTY])
    bench.drive()
    (tmp_path / "fail").touch()
    assert bench.step().reason == "planner: ZeroDivisionError: made up"
    assert brakes(bench)

    (tmp_path / "fail").unlink()
    bench.until(lambda _: bench.command != STILL)
    (tmp_path / "hang").touch()
    bench.publish_step()
    assert brakes(bench)
    (tmp_path / "hang").unlink()
    bench.until(moving)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_on_the_wall_clock_a_signal_leaves_zero_as_the_last_command(start, number):
    bench = start(lockstep=False, input_timeout=10)  # so that no time-out can send the zero
    bench.drive()
    bench.planner.popen.send_signal(number)
    time.sleep(0.02)
    assert bench.planner.end(number) == 0
    assert bench.wait_for(lambda: bench.command == STILL, seconds=5)
    bench.spin(0.1)
    assert bench.command == STILL
    assert "Traceback" not in bench.planner.output


def test_a_paused_clock_stops_the_robot(bench):
    bench.reset()
    bench.drive()
    actions = bench.heard["tom_planner/action"]
    bench.wait_for(lambda: actions[-1].reason == "clock: paused")
    assert brakes(bench)
    bench.until(moving, steps=3)


def test_it_drives_on_when_the_clock_jumps_back(bench):
    bench.reset(ONCOMING)
    bench.drive()
    bench.run(10)
    bench.steps -= 500
    bench.connect(moving)
    bench.until(lambda action: action.status == "arrived", steps=250)
    assert bench.world.contacts == 0


def test_people_stamped_ahead_of_tf_and_a_jump_in_localisation(bench):
    bench.reset(ONCOMING)
    localiser = sensors.Localised(bench, people_ahead=0.1)
    bench.drive()
    actions = bench.run(12)
    localiser.error = 1j
    actions += bench.run(15)
    (true,) = bench.world.crowd.people()
    actions += bench.run(1)
    bench.wait_for(lambda: bench.belief.header.stamp == actions[-1].header.stamp)
    (seen,) = bench.belief.people  # one track, which has jumped with the map
    assert math.dist((seen.position.x, seen.position.y), (true.x, true.y + 1)) < 0.15
    actions += bench.run(30)
    assert not any(map(stopped, actions))
    bench.until(lambda action: action.status == "arrived", steps=200)
    assert bench.world.contacts == 0
    assert math.dist((bench.world.robot.x, bench.world.robot.y), (7, -1)) < 0.3


def test_values_that_are_not_numbers_never_reach_the_wheels(bench):
    bench.reset()
    bench.drive()
    lost = replace(bench.world.robot, x=math.nan)
    faults = {
        "odom": lambda: messages.odometry(bench.header(), lost),
        "people": lambda: messages.people(bench.header(), [Person("1", math.nan, 0)]),
    }
    for topic, fault in faults.items():
        sound, bench.sensors[topic] = bench.sensors[topic], fault
        assert "finite" in bench.until(stopped, steps=5).reason
        bench.sensors[topic] = sound
        bench.until(moving)
    bench.send("goal_pose", messages.goal(bench.header(), math.inf, 0))
    assert bench.connect(stopped).reason.startswith("goal: ")
    assert all(math.isfinite(linear + angular) for linear, angular in bench.commands)


def test_too_many_people_stop_it_at_once(bench):
    bench.reset()
    bench.drive()
    crowd = [Person(str(n), 10 + n // 25, n % 25) for n in range(501)]
    bench.sensors["people"] = lambda: messages.people(bench.header(), crowd)
    assert "limit of 500 people" in bench.until(stopped, steps=2).reason
    assert brakes(bench)


@pytest.mark.parametrize(("side", "cause"), [(10_001, "limit of 100 million"), (5, "do not fill")])
def test_a_map_that_is_too_large_or_broken_stops_it(bench, side, cause):
    bench.reset()
    bench.drive()
    grid = OccupancyGrid(header=bench.header(), data=array("b", bytes(16)))
    grid.info.width, grid.info.height, grid.info.resolution = side, side, 0.05
    bench.send("map", grid)
    assert cause in bench.connect(stopped).reason
    assert brakes(bench)
