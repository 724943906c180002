"""Nav2's masks and speed limit reach the planner, in any role."""

import numpy as np
import pytest
from nav2_msgs.msg import CostmapFilterInfo, SpeedLimit
from nav_msgs.msg import OccupancyGrid

from tom_planner import OccupancyMap
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched


def serve(bench, topic, mask_topic, cells, **filter_fields):
    """As Nav2's two servers do: the filter, and then its mask, both latched."""
    info = CostmapFilterInfo(filter_mask_topic=mask_topic, **filter_fields)
    bench.advertise(topic, CostmapFilterInfo, latched()).publish(info)
    assert mask_topic in bench.connect(lambda action: "mask" in action.reason).reason
    grid = messages.grid(bench.header(), OccupancyMap(cells, 0.1, (0.0, -3.0, 0.0)))
    bench.advertise(mask_topic, OccupancyGrid, latched()).publish(grid)
    bench.connect()


def test_it_goes_round_a_keep_out_zone_and_is_slow_in_a_speed_zone(bench):
    bench.reset()
    closed, slow = np.zeros((2, 60, 100), np.int8)
    closed[24:36, 20:28], slow[:, 50:] = 100, 60
    serve(bench, "keepout_costmap_filter_info", "closed", closed, type=0, multiplier=1.0)
    serve(bench, "speed_costmap_filter_info", "slow", slow, type=1, base=100.0, multiplier=-1.0)
    bench.drive()
    track = []
    bench.until(lambda _: track.append(bench.world.robot) or track[-1].x > 5.6, steps=200)
    assert min(abs(robot.y) for robot in track if 2 < robot.x < 2.8) > 0.6 + 0.25
    assert max(robot.linear for robot in track) > 0.7
    assert max(robot.linear for robot in track if robot.x > 5) == pytest.approx(0.4, abs=0.03)


def test_a_speed_limit_holds_until_it_is_lifted(bench):
    bench.reset()
    bench.drive()
    bench.run(10)
    bench.send("speed_limit", SpeedLimit(percentage=True, speed_limit=30.0))
    bench.connect(lambda action: action.linear < 0.31)
    assert max(action.linear for action in bench.run(10)) == pytest.approx(0.3, abs=0.01)
    bench.send("speed_limit", SpeedLimit())
    bench.connect(lambda action: action.linear > 0.9)
