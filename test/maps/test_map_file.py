import warnings

import numpy as np
import pytest
from PIL import Image

from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap

GREYS = np.array([[0, 89, 90, 128, 205, 206, 255]], np.uint8)
TRINARY = [100, 100, -1, -1, -1, 0, 0]
KEYS = {
    "resolution": 0.05,
    "origin": [1, 2, 0.5],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


@pytest.fixture
def load(tmp_path):
    def load(picture=GREYS, name="floor.png", options=None, **keys):
        if isinstance(picture, bytes):
            (tmp_path / name).write_bytes(picture)
        else:
            picture = Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
            picture.save(tmp_path / name, **options or {})
        keys = {"image": name} | KEYS | keys
        lines = (f"{key}: {value}\n" for key, value in keys.items() if value is not None)
        (tmp_path / "floor.yaml").write_text("".join(lines))
        return OccupancyMap.load(tmp_path / "floor.yaml")

    return load


@pytest.mark.parametrize(
    ("name", "mode"),
    [("a.pgm", "L"), ("a.ppm", "RGB"), ("a.bmp", "L"), ("a.tif", "L"), ("a.gif", "P")]
    + [("a.png", mode) for mode in ("L", "LA", "P", "RGB", "RGBA")],
)
def test_every_kind_of_image_gives_the_same_cells(load, name, mode):
    assert load(Image.fromarray(GREYS).convert(mode), name).cells.tolist() == [TRINARY]


@pytest.mark.parametrize(
    "content",
    [
        b"P2\r\n# by GIMP\r\n7 1\r\n255\r\n0 89 90 128 205 206 255\r\n",
        b"P5 7 1 65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
    ],
)
def test_plain_and_deep_pgm(load, content):
    assert load(content, "a.pgm").cells.tolist() == [TRINARY]


def test_the_bottom_row_comes_first(load):
    floor = load(np.array([[0, 255], [255, 255]], np.uint8), resolution="5e-2")
    assert floor.cells.tolist() == [[0, 0], [100, 0]]
    assert (floor.resolution, floor.origin) == (0.05, (1, 2, 0.5))


@pytest.mark.parametrize(
    ("word", "negated"),
    [(1, True), (2, True), ("true", True), ("y", True), ("'0'", False), ("False", False)],
)
def test_negate_is_a_number_or_a_boolean(load, word, negated):
    assert load(255 - GREYS if negated else GREYS, negate=word).cells.tolist() == [TRINARY]


def test_scale_and_raw_modes(load):
    assert load(mode="Scale").cells.tolist() == [[100, 100, 99, 67, 0, 0, 0]]
    assert load(mode="raw", negate=1).cells.tolist() == [[0, 89, 90, -1, -1, -1, -1]]


def test_a_threshold_belongs_to_its_own_side(load):
    ends = np.array([[0, 1, 254, 255]], np.uint8)
    assert load(ends, free_thresh=0, occupied_thresh=1).cells.tolist() == [[100, -1, -1, 0]]


def test_colour_is_weighted_and_rounded_down(load):
    colours = np.array([[[255, 0, 0], [0, 100, 0], [0, 0, 250]]], np.uint8)
    assert load(colours, mode="raw").cells.tolist() == [[76, 58, 28]]


@pytest.mark.parametrize(
    ("mode", "cells"), [("trinary", [100, -1]), ("scale", [100, -1]), ("raw", [0, 0])]
)
def test_transparency_is_unknown_except_in_raw_mode(load, mode, cells):
    assert load(np.array([[[0, 255], [0, 254]]], np.uint8), mode=mode).cells.tolist() == [cells]
    palette = Image.frombytes("P", (2, 1), b"\0\1")
    palette.putpalette([0] * 6)
    assert load(palette, options={"transparency": 1}, mode=mode).cells.tolist() == [cells]


def test_warns_only_when_unknown_grey_becomes_free(load):
    with pytest.warns(UserWarning, match="free_thresh 0.25 turns unknown grey"):
        assert load(free_thresh=0.25).cells[0, 4] == 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load()
        load(GREYS[:, :4], free_thresh=0.25)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"free_thresh": None}, "'free_thresh' is missing"),
        ({"resolution": "0,05"}, "resolution must be a number"),
        ({"resolution": 0}, "resolution must be at least"),
        ({"resolution": 5000}, "longer than the limit"),
        ({"origin": [0, 0]}, "three numbers"),
        ({"origin": "[0, .nan, 0]"}, "origin must be a number"),
        ({"negate": "maybe"}, "negate must be"),
        ({"mode": "binary"}, "trinary, scale or raw"),
        ({"image": "[a, b]"}, "image must be a single value"),
        ({"image": "gone.pgm"}, "gone.pgm cannot be read: No such file"),
        ({"negate": "0\nnegate: 1"}, "given twice"),
        ({"picture": b"version https://git-lfs"}, "not an image"),
        ({"picture": b"P5 100 100 255\nabc"}, "cannot be read"),
        # No pixels follow these headers, so the size must be refused before any is read.
        ({"picture": b"P5 10001 10000 255\n"}, "limit of 100 million"),
        ({"picture": b"P5 90000 90000 255\n"}, "limit of 100 million"),
    ],
)
def test_a_broken_map_gets_one_line(load, change, cause):
    with pytest.raises(InputError, match=cause) as error:
        load(**change)
    assert "floor.yaml" in str(error.value) and "\n" not in str(error.value)


@pytest.mark.parametrize(
    "arguments",
    [
        ([0, 0], 0.05),
        ([[0, 0], [0]], 0.05),
        ([[255]], 0.05),
        ([[np.nan]], 0.05),
        ([[0]], np.nan),
        ([[0]], 0.05, (0, np.inf, 0)),
        (np.broadcast_to(np.int8(0), (20_000, 20_000)), 0.05),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ragged")
def test_impossible_grids_are_refused(arguments):
    with pytest.raises(InputError):
        OccupancyMap(*arguments)


@pytest.mark.parametrize("cells", [[[0, 100], [-1, 0]], [[0, 37], [-1, 100]]])
def test_a_saved_map_loads_as_it_was(tmp_path, monkeypatch, cells):
    OccupancyMap(cells, 0.03, (1, -2, 3)).save(tmp_path / "büro.yaml")
    monkeypatch.setenv("HOME", str(tmp_path))
    loaded = OccupancyMap.load("~/büro.yaml")
    assert (loaded.cells.tolist(), loaded.resolution, loaded.origin) == (cells, 0.03, (1, -2, 3))


# Unknown, free and occupied cells in the grid of Nav2's own loader (Kilted and Humble agree).
NAV2_COUNTS = {
    "aws_small_house": [183537, 63021, 3442],
    "hunav_cafe": [0, 87994, 3102],
    "nav2_depot": [0, 179481, 5947],
    "nav2_depot_speed_scale": [0, 123746, 3735],
    "nav2_warehouse": [230801, 1422292, 30951],
    "ros1_testmap_negate": [0, 88, 56],
    "stata_basement_rotated": [1920338, 310278, 18384],
    "turtlebot3_world": [138722, 7939, 795],
}


@pytest.mark.filterwarnings("ignore:.*unknown grey")
@pytest.mark.parametrize("name", NAV2_COUNTS)
def test_public_maps_give_the_grid_of_nav2(shared_data, name):
    cells = OccupancyMap.load(next((shared_data / "maps" / name).glob("*.yaml"))).cells
    assert [np.count_nonzero(cells == value) for value in (-1, 0, 100)] == NAV2_COUNTS[name]
