"""A careless robot drives in the simulator. What replay makes of its bag must be what happened."""

import csv
import json
import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from analysis.made_up_bags import START, tf, write_bag

from tom_planner.analysis import messages
from tom_planner.cli import main
from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario
from tom_planner.simulation.world import World
from tom_planner.types import RobotState

LONG = "[[0.6, 0.25], [0.6, -0.25], [-0.3, -0.25], [-0.3, 0.25]]"
STEPS = 90
SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 60))]


def careless_drive(seed):
    """Past walkers and someone who stands, on an arc, to a goal that it may miss."""
    random = np.random.default_rng(seed)
    config = PlannerConfig(footprint=LONG if seed % 2 else "")
    speed, turn = random.uniform(0.4, 1), random.uniform(-0.03, 0.03)

    def side():
        return random.choice([-1, 1]) * random.uniform(0.35, 1.2)

    people = (
        PersonSpec("stands", "standing", ((random.uniform(2, 3.5), side()),)),
        PersonSpec("meets", "blind", ((random.uniform(6, 9), (y := side())), (-9, y))),
        PersonSpec("overtakes", "blind", ((-2.5, (y := side())), (19, y)), speed=1.5),
        PersonSpec("far", "blind", ((9, 7), (2, 7), (2, 19))),
    )
    goal = (speed * random.uniform(4, 12), 0.0)
    start = RobotState(0, 0, 0, speed, turn)
    world = World(Scenario(title="", start=start, goal=goal, config=config, people=people))
    entries, poses, gaps = [(START, "/goal_pose", messages.goal(START, *goal, None))], [], []
    for step in range(STEPS):
        t, robot, truth = START + step / 10, world.robot, world.crowd.people()
        entries += [
            (t, "/odom", messages.odometry(t, robot)),
            (t, "/people", messages.people(t, truth)),
        ]
        centres = np.array([complex(person.x, person.y) for person in truth])
        apart = distance_from(footprint_of(config), robot, centres) - config.person_radius
        gaps.append(dict(zip((person.id for person in truth), apart, strict=True)))
        poses.append((robot.x, robot.y))
        if step < STEPS - 1:
            world.step(speed, turn, 0.1)
    return SimpleNamespace(
        world=world, entries=entries, poses=np.array(poses), gaps=gaps, speed=speed
    )


