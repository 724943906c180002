"""Decode text however it was saved, and write it so that a crash loses nothing."""

import codecs
import os
import shutil
from pathlib import Path

from tom_planner.errors import InputError
from tom_planner.textfiles.overwriting import check_not_read, note_input

MAX_TEXT_BYTES = 500_000_000
UNDECODED = "\ufffd"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def read_text(path: str | Path) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and with \\n endings."""
    return decode(path, read_bytes(path, MAX_TEXT_BYTES), "strict")


def write_atomically(path: str | Path, text: str | bytes) -> None:
    """Write a file, text as UTF-8, so that a crash leaves either the old content or the new."""
    check_not_read(path)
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


def read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """The whole of a file, which is thereby an input."""
    note_input(path)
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


def decode(path: str | Path, content: bytes, errors: str) -> str:
    """As `read_text`, with one of `bytes.decode`'s ways to handle errors."""
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        raise wrong_encoding(path, content.count(b"\n", 0, error.start) + 1, encoding) from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def wrong_encoding(path: str | Path, line: int, encoding: str) -> InputError:
    """The error for bytes that are not text."""
    return InputError(f"{path}, line {line}: not {encoding.upper()} text; save the file as UTF-8")


def _encoding_of(content: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    if content[:2].count(0) == 1:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"
