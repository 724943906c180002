"""The one place where users' text files are decoded, and where ours are written."""

import codecs
import os
import shutil
from pathlib import Path
from typing import Any

import yaml

from tom_planner.errors import InputError

MAX_TEXT_BYTES = 500_000_000
MAX_YAML_BYTES = 2_000_000

_UNDECODED = "\ufffd"
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


class _Loader(yaml.SafeLoader):
    def scan_to_next_token(self) -> None:
        # YAML allows a tab anywhere but in indentation, and PyYAML nowhere.
        super().scan_to_next_token()
        while self.peek() == "\t" and (self.flow_level or not self.allow_simple_key):
            self.forward()
            super().scan_to_next_token()


def read_text(path: str | Path) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and with \\n endings."""
    return _decode(path, _read(path, MAX_TEXT_BYTES), "strict")


def read_yaml(path: str | Path, unique_keys: bool = False) -> Any:
    """The one document in a YAML file, as plain values. Comments may be in any code page.

    With `unique_keys`, a key that is repeated at the top level is an error.
    """
    text = _decode(path, _read(path, MAX_YAML_BYTES), "replace")
    try:
        if _UNDECODED in text:
            _check_decoded(path, text)
        if unique_keys:
            _check_unique(path, yaml.compose(text, _Loader))
        return yaml.load(text, _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None


def write_atomically(path: str | Path, text: str | bytes) -> None:
    """Write a file, text as UTF-8, so that a crash leaves either the old content or the new."""
    content = text.encode() if isinstance(text, str) else text
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # a pipe or a device must not be replaced
        else:
            _replace(Path(path).resolve(), content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _replace(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _check_decoded(path: str | Path, text: str) -> None:
    for token in yaml.scan(text, _Loader):
        if isinstance(token, yaml.ScalarToken) and _UNDECODED in token.value:
            raise _wrong_encoding(path, token.start_mark.line + 1, "utf-8")


def _check_unique(path: str | Path, root: yaml.Node | None) -> None:
    seen = set()
    for key, _ in root.value if isinstance(root, yaml.MappingNode) else ():
        if isinstance(key, yaml.ScalarNode):
            if key.value in seen:
                line = key.start_mark.line + 1
                raise InputError(f"{path}, line {line}: the key {key.value!r} is given twice")
            seen.add(key.value)


def _read(path: str | Path, max_bytes: int) -> bytes:
    too_large = InputError(f"{path}: larger than the limit of {max_bytes // 1_000_000} MB")
    try:
        if Path(path).stat().st_size > max_bytes:
            raise too_large
        with Path(path).open("rb") as file:
            content = file.read(max_bytes + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > max_bytes:
        raise too_large
    return content


def _decode(path: str | Path, content: bytes, errors: str) -> str:
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        raise _wrong_encoding(path, content.count(b"\n", 0, error.start) + 1, encoding) from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wrong_encoding(path: str | Path, line: int, encoding: str) -> InputError:
    return InputError(f"{path}, line {line}: not {encoding.upper()} text; save the file as UTF-8")


def _encoding_of(content: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    if content[:2].count(0) == 1:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"