def figures_on(page):
    """By name: the value, and the source that it is marked with."""
    listed = re.search(r'<dl class="figures">(.*?)</dl>', page.read_text(encoding="utf-8"))[1]
    found = re.findall(
        r'<dt>(.*?)</dt><dd class="(\w*)">(.*?)</dd>(?:<dd class="source">(.*?)<)?', listed
    )
    assert all(source or look == "absent" for _, look, _, source in found)
    return {name: (value, source) for name, _, value, source in found}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_and_label_is_true(replay, tmp_path, seed):
    truth = careless_drive(seed)
    world, footprint = truth.world, truth.world.scenario.config.footprint
    mode = ["--levels-only"] * (seed % 3 > 0)
    run = replay(
        write_bag(tmp_path / "bag", truth.entries), "--set", f"footprint={footprint}", *mode
    )
    shown = {name: value for name, (value, _) in figures_on(run.out / "report.html").items()}

    assert (shown["Duration"], shown["People"]) == ("8.9 s", "4")
    driven = np.hypot(*np.diff(truth.poses, axis=0).T).sum()
    assert float(shown["Distance"][:-2]) == pytest.approx(driven, abs=0.06)
    assert float(shown["Closest gap"][:-2]) == pytest.approx(world.closest_gap, abs=0.02)
    nearest = np.hypot(*(truth.poses - world.scenario.goal).T).min()
    assert shown["Goal"] == run.summary["runs"][0]["arrival"]
    assert shown["Goal"] == ("arrived" if nearest <= 0.25 else "not reached")

    found = {
        (i["kind"], i["person"]): i for i in run.summary["incidents"] if i["kind"] != "override"
    }
    least = {name: min(gaps.get(name, math.inf) for gaps in truth.gaps) for name in truth.gaps[0]}
    for name, gap in least.items():
        if min(abs(gap), abs(gap - 0.2)) < 0.02:
            return  # on the line, where the tracker's filter decides
        kind = "contact" if gap < 0 else "close_pass" if gap < 0.2 and truth.speed > 0.5 else None
        if kind:
            incident = found.pop((kind, name))
            assert incident["start"] <= incident["at"] <= incident["end"]
            assert incident["gap"] == pytest.approx(gap, abs=0.02)
            assert truth.gaps[round(incident["at"] * 10)][name] == pytest.approx(gap, abs=0.05)
    assert not found and int(shown["Contacts"]) == world.contacts

    with (run.out / "encounters.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == int(shown["Encounters"]) and "far" not in {row["person"] for row in rows}
    for row in rows:
        during = truth.gaps[round(10 * float(row["start"])) : round(10 * float(row["end"])) + 1]
        gap = min(gaps[row["person"]] for gaps in during)
        assert float(row["closest_gap"]) == pytest.approx(gap, abs=0.03)
        assert row["contact"] == str(int(gap < 0))
        assert row["outcome"] in ("passed freely", "robot gave way")  # these people heed nothing


@pytest.mark.parametrize(
    ("topics", "length", "flags"),
    [
        (["/odom"], 4.0, []),
        (["/people"], 4.0, []),
        (["/odom", "/people"], 4.0, []),
        (["/odom"], 0.8, []),
        (["/people"], 2.5, ["--set", "input_timeout=5"]),
    ],
)
def test_a_hole_is_as_long_as_it_was(replay, tmp_path, topics, length, flags):
    entries = [
        (t, topic, message)
        for t, topic, message in careless_drive(0).entries
        if topic not in topics or not 2.01 < t - START < 1.99 + length
    ]
    run = replay(write_bag(tmp_path / "bag", entries), "--levels-only", *flags)
    (gap,) = (each for each in run.summary["incidents"] if each["kind"] == "input_gap")
    assert (gap["start"], gap["end"] - gap["start"]) == pytest.approx((2, length), abs=0.05)
    assert all(topic[1:] in gap["cause"] for topic in topics) and "person" not in gap
    (note,) = (note for note in run.summary["runs"][0]["notes"] if note["start"] is not None)
    assert note["text"].endswith(f"for {length} s") and note["text"] in run.errors
    assert not {"stall", "hard_stop"} & {each["kind"] for each in run.summary["incidents"]}


@pytest.mark.parametrize("lost", [["map"], ["map", "odom"]])
def test_a_hole_in_some_or_all_of_tf_is_as_long_as_it_was(replay, tmp_path, lost):
    entries = []
    for t in START + np.arange(160) / 20:
        entries.append((t, "/odom", messages.odometry(t, RobotState(0, 0, 0), "odom")))
        for parent, child in ("map", "odom"), ("odom", "base_link"):
            if parent not in lost or not 2.01 < t - START < 5.99:
                entries.append((t, "/tf", tf(t, parent, child)))
    (gap,) = replay(write_bag(tmp_path / "bag", entries), "--levels-only").summary["incidents"]
    assert (gap["start"], gap["end"] - gap["start"]) == pytest.approx((2, 4), abs=0.15)


def test_an_input_that_never_comes_back_is_missed_until_the_bag_ends(replay, tmp_path):
    entries = [e for e in careless_drive(0).entries if e[1] != "/odom" or e[0] - START < 2.01]
    run = replay(write_bag(tmp_path / "bag", entries), "--levels-only")
    (gap,) = (each for each in run.summary["incidents"] if each["kind"] == "input_gap")
    assert gap["end"] - gap["start"] == pytest.approx(6.9, abs=0.05)


def test_a_simulation_reports_its_own_truth_and_its_failure(tmp_path):
    scenario = tmp_path / "rammed.yaml"
    scenario.write_text(
        "version: 1\n"
        "robot: {start: [0, 0, 0], goal: [9, 0]}\n"
        "planner: {max_speed: 0.05, max_reverse_speed: 0}\n"
        "people: [{kind: blind, route: [[-3, 0.1], [9, 0.1]]}]\n"
        "time_limit: 4\nnoise: 0.1\n"
    )
    assert main(["simulate", str(scenario), "--out", str(tmp_path)]) == 1
    summary, shown = (
        json.loads((tmp_path / "summary.json").read_text()),
        figures_on(tmp_path / "report.html"),
    )
    assert shown["Goal"][0] == "failed"
    assert shown["Contacts"] == (str(summary["contacts"]), "simulator&#x27;s truth")
    assert summary["contacts"] == 1 and summary["incidents"][0]["kind"] == "contact"
    assert float(shown["Closest gap"][0][:-2]) == pytest.approx(summary["closest_gap"], abs=0.01)
