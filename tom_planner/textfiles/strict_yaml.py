"""The reader of every YAML format: it drops nothing in silence, and its work is bounded."""

import re
import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

import yaml

from tom_planner.errors import InputError
from tom_planner.textfiles.plain import UNDECODED, decode, read_bytes, wrong_encoding

MAX_YAML_BYTES = 2_000_000

_DEEPEST = 50  # lists and mappings within each other
_LONGEST_NUMBER = 100  # characters
# With every alias spelt out. A file of `MAX_YAML_BYTES` without aliases is within both.
_MOST_VALUES, _MOST_CHARACTERS = 2_000_000, 20_000_000
_MOST_WARNINGS = 10  # of one kind, for one file
_TEXT, _NULL, _MERGE, _INT, _FLOAT = (
    f"tag:yaml.org,2002:{name}" for name in ("str", "null", "merge", "int", "float")
)

Repeats = Literal["warn", "refuse", "merge"]


def read_yaml(path: str | Path, text_keys: Collection[str] = (), repeats: Repeats = "warn") -> Any:
    """The one document in a YAML file, as plain values. Comments may be in any code page.

    Values and lists under `text_keys` stay the text that was typed, be it 010, 1.10 or no.
    Of a repeated key the last counts, with a warning, unless `repeats` is "refuse". With "merge",
    two mappings under one key are joined, as ROS joins them.
    """
    text = decode(path, read_bytes(path, MAX_YAML_BYTES), "replace")
    return parse_yaml(text, str(path), text_keys, repeats)


def parse_yaml(
    text: str, source: str, text_keys: Collection[str] = (), repeats: Repeats = "warn"
) -> Any:
    """As `read_yaml`, for text that messages call `source`."""
    try:
        loader = _Loader(text, source, text_keys, repeats)
        content = loader.get_single_data()
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem!s:.200}") from None
    except (yaml.YAMLError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]:.200}") from None
    for warning in loader.repeated[:_MOST_WARNINGS]:
        warnings.warn(warning, stacklevel=2)
    return content


def did_you_mean(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, if any is near."""
    nearest = get_close_matches(str(name)[:80].strip().lower(), list(known), 1)
    return f"; did you mean {nearest[0]}?" if nearest else ""


def warn_of_unknown_keys(source: object, keys: Iterable[object], known: Collection[str]) -> None:
    """Name each key that is passed over, with the nearest right one."""
    for key in [key for key in keys if key not in known][:_MOST_WARNINGS]:
        hint = did_you_mean(key, known)
        warnings.warn(f"{source}: the unknown key {str(key)[:40]!r} is ignored{hint}", stacklevel=2)


class _Loader(yaml.SafeLoader):
    def __init__(
        self, text: str, source: str, text_keys: Collection[str], repeats: Repeats
    ) -> None:
        super().__init__(text)
        self.repeated: list[str] = []
        self._source, self._text_keys, self._repeats = source, text_keys, repeats
        self._open = 0  # lists and mappings round the present node
        self._extents: dict[yaml.Node, tuple[int, int, int]] = {}  # values, characters, depth

    def scan_to_next_token(self) -> None:
        # YAML allows a tab anywhere but in indentation, and PyYAML nowhere.
        super().scan_to_next_token()
        while self.peek() == "\t" and (self.flow_level or not self.allow_simple_key):
            self.forward()
            super().scan_to_next_token()

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._open += 1
        if self._open > _DEEPEST:
            raise self._refusal(parent, f"nested deeper than the limit of {_DEEPEST}")
        is_alias = self.check_event(yaml.AliasEvent)
        node: Any = super().compose_node(parent, index)
        self._open -= 1
        if is_alias:
            if node not in self._extents:
                raise self._refusal(node, "an alias stands within its own anchor")
            return node
        self._extents[node] = values, characters, depth = self._extent(node)
        if values > _MOST_VALUES or characters > _MOST_CHARACTERS or depth > _DEEPEST:
            raise self._refusal(node, "its nested aliases expand beyond the limit; spell them out")
        if isinstance(node, yaml.MappingNode):
            node.value = self._without_repeats(
                (key, _as_typed(value) if self._is_text_key(key) else value)
                for key, value in node.value
            )
        return node

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        if not isinstance(node, yaml.ScalarNode):
            return super().construct_object(node, deep)
        if node.tag in (_INT, _FLOAT) and len(node.value) > _LONGEST_NUMBER:
            raise self._refusal(node, f"a number of over {_LONGEST_NUMBER} digits")
        try:
            if node.tag == _INT and re.fullmatch(r"[-+]?[0-9]+", node.value):
                return int(node.value)  # to PyYAML, 010 is eight
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError):
            kind = node.tag.rpartition(":")[2]
            raise self._refusal(node, f"not valid YAML: {node.value[:40]!r} is no {kind}") from None

    def _extent(self, node: yaml.Node) -> tuple[int, int, int]:
        if isinstance(node, yaml.ScalarNode):
            if UNDECODED in node.value:
                raise wrong_encoding(self._source, node.start_mark.line + 1, "utf-8")
            return 1, len(node.value), 1
        is_list = isinstance(node, yaml.SequenceNode)
        parts = node.value if is_list else [part for pair in node.value for part in pair]
        values, characters, depths = zip((1, 0, 0), *map(self._extents.get, parts), strict=True)
        return sum(values), sum(characters), max(depths) + 1

    def _is_text_key(self, key: yaml.Node) -> bool:
        return isinstance(key, yaml.ScalarNode) and key.value.strip() in self._text_keys

    def _without_repeats(self, pairs: Iterable[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
        groups: dict[object, list[tuple[Any, Any]]] = {}
        for place, (key, value) in enumerate(pairs):
            is_named = isinstance(key, yaml.ScalarNode) and key.tag != _MERGE
            groups.setdefault(key.value.strip() if is_named else place, []).append((key, value))
        return [self._settled(group) if len(group) > 1 else group[0] for group in groups.values()]

    def _settled(self, group: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        key, last = group[-1]
        if self._repeats == "merge" and all(isinstance(v, yaml.MappingNode) for _, v in group):
            pairs = self._without_repeats(pair for _, value in group for pair in value.value)
            return key, yaml.MappingNode(last.tag, pairs, last.start_mark, last.end_mark)
        twice = self._refusal(key, f"the key {key.value[:40]!r} is given twice")
        if self._repeats == "refuse":
            raise twice
        self.repeated.append(f"{twice}, and line {group[0][0].start_mark.line + 1} is ignored")
        return key, last

    def _refusal(self, node: Any, cause: str) -> InputError:
        return InputError(f"{self._source}, line {node.start_mark.line + 1}: {cause}")


# To ROS and YAML 1.2 these are numbers, and to PyYAML text.
_EXPONENT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)[eE][-+]?[0-9]+$")
_Loader.add_implicit_resolver(_FLOAT, _EXPONENT, list("-+.0123456789"))
_Loader.add_implicit_resolver(_INT, re.compile(r"[-+]?[0-9]+$"), list("-+0"))


def _as_typed(node: yaml.Node) -> yaml.Node:
    """A copy, since an alias may use the same node as a number."""
    if isinstance(node, yaml.SequenceNode):
        parts = [_as_typed(n) if isinstance(n, yaml.ScalarNode) else n for n in node.value]
        return yaml.SequenceNode(node.tag, parts, node.start_mark, node.end_mark)
    if isinstance(node, yaml.ScalarNode) and node.tag != _NULL:
        return yaml.ScalarNode(_TEXT, node.value, node.start_mark, node.end_mark)
    return node
