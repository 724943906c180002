import math

import pytest
from inputs.made_up_messages import make, marker, point

from tom_planner.analysis.messages import pose
from tom_planner.inputs.markers import MarkerBoard, merge_parts
from tom_planner.inputs.options import InputOptions
from tom_planner.types import Person

ARROW, SPHERE, CYLINDER, LINE_STRIP, SPHERE_LIST, TEXT = 0, 2, 3, 4, 7, 9
DELETE, DELETE_ALL = 2, 3


def shown(board, markers, now=100.0):
    _, people = board.read(make("visualization_msgs/MarkerArray", markers=markers), now)
    return [(person.id, *(round(value, 6) for value in person.position[:2])) for person in people]


@pytest.fixture
def board():
    return MarkerBoard(InputOptions(ignored_ids=("robot",)))


def test_only_bodies_count_where_there_are_any(board):
    kinds = (CYLINDER, ARROW, TEXT, LINE_STRIP)
    markers = [marker(kind, 1.0 + k, 2.0, ns="legs", id=k) for k, kind in enumerate(kinds)]
    assert shown(board, [*markers, marker(CYLINDER, 0.0, 0.0, ns="robot")]) == [("legs/0", 1, 2)]


def test_arrows_count_where_there_is_nothing_else(board):
    by_points = marker(ARROW, 0.0, 0.0, id=1, points=[point(3.0, 4.0), point(4.0, 4.0)])
    assert shown(board, [marker(ARROW, 1.0, 2.0), by_points]) == [("0", 1, 2), ("1", 3, 4)]


def test_a_lists_points_are_relative_to_its_pose(board):
    points = [point(1.0, 0.0), point(2.0, 0.0)]
    spheres = marker(SPHERE_LIST, 0.0, 0.0, pose=pose(5.0, 0.0, math.pi / 2), points=points)
    assert shown(board, [spheres]) == [("", 5, 1), ("", 5, 2)]


def test_deleting_one_a_namespace_and_all(board):
    keys = [("a", 0), ("a", 1), ("b", 0), ("c", 0)]
    shown(board, [marker(SPHERE, 1.0, 2.0, ns=ns, id=number) for ns, number in keys])
    for deletion, left in [
        ({"action": DELETE, "ns": "a", "id": 1}, ["a/0", "b/0", "c/0"]),
        ({"action": DELETE_ALL, "ns": "b"}, ["a/0", "c/0"]),
        ({"action": DELETE_ALL}, []),
    ]:
        assert [name for name, _, _ in shown(board, [marker(0, 0.0, 0.0, **deletion)])] == left


def test_a_burst_is_one_list_and_a_marker_that_is_not_redrawn_is_missed(board):
    shown(board, [marker(SPHERE, 1.0, 2.0)], now=100.0)
    assert len(shown(board, [marker(SPHERE, 3.0, 2.0, id=1)], now=100.001)) == 2
    assert shown(board, [marker(SPHERE, 3.1, 2.0, id=1)], now=100.1) == [("1", 3.1, 2)]


def test_a_head_and_a_trunk_are_one_person_and_neighbours_are_two():
    parts = [Person("trunk/1", 1.0, 2.0), Person("head/1", 1.0, 2.125), Person("trunk/2", 1.5, 2.0)]
    assert merge_parts(parts) == [Person("head/1", 1.0, 2.0625), parts[2]]
