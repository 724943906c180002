import math

import pytest
from inputs.made_up_messages import make, point

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.analysis.bags.reader import Bag
from tom_planner.analysis.messages import header, pose
from tom_planner.errors import InputError
from tom_planner.inputs.detection import Detection, TooManyPeople
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import located, read_people

HERE, POSE, SPEED = point(1.0, 2.0), pose(1.0, 2.0), point(0.5, -0.25)
WALKING = Detection("7", (1.0, 2.0, 0.0), (0.5, -0.25, 0.0), "camera")
PLACED = WALKING._replace(velocity=None)


def read(type_name, field, entries, store=None, **options):
    """Through the wire format, so that the fields have the types that a bag gives them."""
    store = store or known_types()
    sent = make(type_name, store, header=header(5.0, "/camera"), **{field: entries})
    received = store.deserialize_cdr(store.serialize_cdr(sent, sent.__msgtype__), sent.__msgtype__)
    people = read_people(received, type_name, InputOptions(**options)).people
    return [person._replace(label="") for person in people]


def test_pose_array():
    assert read("geometry_msgs/PoseArray", "poses", [POSE]) == [PLACED._replace(id="")]


def test_our_own_people_may_lack_a_velocity():
    entries = [
        make("tom_planner/Person", id="7", position=HERE, velocity=SPEED, has_velocity=known)
        for known in (True, False)
    ]
    assert read("tom_planner/People", "people", entries) == [WALKING, PLACED]


def test_people_msgs_less_an_ignored_name():
    entries = [make("people_msgs/Person", name=n, position=HERE, velocity=SPEED) for n in "7r"]
    assert read("people_msgs/People", "people", entries, ignored_ids=("r",)) == [WALKING]


@pytest.mark.parametrize("layout", ["current", "older"])
def test_hunav_less_robots_and_others(layout):
    store, fields = known_types(layout), {"id": 7, "position": POSE, "velocity__linear": SPEED}
    fields["group_id"] = -1
    entries = [make("hunav_msgs/Agent", store, type=kind, **fields) for kind in (1, 2, 3)]
    entries.append(make("hunav_msgs/Agent", store, type=1, name="statue"))
    assert read("hunav_msgs/Agents", "agents", entries, store, ignored_ids=("statue",)) == [WALKING]


def test_spencer_with_a_velocity_that_is_marked_unset():
    fields = {"track_id": 7, "pose__pose": POSE, "twist__twist__linear": SPEED}
    entries = [make("spencer_tracking_msgs/TrackedPerson", **fields) for _ in range(2)]
    entries[0].twist.covariance[14] = 1e7  # z alone, as is usual
    entries[1].twist.covariance[0] = 1e7
    assert read("spencer_tracking_msgs/TrackedPersons", "tracks", entries) == [WALKING, PLACED]


def test_pedsim_less_the_robot():
    fields = {"id": 7, "pose": POSE, "twist__linear": SPEED}
    entries = [make("pedsim_msgs/AgentState", type=kind, **fields) for kind in range(4)]
    assert read("pedsim_msgs/AgentStates", "agent_states", entries) == [WALKING] * 3


def test_social_nav_velocity_is_not_turned_by_the_persons_heading():
    fields = {"pose__x": 1.0, "pose__y": 2.0, "pose__theta": 1.0}
    fields |= {"identifier": "7", "velocity__x": 0.5, "velocity__y": -0.25}
    walker = make("social_nav_msgs/Pedestrian", **fields)
    wrapped = make("social_nav_msgs/PedestrianWithCovariance", pedestrian=walker)
    assert read("social_nav_msgs/Pedestrians", "pedestrians", [walker]) == [WALKING]
    assert read("social_nav_msgs/PedestriansWithCovariance", "pedestrians", [wrapped]) == [WALKING]


def detected(scores, **fields):
    results = [
        make(
            "vision_msgs/ObjectHypothesisWithPose",
            hypothesis__class_id=label,
            hypothesis__score=score,
            pose__pose=POSE,
        )
        for label, score in scores.items()
    ]
    return make("vision_msgs/Detection3D", id="7", results=results, **fields)


@pytest.mark.parametrize(
    ("scores", "classes", "is_person"),
    [
        ({"chair": 0.3, "Person": 0.6}, ("person",), True),
        ({"chair": 0.6, "person": 0.3}, ("person",), False),
        ({}, ("person",), True),
        ({"56": 0.9}, ("person",), True),
        ({"56": 0.9}, ("0",), False),
        ({"0": 0.9}, ("0",), True),
    ],
)
def test_a_detectors_best_class_decides(scores, classes, is_person):
    entries = [detected(scores, bbox__center=POSE)]
    people = read("vision_msgs/Detection3DArray", "detections", entries, person_classes=classes)
    assert people == [PLACED] * is_person


def test_a_detection_without_a_box_is_at_its_hypothesis():
    assert read("vision_msgs/Detection3DArray", "detections", [detected({"person": 1})]) == [PLACED]


def test_a_detection_may_name_the_frame_itself():
    entry = detected({"person": 1}, header=header(5.0, "camera"))
    message = make("vision_msgs/Detection3DArray", detections=[entry])
    (person,) = read_people(message, "vision_msgs/Detection3DArray", InputOptions()).people
    assert person.frame == "camera"


def test_detections_as_foxy_laid_them_out():
    store, fields = known_types("older"), {"tracking_id": "7", "bbox__center": POSE}
    results = [make("vision_msgs/ObjectHypothesisWithPose", store, id=c) for c in ("person", "dog")]
    entries = [make("vision_msgs/Detection3D", store, results=[r], **fields) for r in results]
    assert read("vision_msgs/Detection3DArray", "detections", entries, store) == [PLACED]


def test_an_unknown_type_is_refused_with_the_way_to_read_it():
    with pytest.raises(InputError, match=r"std_msgs/msg/String is not a known.*people_fields"):
        read_people(None, "std_msgs/msg/String", InputOptions())


def test_a_huge_list_is_refused_unread():
    message = make("geometry_msgs/PoseArray", poses=[None] * 1_000_000)
    with pytest.raises(TooManyPeople, match=r"1000000 .* limit of 500"):
        read_people(message, "geometry_msgs/PoseArray", InputOptions())


def test_a_list_of_nothing_but_nan_is_not_an_empty_floor():
    lost = Detection("", (math.nan, 0.0, 0.0))
    assert located([lost, PLACED]) == [PLACED]
    assert located([]) == []
    with pytest.raises(InputError, match="finite"):
        located([lost])


def test_an_unknown_height_does_not_hide_a_person():
    assert located([PLACED._replace(position=(1.0, 2.0, math.nan))]) == [PLACED]


def test_a_real_leg_detectors_bag(shared_data):
    bag = Bag(shared_data / "bags" / "ros1_leg_positions.bag")
    topics = [name for name, topic in bag.topics.items() if topic.type.endswith("PoseArray")]
    lists = [message.value for message in bag.messages(topics)]
    people = [read_people(legs, "geometry_msgs/PoseArray", InputOptions()).people for legs in lists]
    assert len(people) == 83
    assert sum(map(len, people)) == sum(len(legs.poses) for legs in lists) > 0
