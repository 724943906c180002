"""Each driver's message, through the wire format of a bag without definitions, to the planner."""

from dataclasses import astuple
from functools import partial

import pytest
from inputs import drivers
from inputs.drivers import AHEAD, LEFT
from inputs.made_up_messages import OPTICAL, make, point, tf
from inputs.rig import Rig, is_stopped

from tom_planner.analysis.bags.decoding import Decoder, known_types
from tom_planner.analysis.bags.records import Channel
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.types import Person

PLACED = partial(Person, x=AHEAD, y=LEFT)
WALKING = partial(PLACED, vx=-1.0, vy=0.5, radius=0.3)
UUID = "000102030405060708090a0b0c0d0e0f"
ZED_2023, ZED_2021 = (
    partial(drivers.zed, package="zed_interfaces", layout=layout) for layout in ("older", "oldest")
)


def play(driver, layout="current", ticks=1, **options):
    """The rig, and its last decision."""
    rig = Rig(**options)
    rig.tf(tf(0, "base_link", "optical", roll_pitch_yaw=OPTICAL), static=True)
    for _ in range(ticks):
        sent = driver(rig.now)
        kind = sent.__msgtype__
        data = bytes(known_types(layout).serialize_cdr(sent, kind))
        rig.odom()
        rig.pipeline.on_people(Decoder(Channel("/people", kind, "", "cdr"))(data), kind, rig.now)
        decision = rig.tick()
    return rig, decision


CASES = {
    "oak": (drivers.oak, PLACED(None)),
    "oak spatial": (drivers.oak_spatial, PLACED(None)),
    "oak tracklets": (drivers.oak_tracklets, PLACED("7")),
    "zed objects": (drivers.zed, WALKING("7")),
    "zed bodies": (drivers.zed_bodies, WALKING("7")),
    "zed of 2024": (partial(drivers.zed, package="zed_interfaces"), WALKING("7")),
    "zed of 2023": (ZED_2023, WALKING("7")),
    "zed of 2021": (ZED_2021, WALKING("7")),
    "yolo": (drivers.yolo, PLACED("7", radius=0.3)),
    "ros2_leg_detector": (drivers.leg_tracker, PLACED("7")),
    "leg_tracker_ros2": (partial(drivers.leg_tracker, package="leg_tracker_ros2"), PLACED("7")),
    "leg_detector": (drivers.leg_detector, PLACED("Person7")),
    "nav2_dynamic": (drivers.nav2_dynamic, WALKING(UUID)),
    "nav2_dynamic of 2023": (partial(drivers.nav2_dynamic, layout="older"), WALKING(UUID)),
    "cohan": (drivers.cohan, PLACED("7")),
    "cohan with types unset": (partial(drivers.cohan, types=(0, 0)), PLACED("7")),
    "autoware": (drivers.autoware, WALKING(UUID)),
    "hunav": (drivers.hunav, WALKING("7", group="2")),
    "hunav's people": (drivers.hunav_people, WALKING("agent7", radius=None, group="2")),
}


@pytest.mark.parametrize(("driver", "right"), CASES.values(), ids=CASES)
def test_the_person_and_nothing_else_reaches_the_planner(driver, right):
    rig, decision = play(driver, getattr(driver, "keywords", {}).get("layout", "current"))
    assert (decision.status, decision.reason) == ("idle", "no goal")
    (person,) = rig.pipeline.people
    assert astuple(person) == pytest.approx(astuple(right), abs=1e-6)


def test_a_3d_box_in_metres_gives_the_width_in_an_optical_frame_too():
    def boxed(t):
        box = {
            "bbox__center__position": point(-LEFT, 0.0, AHEAD),
            "bbox__size": point(0.7, 1.8, 0.4),
        }
        entries = [make("vision_msgs/Detection3D", **box)]
        return drivers.listed("vision_msgs/Detection3DArray", "detections", entries, t, "optical")

    (person,) = play(boxed)[0].pipeline.people
    assert (person.x, person.y, person.radius) == pytest.approx((AHEAD, LEFT, 0.35))


@pytest.mark.parametrize(
    ("driver", "options", "cause"),
    [
        (partial(drivers.oak, place=(0.0, 0.0, 0.0)), {}, "no depth"),
        (partial(drivers.oak, place=(-1000.0, 200.0, 3000.0)), {}, "cannot be metres"),
        (partial(drivers.yolo, frame=""), {}, "use detections_3d"),
        (partial(drivers.leg_detector, name="leg_detector"), {}, "single legs"),
        (drivers.zed, {"person_classes": ("0",)}, "person_classes leaves out every detection"),
    ],
)
def test_a_list_that_cannot_be_right_stops_the_robot(driver, options, cause):
    assert is_stopped(play(driver, **options)[1], cause)


