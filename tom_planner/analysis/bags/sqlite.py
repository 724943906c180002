"""Read rosbag2's sqlite3 storage, without ever writing to it or beside it."""

import shutil
import sqlite3
from collections.abc import Container, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tom_planner.analysis.bags.records import CUT_OFF, LOST_TOPIC, Channel, Record, Warn, channel
from tom_planner.analysis.bags.sqlite_pages import is_whole, salvage_messages
from tom_planner.errors import InputError

MAGIC = b"SQLite format 3\x00"


def scan(path: Path, wanted: Container[str], warn: Warn) -> Iterator[Channel | Record]:
    """Yield channels, then messages in the order stored."""
    with ExitStack() as stack:
        log = Path(f"{path.resolve()}-wal")
        if log.is_file() and log.stat().st_size:
            path = _merged_copy(path, log, Path(stack.enter_context(TemporaryDirectory())))
        address = f"{path.resolve().as_uri()}?immutable=1"
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        database.text_factory = lambda raw: raw.decode(errors="replace")
        channels = _channels(database)
        yield from channels.values()
        keys = {key for key, source in channels.items() if source.topic in wanted}
        for key, time, data in _rows(database, path, keys, warn):
            if key in channels:
                yield Record(time, channels[key], data)
            else:
                warn(LOST_TOPIC)


def _merged_copy(path: Path, log: Path, folder: Path) -> Path:
    """A recorder that was killed leaves its last messages in a log, which only a write applies."""
    copy = shutil.copyfile(path, folder / "bag.db3")
    shutil.copyfile(log, folder / "bag.db3-wal")
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return copy


def _channels(database: sqlite3.Connection) -> dict[int, Channel]:
    definitions, channels = {}, {}
    try:
        # Makes SQLite go on with a file shorter than its header says. It writes nothing.
        database.execute("PRAGMA writable_schema = ON")
        with suppress(sqlite3.DatabaseError):  # only Iron and later store definitions
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        query = "SELECT id, name, type, serialization_format FROM topics"
        for key, topic, type_name, encoding in database.execute(query):
            definition = str(definitions.get(type_name) or "")
            channels[key] = channel(str(topic), str(type_name), definition, str(encoding or "cdr"))
    except sqlite3.DatabaseError as error:
        if not channels:
            raise InputError(f"has no readable list of topics ({error})") from error
    return channels


def _rows(
    database: sqlite3.Connection, path: Path, wanted: set[int], warn: Warn
) -> Iterator[tuple[int, int, bytes]]:
    last_row = -1
    if is_whole(path):
        keys = ", ".join(str(key) for key in wanted if isinstance(key, int))
        query = f"""
            SELECT id, topic_id, timestamp, CASE WHEN topic_id IN ({keys}) THEN data ELSE x'' END
            FROM messages ORDER BY id"""
        with suppress(sqlite3.DatabaseError):
            for row, key, time, data in database.execute(query):
                if not isinstance(time, int) or not isinstance(data, bytes):
                    break
                last_row = row
                yield key, time, data
            else:
                return
    warn(CUT_OFF)
    yield from salvage_messages(path, after_row=last_row)
