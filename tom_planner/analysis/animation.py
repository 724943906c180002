"""A run as a small GIF: the floor from above, each person's levels, and λ."""

import io
import math
from bisect import bisect_right
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from tom_planner.analysis.packing import SEEN, THING, TRUTH, UNSEEN, Frame
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import LEVEL_COLOURS, level_names
from tom_planner.analysis.report.map_picture import picture_of
from tom_planner.control.footprint import footprint_of
from tom_planner.errors import InputError
from tom_planner.plane import as_xy
from tom_planner.textfiles import write_atomically
from tom_planner.types import Array

MAX_BYTES = 500_000
_MOST_PICTURES = 150
_PICTURE_PERIOD = 0.1  # s
_LAST_PICTURE_MS = 2000
_SCENE = (480, 300)  # pixels, beside a panel of the same height
_PANEL_WIDTH = 240
_OVERSAMPLING = 3  # Pillow draws without antialiasing
_MARGIN = 1.5  # m around the robot's drive
_FIRST_ROW, _ROW = 58, 19  # pixels, for the levels' bars
_HISTORY_WIDTH = 210
_PAPER, _PANEL, _INK, _MUTED = "#ffffff", "#f1f3f7", "#1b2533", "#687588"
_TRACK, _ACCENT, _TRAIL = "#dde2e9", "#0b7268", "#9ccfc8"
_CAPTIONS = ("ignores robot", "moves early", "moves late")


def write_animation(recording: Recording, path: str | Path) -> None:
    """Write a looping GIF of under 500 kB. A run of over about 30 s is sped up."""
    frames = recording.frames.kept
    if not frames:
        raise InputError(f"{path}: the run has no steps to animate")
    scene, panel, palette = _Scene(recording), _Panel(recording), _palette()
    times = [frame.t for frame in frames]
    count = min(round((times[-1] - times[0]) / _PICTURE_PERIOD) + 1, _MOST_PICTURES)
    pictures = []
    for t in np.linspace(times[-1], times[0], count)[::-1]:
        index = bisect_right(times, t + 1e-6) - 1
        picture = Image.new("RGB", (_SCENE[0] + _PANEL_WIDTH, _SCENE[1]))
        picture.paste(scene.draw(index))
        picture.paste(panel.draw(frames[index]), (_SCENE[0], 0))
        pictures.append(picture.quantize(palette=palette, dither=0))  # type: ignore[arg-type]
    while len(gif := _encode(pictures, times[-1] - times[0])) >= MAX_BYTES:
        pictures = pictures[::-2][::-1]
    write_atomically(path, gif)


def _encode(pictures: list[Image.Image], seconds: float) -> bytes:
    period = min(max(round(seconds / len(pictures), 2), _PICTURE_PERIOD), 2 * _PICTURE_PERIOD)
    durations = [round(1000 * period)] * (len(pictures) - 1) + [_LAST_PICTURE_MS]
    file = io.BytesIO()
    duration = durations if len(pictures) > 1 else _LAST_PICTURE_MS
    pictures[0].save(
        file, "GIF", save_all=True, append_images=pictures[1:], duration=duration, loop=0
    )
    return file.getvalue()


def _palette() -> Image.Image:
    """One palette for all pictures, so that only what moves is stored."""
    colours = [_PANEL, _TRACK, _TRAIL, _INK, _MUTED, _ACCENT, *LEVEL_COLOURS]
    rgb = np.array([ImageColor.getrgb(colour) for colour in colours])
    tints = [255 - share * (255 - rgb[3:]) for share in (0.2, 0.4, 0.6, 0.8)]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([[255] * 3, rgb, *tints]).astype(np.uint8).tobytes())
    return palette


def _font(size: int) -> Any:
    try:
        return ImageFont.load_default(size)
    except (TypeError, ImportError):  # before Pillow 10.1, or without FreeType: one small size
        return ImageFont.load_default()


def _short(name: str) -> str:
    """Pillow's own fonts have few letters, and a bare number would read as a level."""
    name = f"person {name}" if name.lstrip("#").isdigit() else name
    return name[:16].encode("ascii", "replace").decode().replace("\n", " ")


def _levels_by_id(frame: Frame) -> dict[str, Array]:
    rows = zip(frame.ids, frame.probabilities(), frame.body_table()["kind"], strict=False)
    return {name: levels for name, levels, kind in rows if kind not in (THING, TRUTH)}


