import json
import sqlite3
from contextlib import closing

import pytest
from analysis.made_up_bags import (
    START,
    meeting_entries,
    meeting_rows,
    meeting_steps,
    poses,
    write_bag,
    write_table,
)
from analysis.made_up_runs import room

from tom_planner.analysis import messages
from tom_planner.analysis.bags.decoding import known_types
from tom_planner.analysis.replay import analysis
from tom_planner.cli import main
from tom_planner.config import PlannerConfig
from tom_planner.inputs.belief_file import load_belief, save_belief
from tom_planner.reasoning import GammaBelief


def recording_of(path, **settings):
    return analysis.replay(analysis.ReplaySettings(**settings), path)


def notes_of(run):
    return [note["text"] for note in run.summary["runs"][0]["notes"]]


def test_a_bag_gives_the_three_files_and_a_belief_for_the_node(replay, tmp_path):
    bag = write_bag(tmp_path / "bag", meeting_entries(swerve=1.0, name="=<script>"))
    before = {file: file.read_bytes() for file in bag.iterdir()}
    run = replay(bag, "--save-belief", tmp_path / "belief.json")
    assert (run.code, run.errors, run.summary["people"]) == (0, "", 1)
    (encounter,) = run.summary["encounters"]
    assert encounter["person"] == "=<script>" and encounter["start"] < 3.5 < encounter["end"]
    assert encounter["closest_gap"] == pytest.approx(0.55, abs=0.05)
    saved = load_belief(tmp_path / "belief.json")
    assert saved.mean == run.summary["belief"]["mean"] != run.summary["prior"]["mean"]
    assert '"\'=<script>"' in (run.out / "encounters.csv").read_text()
    assert "=<script>" not in (run.out / "report.html").read_text(encoding="utf-8")
    assert {file: file.read_bytes() for file in bag.iterdir()} == before


def test_with_no_goal_it_follows_the_driven_route_beside_the_recorded_commands(tmp_path):
    entries = [entry for entry in meeting_entries(seconds=2) if entry[1] == "/odom"]
    entries += [(t, "/cmd_vel", messages.command(t, 0.75, 0.1)) for t, *_ in entries]
    recording = recording_of(write_bag(tmp_path / "bag", entries))
    frame = recording.frames.kept[5]
    assert recording.shadow and "drove" in recording.facts["Route"]
    assert frame.goal == pytest.approx((1.6, 0), abs=0.01)
    assert (frame.choice.status, frame.recorded) == ("driving", (0.75, 0.1))
    assert frame.choice.command[0] > 0.6


def test_a_driven_route_is_followed_at_its_own_pace_unless_a_speed_is_set(tmp_path):
    rows = [("t", "id", "x", "y"), ("0", "robot", "0", "0"), ("1", "robot", "3", "0")]
    table = write_table(tmp_path / "fast.csv", rows)
    assert recording_of(table).config.max_speed == pytest.approx(3)
    assert (
        recording_of(table, parameters=analysis.Parameters(speed_is_given=True)).config.max_speed
        == 1
    )


def test_a_simulated_run_replays_to_the_same_belief(replay, tmp_path):
    assert (
        main(["simulate", "crossing", "--people", "level1", "--out", str(tmp_path), "--bag"]) == 0
    )
    simulated = json.loads((tmp_path / "summary.json").read_text())
    replayed = replay(tmp_path / "bag").summary
    assert len(replayed["encounters"]) == len(simulated["encounters"]) > 0
    for name in "shape", "rate":
        assert replayed["belief"][name] == pytest.approx(simulated["belief"][name], rel=1e-3)


def test_the_planner_starts_from_what_the_robot_did_and_not_from_its_own_wishes(tmp_path):
    entries = [(START, "/goal_pose", messages.goal(START, 30, 0, None))]
    entries += [entry for entry in meeting_entries(seconds=3) if entry[1] == "/odom"]
    slow = analysis.Parameters(PlannerConfig(max_speed=0.2))
    choice = (
        recording_of(write_bag(tmp_path / "bag", entries), parameters=slow).frames.kept[-1].choice
    )
    assert choice.command[0] == pytest.approx(0.8 - 0.1)


def test_a_simulated_run_replays_to_its_own_commands(tmp_path):
    assert main(["simulate", "corridor", "--people", "blind", "--out", str(tmp_path), "--bag"]) == 0
    frames = recording_of(tmp_path / "bag").frames.kept[:40]
    for frame in frames:
        assert frame.choice.command == pytest.approx(frame.recorded, abs=0.01)
    assert len({frame.recorded for frame in frames}) > 10


def test_while_the_odometry_is_stale_the_robot_s_speed_is_not_known(tmp_path):
    entries = [e for e in meeting_entries(seconds=3) if e[1] != "/odom" or not 1 < e[0] - START < 2]
    frames = recording_of(write_bag(tmp_path / "bag", entries), levels_only=True).frames.kept
    assert [frames[n].measured for n in (5, 17, 25)] == [(0.8, 0), None, (0.8, 0)]


def test_a_recorded_goal_and_map_are_used(tmp_path):
    opening = [
        (START - 3, "/map", messages.grid(0, room())),
        (START, "/goal_pose", messages.goal(START, 9, 1, None)),
    ]
    recording = recording_of(write_bag(tmp_path / "bag", opening + meeting_entries(seconds=0.5)))
    assert recording.goal[:2] == (9, 1) and "Route" not in recording.facts
    assert recording.map.cells.shape == (60, 140)


def test_a_damaged_goal_ends_the_last_one(tmp_path):
    goals = [(START, "/goal_pose", messages.goal(START, 9, 1, None))]
    goals.append((START + 0.5, "/goal_pose", "geometry_msgs/msg/PoseStamped", b"\0\1\0\0oops"))
    recording = recording_of(write_bag(tmp_path / "bag", goals + meeting_entries(seconds=1)))
    before, after = (recording.frames.kept[n].choice for n in (3, -1))
    assert (before.status, after.status) == ("driving", "stopped") and "goal" in after.reason


