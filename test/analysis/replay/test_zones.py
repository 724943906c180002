import numpy as np
import pytest
from analysis.made_up_bags import START, write_bag

from tom_planner.analysis import messages
from tom_planner.analysis.messages import message
from tom_planner.analysis.replay.analysis import ReplaySettings, replay
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import RobotState

GOAL = START, "/goal_pose", messages.goal(START, 6, 0, None)
# At 0.3 m/s, so that a planner with no limit speeds up.
DRIVE = [
    (START + t, "/odom", messages.odometry(START + t, RobotState(0.3 * t, 0, 0, 0.3)))
    for t in np.arange(10) / 10
]


def mask(value, from_x=-2):
    cells = np.zeros((80, 120), np.int8)
    cells[:, round(10 * (from_x + 2)) :] = value
    return OccupancyMap(cells, 0.1, (-2, -4, 0))


def costmap_filter(kind, name, grid=None, base=0.0, multiplier=1.0):
    info = message("nav2_msgs/CostmapFilterInfo", messages.header(0), kind, name, base, multiplier)
    entries = [(START - 1, f"/{name}_info", info)]
    return entries + ([(START - 1, f"/{name}", messages.grid(0, grid))] if grid else [])


def played(tmp_path, entries, **settings):
    recording = replay(
        ReplaySettings(**settings), write_bag(tmp_path / "bag", [GOAL, *DRIVE, *entries])
    )
    return recording, recording.frames.kept[-1].choice


def test_without_zones_it_would_speed_up(tmp_path):
    _, choice = played(tmp_path, [])
    assert choice.status == "driving" and choice.command[0] > 0.35


@pytest.mark.parametrize(
    "entries",
    [
        costmap_filter(1, "slowly", mask(80), base=100.0, multiplier=-1.0),
        [(START, "/speed_limit", message("nav2_msgs/SpeedLimit", messages.header(0), False, 0.2))],
    ],
)
def test_a_recorded_speed_zone_or_limit_slows_it_and_is_no_map(tmp_path, entries):
    recording, choice = played(tmp_path, entries)
    assert choice.command[0] < 0.25 and recording.map is None


def test_a_recorded_keep_out_zone_closes_the_goal(tmp_path):
    recording, choice = played(tmp_path, costmap_filter(0, "closed", mask(100, from_x=1.2)))
    assert recording.keepout.cells.max() == 100
    assert choice.status == "unreachable" and "keep-out" in choice.reason


def test_a_filter_whose_mask_was_not_recorded_is_left_out_with_a_warning(tmp_path):
    recording, choice = played(tmp_path, costmap_filter(0, "closed"))
    assert choice.status == "driving"
    assert any("its mask closed is not in the bag" in note.text for note in recording.notes)


def test_a_file_takes_the_place_of_the_recorded_zone_of_its_kind(tmp_path):
    mask(100, from_x=9).save(tmp_path / "keepout.yaml")
    entries = costmap_filter(0, "closed", mask(100, from_x=1)) + costmap_filter(
        1, "slowly", mask(20)
    )
    recording, choice = played(tmp_path, entries, keepout=tmp_path / "keepout.yaml")
    assert (recording.keepout.cells == mask(100, from_x=9).cells).all()
    assert choice.command[0] < 0.25 and recording.speed_zones.cells.max() == 20
