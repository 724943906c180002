"""Turn stored bytes into messages, each channel by itself: a bad definition harms no other."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from io import BytesIO
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from tom_planner.analysis.bags.cdr import cdr_decoder
from tom_planner.analysis.bags.records import ZSTD_MAGIC, Allowance, Channel, unpack
from tom_planner.errors import InputError
from tom_planner.textfiles import read_yaml

_IDL_HEADING = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)
# rclpy can leave padding after a message, and rosbags forgives only three bytes of it.
_SPARE_BYTES = (0, 4, 8)

_Layout = Callable[[bytes], Any]


class Decoder:
    """Decodes one channel: by the bag's definition, or else by each layout that we know."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._untried = _layouts_for(channel)
        self._layouts: list[_Layout] = []
        self._allowance = Allowance()

    def __call__(self, data: bytes) -> Any:
        """The message, or `InputError`."""
        _, type_name, _, encoding = self._channel
        if encoding == "cdr" and data.startswith(ZSTD_MAGIC):  # compressed message by message
            self._allowance.add(len(data))
            data, _ = unpack(BytesIO(data), len(data), "zstd", self._allowance)
        if self._layouts:
            try:
                return self._layouts[0](data)
            except Exception:  # as below, where it is tried again among the rest
                pass
        if encoding not in ("cdr", "ros1"):
            raise InputError(f"its encoding is {encoding!r}, not one of ROS's")
        for spare in _SPARE_BYTES if encoding == "cdr" else (0,):
            for decode in self._candidates():
                try:
                    return decode(data[: len(data) - spare])
                except Exception:  # generated code meets arbitrary bytes, and fails in many ways
                    continue
        if self._layouts:
            raise InputError(f"its data does not fit {type_name}")
        raise InputError(f"the bag has no usable definition of {type_name or 'its type'}")

    def _candidates(self) -> Iterator[_Layout]:
        yield from self._layouts
        for layout in self._untried:
            self._layouts.append(layout)
            yield layout


@cache
def known_types(layout: str = "current") -> Typestore:
    """ROS 2's standard types with those of definitions.yaml, in one of that file's layouts."""
    layouts = read_yaml(Path(__file__).with_name("definitions.yaml"))
    store = get_typestore(Stores.ROS2_JAZZY if layout == "current" else Stores.ROS2_FOXY)
    types = {}
    for name, fields in (layouts["current"] | layouts[layout]).items():
        types.update(get_types_from_msg("\n".join(fields), name))
    store.register(types)
    return store


def _layouts_for(channel: Channel) -> Iterator[_Layout]:
    _, type_name, definition, encoding = channel
    if definition and (own := _parse(type_name, definition, encoding)):
        yield own
    if encoding == "cdr":
        for store in map(known_types, ("current", "older", "oldest")):
            if type_name in store.types:
                yield _layout(store, type_name, encoding)


def _layout(store: Typestore, type_name: str, encoding: str) -> _Layout:
    if encoding == "cdr" and (quick := cdr_decoder(store, type_name)):
        return quick
    store.get_msgdef(type_name)  # raises if the definition is of no use
    decode = store.deserialize_cdr if encoding == "cdr" else store.deserialize_ros1
    return partial(decode, typename=type_name)


@lru_cache(maxsize=256)
def _parse(type_name: str, definition: str, encoding: str) -> _Layout | None:
    store = get_typestore(Stores.EMPTY)
    try:
        if _IDL_HEADING.search(definition) or re.search(r"^module \w+ *{", definition, re.M):
            types = {}
            for part in filter(str.strip, _IDL_HEADING.split(definition)):
                types.update(get_types_from_idl(part))
        else:
            types = get_types_from_msg(definition, type_name)
        # ROS 1 has `time` and `duration` built in, and no definition spells them out.
        for name in ("builtin_interfaces/msg/Time", "builtin_interfaces/msg/Duration"):
            if name not in types:
                types.update(get_types_from_msg("int32 sec\nuint32 nanosec", name))
        store.register(types)
        return _layout(store, type_name, encoding)
    except Exception:  # as above
        return None
