import json

import pytest
from analysis.made_up_bags import meeting_entries, meeting_rows, write_bag, write_table

from tom_planner.cli import main

# Counted by other means than ours. "*" is the total.
PUBLIC_BAGS = {
    "nav2_turtlebot.mcap": {"/odom": 2639, "/tf": 5422, "/amcl_pose": 135},
    "v8_ros4hri_2people": {"/tf": 3535, "*": 5539},
    "ros1_iliad_odom_tf_map.bag": {"/robot1/kmo_navserver/odom": 261, "/tf": 678},
    "ros1_leg_positions.bag": {"/leg_cluster_positions": 83},
    "v4_sqlite_talker": {"/topic": 10, "/rosout": 10, "*": 20},
    "v4_sqlite_zstd_file": {"/topic": 383, "/rosout": 392},
    "v4_mcap_split": {"*": 6074},
    "v4_sqlite_empty": {"*": 0},
    "v6_mcap_seek": {"*": 5},
    "v8_mcap_services": {"/test_topic1": 1, "/test_service1/_service_event": 4, "*": 10},
}


def listing_of(path, capsys):
    assert main(["info", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", PUBLIC_BAGS)
def test_public_bags_give_their_right_counts(shared_data, capsys, name):
    listing = listing_of(shared_data / "bags" / name, capsys)
    counts = {topic: entry["count"] for topic, entry in listing["topics"].items()}
    counts["*"] = listing["messages"]
    assert PUBLIC_BAGS[name].items() <= counts.items()
    assert listing["duration"] >= 0 and listing["warnings"] == []


def test_the_table_says_what_replay_would_use(tmp_path, capsys):
    assert main(["info", str(write_bag(tmp_path / "bag", meeting_entries()))]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[0][1:] == ["122", "messages", "in", "6.0", "s"]
    assert ["/odom", "nav_msgs/msg/Odometry", "61", "odom"] in lines
    assert ["/people", "tom_planner/msg/People", "61", "people"] in lines
    assert lines[-1] == ["Replay", "can", "run."]


def test_a_cut_off_bag_counts_only_what_is_whole(tmp_path, capsys):
    file = write_bag(tmp_path / "bag", meeting_entries()) / "bag.mcap"
    file.write_bytes(file.read_bytes()[:30_000])
    listing = listing_of(file.parent, capsys)
    assert 20 < listing["topics"]["/odom"]["count"] < 40
    assert "cut off" in listing["warnings"][0]


def test_what_is_no_bag_gets_one_line(tmp_path, capsys):
    table = write_table(tmp_path / "walk.csv", meeting_rows())
    assert main(["info", str(table)]) == 1
    assert (
        capsys.readouterr().err == f"tom-planner: {table}: is not an MCAP, sqlite3 or ROS 1 bag\n"
    )
