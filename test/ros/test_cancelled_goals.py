"""A cancelled goal stays cancelled, though its publisher has latched it."""

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_srvs.srv import Trigger

from tom_planner.ros import messages
from tom_planner.ros.cancelled_goals import CancelledGoals
from tom_planner.ros.inlets import latched


def test_it_stays_cancelled_until_it_is_sent_anew(start):
    bench = start()
    goal = messages.goal(messages.header(0), 30, 0)
    publisher = bench.advertise("goal_pose", PoseStamped, latched())

    def stands():
        passed_over = bench.planner.output.count("was cancelled")
        bench.connect(lambda _: bench.planner.output.count("was cancelled") > passed_over)
        return {action.status for action in bench.run(3)} <= {"idle", "stopped"}

    publisher.publish(goal)  # before the node listens
    bench.connect(lambda action: action.linear > 0)
    bench.wait_for(lambda: publisher.get_subscription_count() == 2)
    assert bench.call("cancel", Trigger).success
    bench.restart()
    assert stands()

    publisher.publish(goal)  # byte for byte the same
    bench.connect(lambda action: action.status == "driving")
    bench.send("plan", Path())
    bench.connect(lambda action: action.status == "idle")
    for label in "deactivate", "cleanup", "configure", "activate":
        assert bench.transition(label)
    assert stands()


def test_an_old_goal_is_not_crowded_out_by_a_stream_of_others(tmp_path):
    goals = CancelledGoals(tmp_path / "record.json")
    assert goals.admits(7, "latched")
    assert all(goals.admits(sent_at, "reliable") for sent_at in range(100, 5000))
    goals.cancel(lasting=True)
    goals.close()
    again = CancelledGoals(tmp_path / "record.json")
    assert [again.admits(sent_at, "latched") for sent_at in (7, 4999, 5000, 0)] == [0, 0, 1, 1]


@pytest.mark.parametrize("text", ["", "[]", '{"version": 1}', '{"version": 2, "sent_at": [7]}'])
def test_a_damaged_record_is_named(tmp_path, text):
    (path := tmp_path / "record.json").write_text(text)
    assert "record.json cannot be read" in CancelledGoals(path).complaint


def test_a_record_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    goals = CancelledGoals(tmp_path / "file" / "record.json")
    goals.admits(7, "latched")
    goals.cancel(lasting=True)
    goals.close()
    assert "may return after a restart" in goals.complaint
    assert not goals.admits(7, "latched")
