"""Our CDR decoder against that of rosbags."""

import dataclasses

import numpy as np
import pytest
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tom_planner.analysis.bags.cdr import cdr_decoder
from tom_planner.analysis.bags.decoding import Decoder, known_types
from tom_planner.analysis.bags.records import Channel
from tom_planner.errors import InputError
from tom_planner.inputs.people import PEOPLE_TYPES

ODD = {
    "odd/msg/Inner": "uint8 a\nfloat64[] b\nint16 c\nstring[2] d",
    "odd/msg/Nothing": "",
    "odd/msg/Outer": """string s
        bool flag
        float32[3] fixed
        char letter
        Inner[2] pair
        byte raw
        int64 wide
        Nothing[] none
        Inner[<=3] some
        string[] words
        bool[] flags
        uint16[] shorts
        byte[2] raws
        uint64 last
        int8 tail""",
}
ROBOTS = "nav_msgs/Odometry nav_msgs/Path nav_msgs/OccupancyGrid sensor_msgs/LaserScan"
ROBOTS += " tf2_msgs/TFMessage geometry_msgs/TwistStamped tom_planner/Action nav2_msgs/SpeedLimit"


def store_of(definitions):
    store, types = get_typestore(Stores.EMPTY), {}
    for name, text in definitions.items():
        types |= get_types_from_msg(text, name)
    store.register(types)
    return store


def random_value(field, store, random):
    node, details = field
    if node == Nodetype.NAME:
        fields = store.fielddefs[details][1]
        return store.types[details](*(random_value(kind, store, random) for _, kind in fields))
    if node == Nodetype.BASE and details[0] == "string":
        return "".join(random.choice(list("aλ/"), random.integers(9)))
    if node == Nodetype.BASE:
        return random_numbers(details[0], 1, random).item()
    element, length = details
    count = length if node == Nodetype.ARRAY else random.integers((length or 3) + 1)
    if element[0] == Nodetype.BASE and element[1][0] != "string":
        return random_numbers(element[1][0], count, random)
    return [random_value(element, store, random) for _ in range(count)]


def random_numbers(kind, count, random):
    dtype = np.dtype({"char": "uint8"}.get(kind, kind))
    if dtype.kind in "iu":
        return np.frombuffer(random.bytes(count * dtype.itemsize), dtype)
    return (
        random.normal(size=count).astype(dtype) if dtype.kind == "f" else random.random(count) < 0.5
    )


def plain(value):
    """Comparable, with every type in it."""
    if dataclasses.is_dataclass(value):
        return type(value), [plain(each) for each in vars(value).values()]
    if isinstance(value, np.ndarray):
        return value.dtype, value.tobytes()
    return [plain(each) for each in value] if isinstance(value, list) else repr(value)


def outcome(decode, *arguments):
    try:
        return plain(decode(*arguments))
    except Exception:
        return "refused"


def serialized(store, name, random, little_endian=True):
    sent = random_value((Nodetype.NAME, name), store, random)
    return bytes(store.serialize_cdr(sent, name, little_endian=little_endian))


def test_every_type_that_replay_reads_decodes_as_in_rosbags():
    store, random = known_types(), np.random.default_rng(0)
    names = [name.replace("/", "/msg/") for name in ROBOTS.split()]
    for name in names + [name for name in PEOPLE_TYPES if name in store.types]:
        decode = cdr_decoder(store, name)
        for _ in range(5):
            data = serialized(store, name, random)
            assert plain(decode(data)) == plain(store.deserialize_cdr(data, name)), name


@pytest.mark.parametrize("little_endian", [True, False])
def test_every_kind_of_field_decodes_at_every_alignment(little_endian):
    store, random, name = store_of(ODD), np.random.default_rng(1), "odd/msg/Outer"
    decode = cdr_decoder(store, name)
    for _ in range(60):
        data = serialized(store, name, random, little_endian)
        assert plain(decode(data)) == plain(store.deserialize_cdr(data, name))


def test_damaged_data_is_refused_just_where_rosbags_refuses_it():
    store, random, name = store_of(ODD), np.random.default_rng(2), "odd/msg/Outer"
    decode, data = cdr_decoder(store, name), serialized(store, name, random)
    damaged = [(data + bytes(8))[:length] for length in range(len(data) + 8)]
    for at in range(len(data)):
        damaged += [data[:at] + byte + data[at + 1 :] for byte in (b"\0", b"\2", b"\xff")]
    ours = [outcome(decode, each) for each in damaged]
    assert ours == [outcome(store.deserialize_cdr, each, name) for each in damaged]
    assert 0.2 < ours.count("refused") / len(ours) < 0.8


def test_a_type_too_large_to_spell_out_is_left_to_rosbags():
    nested = [
        f"Level{n + 1}[] a\nLevel{n + 1}[] b\n{'=' * 80}\nMSG: odd/Level{n + 1}" for n in range(12)
    ]
    decode = Decoder(Channel("/deep", "odd/msg/Level0", "\n".join([*nested, "int8 a"]), "cdr"))
    assert vars(decode(b"\0\1\0\0" + bytes(8))).items() >= {"a": [], "b": []}.items()


@pytest.mark.parametrize("definition", ["Missing part", "Loop[] within", "wstring text"])
def test_a_definition_that_cannot_be_decoded_is_named_as_the_cause(definition):
    with pytest.raises(InputError, match="no usable definition of odd/msg/Loop"):
        Decoder(Channel("/loop", "odd/msg/Loop", definition, "cdr"))(b"\0\1\0\0" + bytes(4))
