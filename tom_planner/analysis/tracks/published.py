"""What published data sets leave out of their headers: ETH/UCY, ATC, PeTrack, and inD's family."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from tom_planner.analysis.tracks.layout import MAPPING_HINT, Layout, unit_named
from tom_planner.errors import InputError
from tom_planner.textfiles import read_text

_ATC_FIRST_TIME = 1e9  # s; it keeps Unix time
_ATC_HEIGHTS = (500, 2500)  # mm
_ATC_ANGLE = math.pi + 0.01
_FRAME_RATE = re.compile(r"^[#%\s]*frame ?rate\W*(\d{1,6}(?:[.,]\d+)?)", re.I | re.M)
_COORDINATES = re.compile(r"^#.{0,80}coordinates? \(?in (\w+)", re.I | re.M)


def headerless_layout(rows: list[list[str]]) -> Layout:
    """The published layout that these first rows have. Any other could be in any order."""
    filled = [column for column in range(len(rows[0])) if any(any(r[column:][:1]) for r in rows)]
    if len(rows[0]) == 4:
        filled = [0, 1, 2, 3]
    values = np.array([[_number(row[at : at + 1]) for at in filled] for row in rows])
    places: dict[str, int] = {}
    units: dict[str, str] = {}
    if len(filled) == 4:
        places = {"frame": 0, "id": 1, "x": 2, "y": 3}
    elif len(filled) == 8 and not np.nan_to_num(values[:, [3, 6]]).any():
        places = {"frame": 0, "id": 1, "x": 2, "y": 4}  # obsmat.txt, whose z and its speed are 0
    elif len(filled) == 8 and _is_atc(values):
        places = {"time": 0, "id": 1, "x": 2, "y": 3, "heading": 7}
        units = {"time": "s", "x": "mm", "y": "mm"}
    if not places:
        first = ", ".join(cell[:16] for cell in rows[0][:10])
        raise InputError(f"its {len(filled)} columns ({first}) have no header; {MAPPING_HINT}")
    columns = {role: filled[place] for role, place in places.items()}
    return Layout(columns, units, width=filled[-1] + 1, is_assumed=len(filled) == 4)


def stated_frame_rate(titles: str) -> float | None:
    """PeTrack and JuPedSim write it in a comment."""
    stated = _FRAME_RATE.search(titles)
    return (float(stated[1].replace(",", ".")) or None) if stated else None


def stated_length_unit(titles: str) -> str:
    """As in JuPedSim's "#X,Y,Z: the agents coordinates (in metres)"."""
    stated = _COORDINATES.search(titles)
    return unit_named(stated[1]) if stated else ""


def side_files(path: Path) -> tuple[Path, Path] | None:
    """Where inD, rounD, uniD and exiD keep the frame rate and the classes of NN_tracks.csv."""
    if not path.name.endswith("_tracks.csv"):
        return None
    stem = path.name.removesuffix("tracks.csv")
    return path.with_name(f"{stem}recordingMeta.csv"), path.with_name(f"{stem}tracksMeta.csv")


def side_facts(path: Path) -> tuple[float | None, dict[str, str]]:
    """The frame rate and each id's class, as far as `side_files` are there and give them."""
    if not (files := side_files(path)):
        return None, {}
    recordings, tracks = (_records(file) for file in files)
    rate = _number([recordings[0].get("frameRate") or ""]) if recordings else math.nan
    classes = {row.get("trackId") or row.get("id") or "": row.get("class") or "" for row in tracks}
    return rate if 0 < rate < math.inf else None, classes


def _records(path: Path) -> list[dict[str, str]]:
    try:
        return list(csv.DictReader(read_text(path).splitlines())) if path.is_file() else []
    except csv.Error as error:
        raise InputError(f"{path.name}: {error}") from None


def _is_atc(values: np.ndarray) -> bool:
    """Unix time, id, x, y, height, speed, and the angles of motion and of facing."""
    time, _, _, _, height, speed, *angles = np.nan_to_num(values).T
    low, high = _ATC_HEIGHTS
    is_person = low < np.median(height) < high and (speed >= 0).all()
    return bool(
        is_person and np.median(time) > _ATC_FIRST_TIME and np.abs(angles).max() < _ATC_ANGLE
    )


def _number(cells: list[str]) -> float:
    try:
        return float("".join(cells).replace("−", "-").replace(",", "."))
    except ValueError:
        return math.nan