def test_a_filter_that_has_passed_nobody_is_named_but_chairs_stop_no_robot():
    rig, decision = play(drivers.oak, person_classes=("0",))
    warning = "person_classes leaves out every detection so far: '15'"
    assert (decision.status, decision.reason) == ("idle", f"no goal; people: {warning}")
    assert rig.pipeline.warnings == {"people": warning}
    rig.pipeline.on_people(drivers.oak(rig.now, label="0"), "vision_msgs/Detection3DArray", rig.now)
    assert rig.pipeline.warnings == {}


@pytest.mark.parametrize(
    ("frame", "distance", "is_refused"),
    [("base_link", 90, False), ("base_link", 120, True), ("map", 240, False), ("map", 400, True)],
)
def test_a_buildings_tracker_may_see_further_than_the_robots(frame, distance, is_refused):
    rig = Rig()
    rig.odom()
    rig.people([(distance, 0.0)], frame)
    assert is_stopped(rig.tick(), "cannot be metres") == is_refused


OWN_TYPE = "autoware_perception_msgs/TrackedObjects"
PLACE = "kinematics.pose_with_covariance.pose.position"


@pytest.mark.parametrize(
    "position", [[f"position={PLACE}"], [f"x = {PLACE}.x", f"y={PLACE}.y"]], ids=["whole", "parts"]
)
def test_any_type_is_read_by_the_names_of_its_fields(position):
    fields = ["list=objects", "id=object_id", "class=classification.0.label", *position]
    fields += ["radius=shape.dimensions.x", "group=shape.type", "velocity=shape.dimensions"]
    options = {"people_fields": tuple(fields), "people_type": OWN_TYPE, "person_classes": ("6",)}
    people = play(drivers.autoware, **options)[0].pipeline.people
    assert people == [Person(UUID, AHEAD, LEFT, 0.6, 0.6, 0.6, "1")]


def test_a_list_of_bare_points_without_a_header():
    def polygon(_):
        return make("geometry_msgs/Polygon", points=[make("geometry_msgs/Point32", x=3.0, y=1.0)])

    assert play(polygon, people_fields=("list=points", "position=."))[0].seen() == [3, 1]
    assert is_stopped(play(polygon)[1], "name its fields in people_fields")
    _, decision = play(polygon, people_fields=("list=points", "position=centre"))
    assert is_stopped(decision, "position finds no centre, only x, y, z")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (["list=a"], "must name the list, and the position"),
        (["list=a", "postion=b"], "did you mean position"),
        (["list=a", "position=__class__"], "must be like"),
        (["list=a", "list=b"], "twice"),
        (["list=a", "position=b", "vx=c"], "both vx and vy"),
    ],
)
def test_bad_field_names_are_refused_at_the_start(fields, cause):
    with pytest.raises(InputError, match=cause):
        InputOptions(people_fields=tuple(fields))


def hri_step(rig, **places):
    rig.odom()
    for frame, (x, y) in places.items():
        rig.tf(tf(rig.now, "map", frame, (x, y, 1.7)))
    return rig.tick()


def test_ros4hris_one_list_lasts_and_a_lost_persons_lingering_frame_is_nobody():
    rig = Rig()
    rig.send_people("hri_msgs/IdsList", ids=["a", "b"])
    for _ in range(8):
        assert hri_step(rig, person_a=(3, 1), person_b=(4, 2)).status == "idle"
    assert rig.seen() == [3, 1, 4, 2]
    rig.send_people("hri_msgs/IdsList", ids=["b"])
    hri_step(rig, person_a=(3, 1), person_b=(4, 2))
    assert rig.seen() == [4, 2]
    hri_step(rig, person_a=(3, 1.5), person_b=(4, 2))  # back, before the list says so
    assert rig.seen() == [3, 1.5, 4, 2]


def test_ros4hris_bodies_count_when_they_are_listed_and_a_list_without_frames_is_named():
    rig = Rig()
    rig.send_people("hri_msgs/IdsList", ids=["a"])
    assert "no frame for any" in hri_step(rig, body_link=(1, 1)).reason
    assert hri_step(rig, body_a=(3, 1), body_link=(1, 1)).reason == "no goal"
    assert rig.seen() == [3, 1]
    for x in (3.05, 3.1):  # the same human, as the person manager knows them
        hri_step(rig, body_a=(3, 1), person_b=(x, 1))
    assert rig.seen() == pytest.approx([3.05, 1])
