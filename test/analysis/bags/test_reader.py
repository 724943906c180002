import hashlib
import random
import shutil
import sqlite3
import tracemalloc
from contextlib import closing

import numpy as np
import pytest
from rosbags import rosbag1
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from tom_planner.analysis.bags import records
from tom_planner.analysis.bags.reader import Bag
from tom_planner.errors import InputError

STORE = get_typestore(Stores.ROS2_JAZZY)
STRING = "std_msgs/msg/String"
FORMS = {
    "mcap": (StoragePlugin.MCAP, CompressionMode.NONE),
    "mcap zstd chunks": (StoragePlugin.MCAP, CompressionMode.STORAGE),
    "mcap zstd file": (StoragePlugin.MCAP, CompressionMode.FILE),
    "sqlite": (StoragePlugin.SQLITE3, CompressionMode.NONE),
    "sqlite zstd file": (StoragePlugin.SQLITE3, CompressionMode.FILE),
    "sqlite zstd messages": (StoragePlugin.SQLITE3, CompressionMode.MESSAGE),
    "ros1": None,
    "ros1 lz4": rosbag1.Writer.CompressionFormat.LZ4,
    "ros1 bz2": rosbag1.Writer.CompressionFormat.BZ2,
}


def chatter(count, size=20, topic="/chat"):
    """(nanoseconds, topic, text), with text that does not compress away."""
    noise = random.Random(0)
    return [
        (n * 10**7, topic, noise.randbytes(size * (1 + n % 3) // 4).hex()) for n in range(count)
    ]


def write(path, form, entries):
    """Write with rosbags, and return the one storage file."""
    is_ros1 = form.startswith("ros1")
    if is_ros1:
        path = path.with_suffix(".bag")
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 200_000
        if FORMS[form]:
            writer.set_compression(FORMS[form])
    else:
        writer = Writer(path, version=8, storage_plugin=FORMS[form][0])
        writer.set_compression(FORMS[form][1], CompressionFormat.ZSTD)
    serialize = STORE.serialize_ros1 if is_ros1 else STORE.serialize_cdr
    with writer:
        topics = dict.fromkeys(topic for _, topic, _ in entries)
        links = {topic: writer.add_connection(topic, STRING, typestore=STORE) for topic in topics}
        for time, topic, text in entries:
            writer.write(links[topic], time, serialize(STORE.types[STRING](text), STRING))
    return path if is_ros1 else next(path.glob(path.name + ".*"))


def read(path):
    bag = Bag(path)
    return [(round(m.time * 1e9), m.topic, m.value.data) for m in bag.messages(bag.topics)]


def fingerprint(folder):
    files = [file for file in folder.rglob("*") if file.is_file()]
    return {file: hashlib.sha256(file.read_bytes()).digest() for file in files}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_back_whole_and_when_cut_off(tmp_path, form):
    entries = chatter(300, size=3500)
    file = write(tmp_path / "bag", form, entries).rename(tmp_path / "any name #1?")
    assert read(file) == entries
    assert Bag(file).warnings == []

    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * 0.7)])
    before = fingerprint(tmp_path)
    saved = read(file)
    assert len(saved) > 0.5 * len(entries)
    assert saved == entries[: len(saved)]
    bag = Bag(file)
    assert bag.topics["/chat"].count == len(saved)
    assert "cut off" in bag.warnings[0]
    assert fingerprint(tmp_path) == before


