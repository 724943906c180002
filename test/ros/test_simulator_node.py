"""The simulator node with a base and sensors that are not the default ones."""

import signal

import pytest
from ros.processes import Process, executable, ros_arguments

from tom_planner.inputs.geometry import stamp_of
from tom_planner.ros import messages

SCENARIO = """
version: 1
robot: {start: [0, 0, 0], goal: [9, 0]}
planner: {motion_model: omni, max_lateral_speed: 0.5}
obstacles: [{at: [3, 0], size: [2, 80]}]
people: [{kind: standing, route: [[-2, -2]]}]
tracker: {delay: 0.2}
laser: {beams: 4, noise: 0}
"""


def test_it_drives_sideways_scans_and_stamps_late_detections(bench, tmp_path):
    bench.reset()
    (tmp_path / "omni.yaml").write_text(SCENARIO)
    odometry = bench.listen("omni/odom", "nav_msgs/Odometry")
    scans = bench.listen("omni/scan", "sensor_msgs/LaserScan")
    people = bench.listen("omni/people", "tom_planner/People")
    parameters = {"stamped_cmd_vel": False, "scenario": str(tmp_path / "omni.yaml")}
    words = ros_arguments(f"{bench.namespace}/omni", parameters)
    simulator = Process([executable("simulator"), *words], tmp_path / "log")

    def has_moved():
        bench.send("omni/cmd_vel", messages.twist(0, 0, 0.5))
        return scans and people and odometry and odometry[-1].pose.pose.position.y > 0.2

    try:
        bench.wait_for(has_moved)
    finally:
        assert simulator.end(signal.SIGINT) == 0
    assert any(message.twist.twist.linear.y > 0 for message in odometry)
    assert scans[-1].ranges[2] == pytest.approx(2)
    lags = [stamp_of(a.header) - stamp_of(b.header) for a in odometry for b in people]
    assert any(lag == pytest.approx(0.2, abs=1e-5) for lag in lags)
