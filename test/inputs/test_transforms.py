import math
import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import IDENTITY, Transform
from tom_planner.inputs.transforms import TransformBuffer


def random_pose(rng):
    turn = rng.normal(size=4)
    return Transform(tuple(rng.normal(size=3)), tuple(turn / np.linalg.norm(turn)))


def matrix(pose):
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = Rotation.from_quat(pose.rotation).as_matrix(), pose.translation
    return result


def along_x(x):
    return Transform((x, 0.0, 0.0))


@pytest.mark.parametrize("seed", range(5))
def test_a_lookup_across_the_tree_agrees_with_matrices(seed):
    rng, buffer, poses = np.random.default_rng(seed), TransformBuffer(), {}
    for parent, child in ["ab", "bc", "bd", "de"]:
        poses[child] = random_pose(rng)
        buffer.add(parent, child, 0.0, poses[child], static=True)
    expected = np.linalg.inv(matrix(poses["c"])) @ matrix(poses["d"]) @ matrix(poses["e"])
    found, points = buffer.lookup("c", "e", 123.0), rng.normal(size=(4, 3))
    assert matrix(found) == pytest.approx(expected)
    assert found.apply_all(points) == pytest.approx(points @ expected[:3, :3].T + expected[:3, 3])


@pytest.mark.parametrize("seed", range(5))
def test_interpolation_agrees_with_scipys_slerp_whatever_the_order_of_arrival(seed):
    rng, buffer = np.random.default_rng(seed), TransformBuffer()
    first, second = random_pose(rng), random_pose(rng)
    buffer.add("a", "b", 2.0, second)
    buffer.add("a", "b", 1.0, first)
    found = matrix(buffer.lookup("a", "b", 1.3))
    turn = Slerp([1, 2], Rotation.from_quat([first.rotation, second.rotation]))(1.3)
    assert found[:3, :3] == pytest.approx(turn.as_matrix())
    assert found[:3, 3] == pytest.approx((0.7 * matrix(first) + 0.3 * matrix(second))[:3, 3])


@pytest.fixture
def moving():
    buffer = TransformBuffer()
    for t in (10.0, 10.1, 10.2):
        buffer.add("odom", "base", t, along_x(t - 10))
    return buffer


@pytest.mark.parametrize(("stamp", "x"), [(9.0, 0.0), (10.3, 0.3), (15.0, 0.4)])
def test_a_pose_is_extrapolated_only_briefly(moving, stamp, x):
    assert moving.lookup("odom", "base", stamp).translation[0] == pytest.approx(x)


def test_a_correction_is_never_interpolated(moving):
    assert moving.lookup("odom", "base", 10.05, ["base"]).translation[0] == pytest.approx(0.2)


def test_a_publisher_whose_clock_restarts_is_followed(moving):
    moving.add("odom", "base", 1.0, along_x(7.0))
    assert moving.known_until("odom", "base") == 1.0


@pytest.mark.parametrize(
    ("interval", "silence", "is_stale"), [(0.2, 0.45, True), (1.0, 2.0, False), (1.0, 3.0, True)]
)
def test_only_a_localiser_that_is_slow_by_habit_gets_more_time(interval, silence, is_stale):
    buffer = TransformBuffer()
    for count in range(-5, 1):
        buffer.add("map", "odom", 10 + count * interval, IDENTITY)
    try:
        buffer.require_fresh("map", "odom", 10 + silence, 0.4, ["odom"])
        complaint = ""
    except InputError as error:
        complaint = str(error)
    assert complaint == "the transform from map to odom is stale" * is_stale


def test_a_tree_with_a_loop_or_a_gap_is_an_error_and_no_hang(moving):
    moving.add("base", "odom", 10.0, IDENTITY)
    with pytest.raises(InputError, match="no transform from map to base"):
        moving.lookup("map", "base", 10.0)


def test_frames_of_people_who_have_left_take_little_memory():
    buffer = TransformBuffer()

    def size_after(people):
        for person in people:
            for t in np.arange(20.0 * person, 20.0 * person + 10, 0.1).tolist():
                buffer.add("map", f"person_{person}", t, along_x(math.sin(t)))
        return len(pickle.dumps(buffer))

    one = size_after([0])
    assert size_after(range(1, 30)) < 2 * one
