"""Nav2's map files: a YAML description and an image. The rules are those of Jazzy's map server."""

import math
import re
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from PIL import Image

from tom_planner.errors import InputError
from tom_planner.textfiles import note_input, read_yaml, warn_of_unknown_keys, write_atomically
from tom_planner.types import Array

MAX_CELLS = 100_000_000
UNKNOWN, FREE, OCCUPIED = -1, 0, 100

_UNKNOWN_GREY = 205  # what map savers paint where nothing was seen
# Rec. 601 weights. Pillow rounds, and the offset makes it round down as Nav2 does.
_LUMA = (0.299, 0.587, 0.114, -0.4985)
_MODES = ("trinary", "scale", "raw")
_KEYS = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")


def check_size(rows: int, columns: int) -> None:
    """Refuse a map that is too large, before anything is allocated for it."""
    if rows * columns > MAX_CELLS:
        raise InputError(f"{columns} x {rows} cells are more than the limit of 100 million")


def read(path: Path) -> tuple[Array, float, list[float]]:
    """The cells, resolution and origin that Nav2's map server would publish."""
    path = path.expanduser() if path.parts[:1] == ("~",) else path
    description = read_yaml(path, ["image"], repeats="refuse")  # of two, Nav2 takes the first
    try:
        return _interpret(description, path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write(path: Path, cells: Array, resolution: float, origin: Sequence[float]) -> None:
    """Write a trinary map, or a raw one if that is needed to keep every cell."""
    image_path = path.with_suffix(".pgm")
    if image_path == path:
        raise InputError(f"{path}: name the map's YAML file, not its image")
    trinary = not ((cells > FREE) & (cells < OCCUPIED)).any()
    greys = np.arange(256, dtype=np.uint8)
    if trinary:
        greys[[UNKNOWN, FREE, OCCUPIED]] = _UNKNOWN_GREY, 254, 0
    header = f"P5\n{cells.shape[1]} {cells.shape[0]}\n255\n".encode()
    write_atomically(image_path, header + greys[cells[::-1]].tobytes())
    description = {
        "image": image_path.name,
        "mode": "trinary" if trinary else "raw",
        "resolution": resolution,
        "origin": list(origin),
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    write_atomically(path, yaml.safe_dump(description, sort_keys=False, default_flow_style=None))


def _interpret(description: Any, path: Path) -> tuple[Array, float, list[float]]:
    if not isinstance(description, dict):
        raise InputError(f"not a map file, which has the keys {', '.join(_KEYS)}")
    for key in _KEYS:
        if description.get(key) in (None, ""):
            strays = {str(name)[:40] for name in description} - {*_KEYS, "mode"}
            near = "".join(
                f"; is {name!r} meant for it?" for name in get_close_matches(key, strays, 1)
            )
            raise InputError(f"the key '{key}' is missing{near}")
    warn_of_unknown_keys(path, description, (*_KEYS, "mode"))
    resolution, free, occupied = (
        _number(key, description[key]) for key in ("resolution", "free_thresh", "occupied_thresh")
    )
    if not isinstance(description["origin"], list) or len(description["origin"]) != 3:
        raise InputError("origin must be a list of three numbers: [x, y, yaw]")
    origin = [_number("origin", value) for value in description["origin"]]
    mode = _word("mode", description.get("mode") or "trinary").lower()
    if mode not in _MODES:
        raise InputError(f"mode must be trinary, scale or raw, not {mode!r}")
    cell_of_grey = _cell_of_grey(mode, _negate(description["negate"]), free, occupied)

    grey, transparent = _read_image(path.parent / _word("image", description["image"]))
    cells = cell_of_grey[grey[::-1]]
    if transparent is not None and mode != "raw":
        cells[transparent[::-1]] = UNKNOWN
    if mode == "trinary" and cell_of_grey[_UNKNOWN_GREY] == FREE and _UNKNOWN_GREY in grey:
        warnings.warn(
            f"{path}: free_thresh {free} turns unknown grey ({_UNKNOWN_GREY}) into free space; "
            "0.196 keeps it unknown",
            stacklevel=4,
        )
    return cells, resolution, origin


def _word(key: str, value: Any) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"{key} must be a single value, not a {type(value).__name__}")
    return str(value)


def _number(key: str, value: Any) -> float:
    # Through text, because Nav2 reads a quoted number too.
    word = _word(key, value)
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e30:  # thresholds are compared in single precision
        raise InputError(f"{key} must be a number, not {value!r}")
    return number


def _negate(value: Any) -> bool:
    word = _word("negate", value).lower()
    if word in ("true", "yes", "on", "y"):
        return True
    return word not in ("false", "no", "off", "n") and _number("negate", value) != 0


def _cell_of_grey(mode: str, negate: bool, free: float, occupied: float) -> Array:
    """The cell value for each of the 256 greys."""
    grey = np.arange(256)
    if mode == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
    # In single precision like Nav2, which decides the greys that lie on a threshold.
    shade = grey.astype(np.float32) / np.float32(255)
    occupancy = shade if negate else np.float32(1) - shade
    cells = np.full(256, UNKNOWN, np.int8)
    if mode == "scale" and occupied > free:
        share = (occupancy - np.float32(free)) / np.float32(occupied - free)
        cells[:] = np.floor(np.clip(share, 0, 1) * np.float32(100) + 0.5)
    cells[occupancy >= np.float32(occupied)] = OCCUPIED
    cells[occupancy <= np.float32(free)] = FREE
    return cells


def _read_image(path: Path) -> tuple[Array, Array | None]:
    """8-bit greys, top row first, and which pixels are not fully opaque."""
    note_input(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # we have our own limit
            image = _open(path)
        with image:
            check_size(image.height, image.width)
            return _grey_and_transparent(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{path.name} has more than the limit of 100 million cells") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{path} is not an image in a known format") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"the image {path} cannot be read: {cause}") from None


def _open(path: Path) -> Image.Image:
    try:
        return Image.open(path)
    except Image.UnidentifiedImageError:
        # The Pillow of Ubuntu 22.04 cannot read a PGM that is written out in decimal.
        with path.open("rb") as file:
            if file.read(2) != b"P2":
                raise
            width, height, white, greys = re.sub(rb"#[^\r\n]*", b"", file.read()).split(maxsplit=3)
    check_size(int(height), int(width))
    shades = np.array(greys.split(), float).reshape(int(height), int(width)) / max(int(white), 1)
    return Image.fromarray(np.rint(255 * shades.clip(0, 1)).astype(np.uint8))


def _grey_and_transparent(image: Image.Image) -> tuple[Array, Array | None]:
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):
        deep = np.asarray(image)
        return (deep // 257).astype(np.uint8), None if clear is None else deep == clear
    transparent = None
    if clear is not None or "A" in image.getbands():
        image = image.convert("RGBA")
        transparent = np.asarray(image.getchannel("A")) < 255
    if image.mode != "L":
        image = image.convert("RGB").convert("L", _LUMA)
    return np.asarray(image), transparent