def test_a_table_takes_a_map_a_prior_and_parameters(replay, tmp_path):
    room().save(tmp_path / "room.yaml")
    save_belief(tmp_path / "old.json", GammaBelief(6, 2))
    table = write_table(tmp_path / "walk.csv", meeting_rows(seconds=0.5))
    flags = "--map", tmp_path / "room.yaml", "--belief", tmp_path / "old.json"
    run = replay(table, *flags, "--set", "max_speed=0.4")
    assert run.summary["prior"]["mean"] == 3
    assert "data:image/png" in (run.out / "report.html").read_text(encoding="utf-8")
    assert "drove at up to 0.8 m/s, but the planner assumed 0.4" in run.errors


def test_gaps_damage_and_dropped_messages_are_told(replay, tmp_path):
    entries = [
        (t, topic, message)
        for t, topic, message in meeting_entries(seconds=3.5)
        if topic == "/odom" or not 0.5 < t - START < 2
    ]
    entries.append((START + 0.2, "/people", messages.PEOPLE, b"\0\1\0\0oops"))
    file = write_bag(tmp_path / "bag", entries) / "bag.mcap"
    file.write_bytes(file.read_bytes()[:31_000])
    run = replay(file)
    assert run.code == 0
    for words in "people: stale", "cut off", "/people: 1 of":
        assert any(words in note for note in notes_of(run)) and words in run.errors


def test_an_undecodable_tracker_still_leaves_a_report(replay, tmp_path):
    entries = [entry for entry in meeting_entries(seconds=0.5) if entry[1] == "/odom"]
    entries.append((START, "/people", messages.PEOPLE, b"\0\1\0\0oops"))
    run = replay(write_bag(tmp_path / "bag", entries))
    assert (run.code, run.summary["people"]) == (0, 0)
    assert "/people is left out" in run.errors


def test_a_missing_transform_is_one_line_and_no_files(replay, tmp_path):
    entries = [entry for entry in meeting_entries(seconds=1) if entry[1] == "/odom"]
    entries += [(t, "/legs", poses(t, [(2, 0)], "laser")) for t, *_ in entries]
    run = replay(write_bag(tmp_path / "bag", entries))
    assert (run.code, run.errors.count("\n"), run.out.exists()) == (1, 1, False)
    assert "no transform from map to laser" in run.errors


@pytest.mark.parametrize(
    ("role", "message", "code"),
    [("map", messages.grid(0, room()), 1), ("goal", messages.goal(0, 1, 1, None), 0)],
)
def test_what_cannot_be_placed_comes_with_a_way_round_it(replay, tmp_path, role, message, code):
    steps = meeting_steps(seconds=0.5)
    entries = [(1 + t, "/odom", messages.odometry(1 + t, robot, "odom")) for t, robot, _ in steps]
    bag = write_bag(
        tmp_path / "bag", [*entries, (1.2 if role == "goal" else 0, f"/{role}", message)]
    )
    run = replay(bag)
    assert run.code == code and f"--{role}-topic none" in run.errors
    assert "transform" not in replay(bag, f"--{role}-topic", "none").errors


def test_no_input_is_ever_overwritten(replay, tmp_path):
    bag = write_bag(tmp_path / "bag", meeting_entries(seconds=0.2))
    table = write_table(tmp_path / "encounters.csv", meeting_rows(seconds=0.2))
    before = (bag / "bag.mcap").read_bytes(), table.read_bytes()
    for words in (bag, "--save-belief", bag / "bag.mcap"), (table, "--out", tmp_path):
        assert "is never overwritten" in replay(*words).errors
    for words in (bag, "--out", bag), (bag, table, "--out", tmp_path / "bag" / ".."):
        assert "is never" in replay(*words).errors
    assert "nothing but a belief" in replay(bag, "--save-belief", table).errors
    assert "encounters.csv is a file" in replay(bag, "--out", table / "results").errors
    assert ((bag / "bag.mcap").read_bytes(), table.read_bytes()) == before


def test_a_missing_file_is_one_line(replay, tmp_path):
    run = replay(tmp_path / "gone")
    assert run.code == 1
    assert run.errors == f"tom-planner: {tmp_path / 'gone'}: no such file or folder\n"


def test_a_simulation_that_restarts_is_replayed_to_its_end(replay, tmp_path):
    entries = [
        (START + 10 * lap + 2 * t, topic, message)  # recorded in wall time, at half speed
        for lap in range(2)
        for t, topic, message in meeting_entries(start=1.0, seconds=1)
    ]
    run = replay(write_bag(tmp_path / "bag", entries))
    assert run.summary["runs"][0]["duration"] == pytest.approx(2.1, abs=0.11)
    assert [note[:19] for note in notes_of(run)] == ["The clock went back"]


def test_an_old_database_with_no_definitions_or_metadata_is_replayed(replay, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db3")) as database, database:
        database.execute("CREATE TABLE topics(id, name, type, serialization_format)")
        database.execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
        entries = meeting_entries(seconds=1)
        for key, (_, topic, message) in enumerate(entries[:2]):
            row = key, topic, message.__msgtype__
            database.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')", row)
        for number, (t, _, message) in enumerate(entries):
            data = bytes(known_types().serialize_cdr(message, message.__msgtype__))
            row = number, number % 2, round(t * 1e9), data
            database.execute("INSERT INTO messages VALUES (?, ?, ?, ?)", row)
    run = replay(tmp_path / "old.db3")
    assert (run.code, run.errors, run.summary["people"]) == (0, "", 1)
