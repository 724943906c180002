import argparse

import numpy as np
import pytest
from analysis.made_up_bags import (
    START,
    meeting_entries,
    meeting_rows,
    meeting_steps,
    poses,
    seen_from,
    tf,
    write_bag,
    write_table,
)

from tom_planner.analysis import messages
from tom_planner.analysis.replay.observed import ROBOT, tracks_of
from tom_planner.analysis.replay.options import add_source_arguments
from tom_planner.errors import InputError

WALK = np.array([(t, person.x, person.y) for t, _, person in meeting_steps()])


def tracks(path, *flags):
    parser = argparse.ArgumentParser()
    add_source_arguments(parser)
    return tracks_of(path, parser.parse_args(flags))


def odometry(frame="map"):
    steps = meeting_steps()
    return [(START + t, "/odom", messages.odometry(START + t, at, frame)) for t, at, _ in steps]


def check_walk(track, shift=(0, 0)):
    np.testing.assert_allclose(track - (START, *shift), WALK, atol=1e-5)


def test_a_bag_and_its_table_give_the_same_tracks(tmp_path):
    from_bag = tracks(write_bag(tmp_path / "bag", meeting_entries()))
    from_table = tracks(write_table(tmp_path / "table.csv", meeting_rows()))
    assert list(from_bag) == list(from_table) == [ROBOT, "Ada"]
    for name, track in from_bag.items():
        np.testing.assert_allclose(track - (START, 0, 0), from_table[name], atol=1e-5)


def test_a_table_needs_no_robot_and_any_id_can_be_it(tmp_path):
    table = write_table(tmp_path / "t.csv", [row for row in meeting_rows() if row[1] != "robot"])
    assert list(tracks(table)) == ["Ada"]
    assert list(tracks(table, "--robot", "Ada")) == [ROBOT]


def test_people_without_ids_in_a_sensors_frame_are_tracked_on_the_map(tmp_path):
    entries = [*odometry("odom"), (START, "/tf_static", tf(0, "base_link", "laser", 0.2, 0, 2.0))]
    for t, robot, person in meeting_steps():
        seen = seen_from(robot.x + 0.2, 0, 2.0, (person.x, person.y))
        entries.append((START + t, "/tf", tf(START + t, "map", "odom", 10, 20)))
        entries.append((START + t, "/legs", poses(START + t, [seen], "laser")))
    _, walk = tracks(write_bag(tmp_path / "bag", entries)).values()
    check_walk(walk, shift=(10, 20))


def test_ros4hri_frames_are_people(tmp_path):
    frames = [(START + t, "/tf", tf(START + t, "map", "person_ab", x, y)) for t, x, y in WALK]
    check_walk(tracks(write_bag(tmp_path / "bag", odometry() + frames))["ab"])


def test_damage_is_reported(tmp_path, capsys):
    file = write_bag(tmp_path / "bag", meeting_entries()) / "bag.mcap"
    file.write_bytes(file.read_bytes()[:30_000])
    assert 20 < len(tracks(file)["Ada"]) < 40
    assert "cut off" in capsys.readouterr().err


def test_people_who_cannot_be_placed_give_the_reason(tmp_path):
    lost = [(START + t, "/legs", poses(START + t, [(x, y)], "laser")) for t, x, y in WALK]
    with pytest.raises(InputError, match="no transform from map to laser"):
        tracks(write_bag(tmp_path / "bag", odometry() + lost))