class _Scene:
    """The floor around the robot's drive, from above."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._drive = np.array([frame.pose[:2] for frame in recording.frames.kept])
        low, high = self._drive.min(axis=0), self._drive.max(axis=0)
        self._size = (_SCENE[0] * _OVERSAMPLING, _SCENE[1] * _OVERSAMPLING)
        self._scale = float(min(self._size / (high - low + 2 * _MARGIN)))
        self._top_left = (low + high) / 2 + np.array(self._size) * (-0.5, 0.5) / self._scale
        self._floor = self._draw_floor()
        self._font = _font(12)

    def draw(self, index: int) -> Image.Image:
        frame = self._recording.frames.kept[index]
        image = self._floor.copy()
        pen = ImageDraw.Draw(image)
        pen.line(self._line(self._drive[: index + 1]), _TRAIL, 3 * _OVERSAMPLING)
        if (goal := frame.goal or self._recording.goal) is not None:
            for radius, colour in (8, _ACCENT), (6, _PAPER), (3, _ACCENT):
                pen.ellipse(self._box(goal, radius * _OVERSAMPLING / self._scale), colour)

        plan, *predictions = frame.path_points()
        shares = frame.choice.probabilities()
        for path, ((_, level), share) in zip(predictions, np.ndenumerate(shares), strict=True):
            self._draw_path(pen, path, LEVEL_COLOURS[level], 0.5 + 3 * share)
        self._draw_path(pen, plan, _INK, 2)
        bodies, positions = frame.body_table(), frame.positions()
        for body, position, levels in zip(bodies, positions, frame.probabilities(), strict=False):
            box, edges = self._box(position, body["radius"] / 100), np.cumsum([0, *levels])
            if body["kind"] in (UNSEEN, THING):
                pen.ellipse(box, _TRACK if body["kind"] == THING else None, _MUTED, _OVERSAMPLING)
            for level in np.flatnonzero(levels * (body["kind"] == SEEN)):
                start, end = 360 * edges[level : level + 2] - 90
                pen.pieslice(box, start, end, LEVEL_COLOURS[level])
        underside = self._draw_robot(pen, *frame.pose)

        image = image.reduce(_OVERSAMPLING)
        self._label(image, "robot", (frame.pose[0], underside), 2)
        for rank in np.flatnonzero(bodies["kind"] == SEEN)[:4]:
            top = positions[rank] + (0, bodies["radius"][rank] / 100)
            self._label(image, _short(frame.ids[rank]), top, -16)
        return image

    def _draw_path(self, pen: ImageDraw.ImageDraw, path: Array, colour: str, width: float) -> None:
        if np.isfinite(path).all():
            pen.line(self._line(path), colour, round(width * _OVERSAMPLING), "curve")

    def _draw_robot(self, pen: ImageDraw.ImageDraw, x: float, y: float, yaw: float) -> float:
        """Returns the least y of its outline."""
        body, here, heading = footprint_of(self._recording.config), complex(x, y), np.exp(1j * yaw)
        outline = as_xy(here + heading * body.corners)
        if len(outline) > 1:
            pen.polygon(self._line(outline), _INK)
        else:
            pen.ellipse(self._box((x, y), body.rounding), _INK)
        arrow = 0.7 * body.half_width * np.exp([0, 2.4j, -2.4j])
        pen.polygon(self._line(as_xy(here + heading * arrow)), _PAPER)
        return float(outline[:, 1].min() - body.rounding)

    def _draw_floor(self) -> Image.Image:
        if self._recording.map is None:
            return Image.new("RGB", self._size, _PAPER)
        picture = picture_of(self._recording.map, self._drive)
        cos, sin = math.cos(picture.origin[2]), math.sin(picture.origin[2])
        to_cells = np.array([[cos, sin], [-sin, cos]]) / picture.resolution
        matrix = np.column_stack(
            [to_cells * (1, -1) / self._scale, to_cells @ (self._top_left - picture.origin[:2])]
        )
        affine = getattr(Image, "Transform", Image).AFFINE  # the enum came with Pillow 9.1
        floor = picture.image.transform(self._size, affine, matrix.ravel().tolist())
        floor.putpalette([part for c in (_PAPER, _TRACK, _MUTED) for part in ImageColor.getrgb(c)])
        return floor.convert("RGB")

    def _line(self, points: Any) -> list[float]:
        return ((np.asarray(points) - self._top_left) * (1, -1) * self._scale).ravel().tolist()

    def _box(self, centre: Any, radius: float) -> list[float]:
        x, y = centre[:2]
        return self._line([(x - radius, y + radius), (x + radius, y - radius)])

    def _label(self, image: Image.Image, text: str, at: Any, drop: int) -> None:
        pen = ImageDraw.Draw(image)
        x, y = np.array(self._line(at)) / _OVERSAMPLING
        pen.text(
            (round(x - pen.textlength(text, self._font) / 2), round(y + drop)),
            text,
            _INK,
            self._font,
        )


class _Panel:
    """The clock, one person's levels now and so far, and λ."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._names = level_names(recording.config.max_level)
        self._times = [t for t, _ in recording.beliefs]
        self._top = math.ceil(max(belief.interval()[1] for _, belief in recording.beliefs))
        self._text, self._heading = _font(12), _font(15)
        frames = recording.frames.kept
        moments = np.linspace(frames[0].t, frames[-1].t, _HISTORY_WIDTH)
        columns = (frames[i] for i in np.searchsorted([f.t for f in frames], moments))
        self._columns = [(frame.t, _levels_by_id(frame)) for frame in columns]

    def draw(self, frame: Frame) -> Image.Image:
        image = Image.new("RGB", (_PANEL_WIDTH, _SCENE[1]), _PANEL)
        pen = ImageDraw.Draw(image)
        pen.text((14, 10), f"{frame.t - self._recording.start:.1f} s", _MUTED, self._text)
        pen.text((70, 10), frame.choice.status, _MUTED, self._text)
        if tracked := _levels_by_id(frame):
            name = self._featured(frame.t, list(tracked))
            self._draw_levels(pen, name, tracked[name])
            self._draw_history(pen, name, frame.t)
        self._draw_belief(pen, frame.t)
        return image

    def _featured(self, t: float, names: list[str]) -> str:
        """Whose encounter is on or nearest in time, since the nearest person changes too often."""
        waits = [
            (max(start - t, t - end, 0), min(encounter.likelihood), encounter.person)
            for encounter, start, end, *_ in self._recording.meetings
            if encounter.person in names
        ]
        return min(waits)[2] if waits else names[0]

    def _draw_levels(self, pen: ImageDraw.ImageDraw, name: str, shares: Array) -> None:
        pen.text((14, 34), f"Level of {_short(name)}", _INK, self._heading)
        for level, share in enumerate(shares):
            y = _FIRST_ROW + _ROW * level
            caption = _CAPTIONS[level] if level < len(_CAPTIONS) else ""
            pen.text((14, y), self._names[level], _INK, self._text)
            pen.text((34, y), caption, _INK, self._text)
            pen.rectangle((114, y + 1, 192, y + 13), _TRACK)
            pen.rectangle((114, y + 1, 114 + round(78 * share), y + 13), LEVEL_COLOURS[level])
            pen.text((198, y), f"{share:.0%}", _INK, self._text)

    def _draw_history(self, pen: ImageDraw.ImageDraw, name: str, t: float) -> None:
        top, bottom = _FIRST_ROW + _ROW * len(self._names) + 6, 200
        pen.rectangle((14, top, 13 + _HISTORY_WIDTH, bottom), _TRACK)
        pen.text((14, bottom + 3), "the same, over time", _MUTED, self._text)
        for x, (then, tracked) in enumerate(self._columns, 14):
            if then <= t and name in tracked:
                shares = tracked[name]
                edges = np.rint(bottom - (bottom - top) * np.cumsum([0, *shares / shares.sum()]))
                for level in np.flatnonzero(np.diff(edges)):
                    pen.line((x, edges[level], x, edges[level + 1]), LEVEL_COLOURS[level])

    def _draw_belief(self, pen: ImageDraw.ImageDraw, t: float) -> None:
        belief = self._recording.beliefs[max(bisect_right(self._times, t) - 1, 0)][1]
        # A λ, which Pillow's fonts lack.
        pen.line([(15, 231), (17, 232), (23, 244)], _INK, 2)
        pen.line([(19, 236), (14, 244)], _INK, 2)
        pen.text((30, 229), f"= {belief.mean:.2f}", _INK, self._heading)
        pen.text((86, 232), "mean level, 90% range", _MUTED, self._text)
        low, mean, high = (
            14 + round(210 * value / self._top)
            for value in np.insert(belief.interval(), 1, belief.mean)
        )
        pen.rectangle((14, 256, 224, 268), _TRACK)
        pen.rectangle((low, 256, high, 268), _TRAIL)
        pen.rectangle((mean - 1, 252, mean + 1, 272), _ACCENT)
        for tick in range(0, self._top + 1, math.ceil(self._top / 6)):
            pen.text((11 + 210 * tick // self._top, 275), str(tick), _MUTED, self._text)