@pytest.mark.parametrize("form", ["mcap", "mcap zstd chunks", "sqlite", "ros1", "ros1 lz4"])
def test_any_damage_gives_messages_or_one_line(tmp_path, form):
    file = write(tmp_path / "bag", form, chatter(40))
    whole, chance = file.read_bytes(), random.Random(1)
    for _ in range(40):
        damaged = bytearray(whole)
        for _ in range(1 + len(whole) // 2000):
            damaged[chance.randrange(len(whole))] = chance.randrange(256)
        file.write_bytes(damaged[: chance.choice([None, chance.randrange(len(whole))])])
        try:
            bag = Bag(file)
        except InputError as error:
            assert str(error).startswith(str(file)) and "\n" not in str(error)
        else:
            assert sum(1 for _ in bag.messages(bag.topics)) <= 40


def test_a_tail_of_zeros_is_a_cut(tmp_path):
    entries = chatter(100)
    file = write(tmp_path / "bag", "mcap", entries)
    file.write_bytes(file.read_bytes()[:3000] + bytes(50_000))
    assert read(file)[:30] == entries[:30]
    assert Bag(file).topics["/chat"].count < 50
    assert Bag(file).warnings


def test_a_damaged_chunk_costs_only_itself(tmp_path):
    entries = chatter(300, size=10_000)
    file = write(tmp_path / "bag", "mcap zstd chunks", entries)
    data = file.read_bytes()
    file.write_bytes(data.replace(b"\x28\xb5\x2f\xfd", b"oops", 1))
    saved = read(file)
    assert len(saved) > 150 and saved == entries[-len(saved) :]
    assert "damaged chunk" in Bag(file).warnings[0]


def test_a_ros1_topic_outlives_the_damaged_chunk_that_declares_it(tmp_path):
    entries = chatter(300, size=3500)
    path = write(tmp_path / "bag", "ros1 bz2", entries)
    data = path.read_bytes().replace(b"BZh", b"???", 1)
    path.write_bytes(data)
    assert 200 < len(found := read(path)) < 300 and found == entries[-len(found) :]
    assert Bag(path).warnings == [f"bag.bag {records.BAD_CHUNK}"]
    path.write_bytes(data[: data.rindex(b"op=\x07") - 100])  # and with no index to name it
    assert f"bag.bag {records.LOST_TOPIC}" in Bag(path).warnings


def test_a_database_that_lost_its_inner_pages_keeps_its_leaves(tmp_path):
    entries = chatter(1500, size=1500)
    file = write(tmp_path / "bag", "sqlite", entries)
    file.write_bytes(file.read_bytes()[: 300 * 4096])
    saved = read(file)
    assert len(saved) > 400 and saved == entries[: len(saved)]


def test_messages_left_in_a_write_ahead_log_are_read(tmp_path):
    file = write(tmp_path / "live", "sqlite", chatter(5))
    with closing(sqlite3.connect(file)) as recorder:
        recorder.execute("PRAGMA journal_mode = WAL")
        with recorder:
            recorder.execute(
                "INSERT INTO messages (topic_id, timestamp, data) "
                "SELECT topic_id, timestamp + 1000000000, data FROM messages"
            )
        killed = shutil.copytree(file.parent, tmp_path / "killed")
    before = fingerprint(killed)
    assert len(read(killed)) == 10
    assert fingerprint(killed) == before


@pytest.mark.parametrize("form", ["mcap", "sqlite", "ros1"])
@pytest.mark.parametrize("count", [50, 700])
def test_topics_stored_one_after_another_come_in_order_of_time(tmp_path, form, count):
    entries = chatter(count) + [(t + 1, "/other", text) for t, _, text in chatter(count)]
    assert read(write(tmp_path / "bag", form, entries)) == sorted(entries)


def test_parts_without_metadata_are_one_bag_in_order_of_time(tmp_path):
    entries, folder = chatter(33), tmp_path / "split"
    folder.mkdir()
    for part in range(11):
        file = write(tmp_path / f"run_{part}", "mcap", entries[3 * part : 3 * part + 3])
        file.rename(folder / file.name)
    (folder / "run_11.mcap").touch()  # the power went as this one was opened
    assert read(folder) == entries
    assert Bag(folder).warnings == ["run_11.mcap is empty"]
    shutil.copy(folder / "run_0.mcap", folder / "tuesday.mcap")
    with pytest.raises(InputError, match="holds several bags"):
        Bag(folder)


def test_wrong_metadata_only_warns(tmp_path):
    folder = write(tmp_path / "bag", "mcap", chatter(3)).parent
    metadata = folder / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("- bag.mcap", "- bag.mcap\n  - gone.mcap"))
    assert Bag(metadata).warnings == ["gone is named in metadata.yaml but is missing"]
    metadata.write_text("{[")
    assert len(read(folder)) == 3
    assert "metadata.yaml cannot be read" in Bag(folder).warnings[0]


@pytest.mark.parametrize(
    ("content", "reason"), [(None, "no such file"), (b"", "is empty"), (b"hello", "is not an MCAP")]
)
def test_what_is_no_bag_is_refused(tmp_path, content, reason):
    if content is not None:
        (tmp_path / "x.mcap").write_bytes(content)
    with pytest.raises(InputError, match=f"x.mcap: {reason}"):
        Bag(tmp_path / "x.mcap")


