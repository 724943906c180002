import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader
from rosbags.typesys import get_types_from_msg

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.analysis.bags.reader import Bag
from tom_planner.analysis.bags.writer import BagWriter
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Person, RobotState


def test_another_reader_finds_what_was_written(tmp_path):
    cells = np.array([[0, 100, -1], [0, 0, 0]], np.int8)
    people = [Person("7", 3.0, 4.0, 0.5, 0.0), Person(None, 1.0, 1.0)]
    with BagWriter(tmp_path / "run") as bag:
        bag.write_map(0.0, OccupancyMap(cells, 0.5, (1.0, 2.0, 0.0)))
        bag.write_goal(0.0, 5.0, 6.0, math.pi)
        bag.write_step(1.25, RobotState(1.0, 2.0, 0.0, 0.3, 0.1, 0.2), people, 0.4, -0.2, 0.5, 1.0)

    with AnyReader([tmp_path / "run"]) as peer:
        found = {c.topic: peer.deserialize(data, c.msgtype) for c, _, data in peer.messages()}
    assert (found["/map"].info.width, list(found["/map"].data)) == (3, [0, 100, -1, 0, 0, 0])
    assert found["/goal_pose"].pose.orientation.z == 1.0
    stamp = found["/odom"].header.stamp
    assert (stamp.sec, stamp.nanosec, found["/odom"].twist.twist.linear.x) == (1, 250_000_000, 0.3)
    assert [(p.id, p.has_velocity) for p in found["/people"].people] == [("7", True), ("", False)]
    assert found["/cmd_vel"].twist.angular.z == -0.2
    assert (found["/odom"].twist.twist.linear.y, found["/cmd_vel"].twist.linear.y) == (0.2, 0.5)
    assert found["/people"].header.stamp.nanosec == 0

    metadata = yaml.safe_load((tmp_path / "run" / "metadata.yaml").read_text())
    first = metadata["rosbag2_bagfile_information"]["topics_with_message_count"][0]
    assert "durability: 1" in first["topic_metadata"]["offered_qos_profiles"]  # the map is latched


def test_a_run_that_fails_leaves_a_whole_bag_which_is_never_overwritten(tmp_path):
    with pytest.raises(ZeroDivisionError), BagWriter(tmp_path / "run") as bag:
        bag.write_goal(0.0, 1.0, 2.0)
        raise ZeroDivisionError
    with pytest.raises(InputError, match="exists already"):
        BagWriter(tmp_path / "run")
    written = Bag(tmp_path / "run")
    assert (written.topics["/goal_pose"].count, written.warnings) == (1, [])


def test_our_shipped_definitions_are_those_in_msg():
    shipped = {n: d for n, d in known_types().fielddefs.items() if n.startswith("tom_planner/")}
    assert "tom_planner/msg/People" in shipped
    for name, (_, fields) in shipped.items():
        source = Path(__file__).parents[3] / "msg" / f"{Path(name).name}.msg"
        assert get_types_from_msg(source.read_text(), name)[name][1] == fields