def test_one_undecodable_topic_stops_no_other(tmp_path):
    entries = chatter(4)
    file = write(tmp_path / "bag", "sqlite", entries + chatter(4, topic="/odd"))
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE topics SET type = 'odd_msgs/msg/Odd' WHERE name = '/odd'")
        database.execute("DROP TABLE message_definitions")
    bag = Bag(file)
    reason = "the bag has no usable definition of odd_msgs/msg/Odd"
    assert bag.undecodable(bag.topics) == {"/odd": reason}
    assert [m.value.data for m in bag.messages(bag.topics)] == [text for *_, text in entries]
    assert (bag.topics["/odd"].count, bag.topics["/odd"].dropped) == (4, 4)


@pytest.mark.parametrize(("spare", "count"), [(4, 3), (8, 3), (40, 0)])
def test_a_little_padding_after_a_message_is_forgiven(tmp_path, spare, count):
    file = write(tmp_path / "bag", "sqlite", chatter(3))
    with closing(sqlite3.connect(file)) as database, database:
        for key, data in database.execute("SELECT id, data FROM messages").fetchall():
            database.execute(
                "UPDATE messages SET data = ? WHERE id = ?", (data + bytes(spare), key)
            )
    assert read(file) == chatter(count)


@pytest.mark.parametrize("form", ["mcap", "sqlite", "ros1"])
def test_unwanted_images_are_never_held(tmp_path, form):
    images = [(n * 10**7, "/camera", "x" * 2_000_000) for n in range(5)]
    file = write(tmp_path / "bag", form, sorted(chatter(5) + images))
    tracemalloc.start()
    count = sum(1 for _ in Bag(file).messages(["/chat"]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 5 and peak < 1_000_000


@pytest.mark.parametrize("name", ["nav2_turtlebot.mcap", "ros1_leg_positions.bag"])
def test_real_bags_read_as_rosbags_reads_them(shared_data, name):
    path = shared_data / "bags" / name
    with AnyReader([path]) as peer:
        links = [c for c in peer.connections if c.msgtype.endswith(("Odometry", "PoseArray"))]
        expected = [
            (time / 1e9, peer.deserialize(data, link.msgtype).header.stamp.nanosec)
            for link, time, data in peer.messages(links)
        ]
    ours = Bag(path).messages({link.topic for link in links})
    assert len(expected) > 80
    np.testing.assert_array_equal([(m.time, m.value.header.stamp.nanosec) for m in ours], expected)


def test_parts_named_as_lyrical_names_them_are_one_bag(tmp_path):
    (folder := tmp_path / "run").mkdir()
    entries = [(0, "/chat", f"part {number}") for number in range(12)]
    for number, entry in enumerate(entries):
        part = write(tmp_path / f"b{number}", "mcap", [entry])
        part.rename(folder / f"{number}_my_run_2026_06_01-09_{number:02}_00.mcap")
    assert read(folder) == entries
    first = next(folder.glob("0_*"))
    for stray in "0_my_run_2026_06_02-09_00_00.mcap", "12_other_2026_06_01-09_12_00.mcap":
        shutil.copy(first, folder / stray)
        with pytest.raises(InputError, match="several bags"):
            Bag(folder)
        (folder / stray).unlink()


@pytest.mark.parametrize("form", ["mcap zstd chunks", "mcap zstd file", "ros1 bz2", "ros1 lz4"])
def test_unpacking_stops_at_a_multiple_of_the_file_s_size(tmp_path, monkeypatch, form):
    monkeypatch.setattr(records, "MAX_RECORD_BYTES", 3_000_000)
    monkeypatch.setattr(records, "_MOST_EXPANSION", 50)
    sound = chatter(40, size=100_000)
    assert read(write(tmp_path / "sound", form, sound)) == sound
    blank = write(tmp_path / "blank", form, [(n, "/chat", "0" * 500_000) for n in range(20)])
    with pytest.raises(InputError, match="50 times its size"):
        Bag(blank)


def test_messages_compressed_one_by_one_share_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "MAX_RECORD_BYTES", 3_000_000)
    entries = [(n, "/chat", "0" * 900_000) for n in range(20)]
    bag = Bag(write(tmp_path / "blank", "sqlite zstd messages", entries))
    assert len(list(bag.messages(["/chat"]))) < 6
    assert "times its size" in bag.topics["/chat"].problem
