"""Published layouts, mapped columns and awkward clocks, each against the same two walks."""

import random

import numpy as np
import pytest

from tom_planner.analysis.tracks.reader import TrackOptions, read_tracks, read_tracks_with_motion
from tom_planner.errors import InputError

UNIX = 1_700_000_000


def place(who, n):
    return (0.25 * n - 3, 0.5 + 0.02 * n) if who == 1 else (9 - 0.2 * n, -1.25)


def rows(form, steps=40):
    """One line for each person each 0.2 s."""
    return [form(n, who, *place(who, n)) for n in range(steps) for who in (1, 2)]


def assert_the_walks(tracks, names=("1", "2")):
    assert sorted(tracks) == sorted(names)
    start = tracks[names[0]][0, 0]
    for who, name in enumerate(names, 1):
        expected = [(0.2 * n, *place(who, n)) for n in range(40)]
        np.testing.assert_allclose(tracks[name] - [start, 0, 0], expected, atol=1e-5)


@pytest.fixture
def read(tmp_path):
    def read(*lines, name="table.csv", warn=None, **options):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return read_tracks(tmp_path / name, TrackOptions(**options), warn)

    return read


def test_atc_has_millimetres_and_a_height_that_is_not_y(read):
    lines = rows(
        lambda n, i, x, y: f"{UNIX + n / 5},{i},{x * 1e3:.0f},{y * 1e3:.0f},1650.5,1200,3,3"
    )
    assert_the_walks(read(*lines))


def test_obsmat_has_its_y_after_a_z_of_zero(read):
    lines = rows(lambda n, i, x, y: f" {6 * n:e} {i:e} {x:e} {0:e} {y:e} {1:e} {0:e} {0.1:e}")
    assert_the_walks(read(*lines, frame_rate=30))


def test_petrack_states_its_rate_and_unit_in_comments(read):
    top = "# PeTrack project: hall.pet", "# framerate: 5 fps", "# id frame x/cm y/cm z/cm"
    assert_the_walks(read(*top, *rows(lambda n, i, x, y: f"{i} {n} {x * 100:g} {y * 100:g} 170")))


def test_ind_keeps_its_rate_and_classes_beside_it_and_cars_are_not_people(read, tmp_path):
    header = "recordingId,trackId,frame,trackLifetime,xCenter,yCenter,heading,width,xVelocity"
    lines = rows(lambda n, i, x, y: f"7,{i},{n},{n},{x},{y},90,0,1")
    lines += [f"7,3,{n},{n},{3 * n},4,0,1.8,15" for n in range(40)]
    with pytest.raises(InputError, match="--frame-rate"):
        read(header, *lines, name="07_tracks.csv")
    (tmp_path / "07_recordingMeta.csv").write_text("recordingId,frameRate\n7,5\n")
    (tmp_path / "07_tracksMeta.csv").write_text("trackId,class\n1,pedestrian\n2,pedestrian\n3,car")
    said = []
    assert_the_walks(read(header, *lines, name="07_tracks.csv", warn=said.append))
    assert said == ["07_tracks.csv: left out the tracks of vehicles: 1"]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("timestamp,x,y,column,robot_x,robot_y,robot_yaw_rad", "{t},{x},{y},3,{rx},{ry},0"),
        ("timestamp,robot_x,robot_y,robot_yaw_rad,x3,y3", "{t},{rx},{ry},0,{x},{y}"),
    ],
)
def test_navwareset_has_the_robot_and_the_people_in_one_row(read, header, form):
    places = (
        dict(zip(("x", "y", "rx", "ry"), place(1, n) + place(2, n), strict=True)) for n in range(40)
    )
    lines = [form.format(t=UNIX * 10**9 + n * 2 * 10**8, **at) for n, at in enumerate(places)]
    assert_the_walks(read(header, *lines), ("3", "robot"))


@pytest.mark.parametrize(("scene", "people"), [("01", 1), ("26", 5)])
def test_real_navwareset_files(shared_data, scene, people):
    path = min((shared_data / "navwareset" / f"{scene}_poses").iterdir())
    tracks = read_tracks_with_motion(path, None, pytest.fail)
    columns = np.genfromtxt(path, delimiter=",", names=True)
    robot = [columns["timestamp"] / 1e9, *(columns[f"robot_{n}"] for n in ("x", "y", "yaw_rad"))]
    np.testing.assert_allclose(tracks.pop("robot")[:, :4].T, robot, rtol=0, atol=1e-5)
    assert len(tracks) == people
    np.testing.assert_array_equal(tracks[max(tracks)][:, 2], columns["y" if people == 1 else "y5"])


@pytest.mark.parametrize(
    ("header", "form", "cause", "columns"),
    [
        ("", "{i} {n} {x} {y}", "id, frame, x, y better", "id=1,frame=2,x=3,y=4"),
        ("", "{i} {n} {x} {y} 1.7", "5 columns", "id=1,frame=2,x=3,y=4"),
        ("", "{n},{i},{x},{y},1.7,1,2,3", "8 columns", "frame=1,id=2,x=3,y=4"),
        ("k,who,north,east", "{n},{i},{y},{x}", "north, east", "frame=k,id=who,x=east,y=north"),
        ("frame,id,x,y,z", "{n},{i},{x},1.7,{x}", "their height", None),
        ("frame,id,pos_x,world_x,y", "{n},{i},0,{x},{y}", "could each be x", "x=world_x"),
    ],
)
def test_a_column_in_doubt_is_refused_until_it_is_mapped(read, header, form, cause, columns):
    lines = [header, *rows(lambda n, i, x, y: form.format(n=n, i=i, x=x, y=y))]
    with pytest.raises(InputError, match=f"{cause}.*--columns"):
        read(*lines, frame_rate=5)
    if columns:
        assert_the_walks(read(*lines, frame_rate=5, columns=columns))


def test_an_unclosed_quote_is_named_and_a_closed_one_may_span_lines(read):
    lines = ["t,id,x,y,note", *rows(lambda n, i, x, y: f"{n / 5},{i},{x},{y}")]
    assert_the_walks(read(*lines[:5], lines[5] + ',"on\ntwo lines"', *lines[6:]))
    for at in 5, len(lines) - 2:
        with pytest.raises(InputError, match=f"line {at + 1}: a quote is not closed"):
            read(*lines[:at], lines[at] + ',"waves', *lines[at + 1 :])


def test_a_counter_that_wraps_is_refused(read):
    lines = rows(lambda n, i, x, y: f"{(62_000 + 200 * n) % 65_536},{i},{x},{y}")
    with pytest.raises(InputError, match="the clock wraps"):
        read("time_ms,id,x,y", *lines)


def test_a_time_of_day_without_colons_is_refused(read):
    lines = rows(lambda n, i, x, y: f"{face(35_996 + n / 5).replace(':', '')},{i},{x},{y}")
    with pytest.raises(InputError, match="HHMMSS"):
        read("time,id,x,y", *lines)


def test_degrees_are_not_taken_for_metres(read):
    with pytest.raises(InputError, match="degrees"):
        read("t,id,x,y", *rows(lambda n, i, x, y: f"{n / 5},{i},{8 + x / 1e5},{50 + y / 1e5}"))


@pytest.mark.parametrize(("robot", "more"), [("robot", ["robot"]), ("2", []), (None, [])])
def test_the_robot_s_columns_count_unless_its_track_is_elsewhere(tmp_path, robot, more):
    lines = rows(lambda n, i, x, y: f"{n / 5},{i},{x},{y},{n / 9},0")
    (path := tmp_path / "t.csv").write_text("\n".join(["t,id,x,y,robot_x,robot_y", *lines]))
    assert list(read_tracks_with_motion(path, None, None, robot)) == ["1", "2", *more]


@pytest.mark.parametrize(
    ("row", "cause"), [("1,,7,0,0", "not a number"), ("1,0,7,3e38,0", "too large")]
)
def test_a_lost_nanosec_or_a_driver_s_largest_float_is_named(read, row, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read("sec,nanosec,id,x,y", row)


def face(seconds):
    return f"{seconds // 3600 % 24:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:04.1f}"


CLOCKS = {
    "t": lambda n: [f"{n / 5}"],
    "time [ms]": lambda n: [f"{200 * n}"],
    "timestamp": lambda n: [f"{UNIX * 10**9 + n * 2 * 10**8}"],
    "sec/nanosec": lambda n: [f"{UNIX + n // 5}", f"{n % 5 * 2 * 10**8}"],
    "header.stamp.secs/header.stamp.nsecs": lambda n: [f"{n // 5}", f"{n % 5 * 2 * 10**8}"],
    "sec/stamp_nanosec": lambda n: [f"{n // 5}", f"{n % 5 * 2 * 10**8}"],
    "Time": lambda n: [face(86_396 + n / 5)],
    "stamp": lambda n: [face(3596 + n / 5)[3:]],
    "datetime": lambda n: [f"2024-05-0{1 + (n >= 20)}T{face(86_396 + n / 5)}Z"],
    "date/time": lambda n: [f"2024-05-0{1 + (n >= 20)}", face(86_396 + n / 5)],
    "frame": lambda n: [f"{n}"],
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_table_written_in_any_supported_way_reads_back_the_same(tmp_path, clock):
    draw = random.Random(clock)
    for _ in range(25):
        unit, scale = draw.choice([("", 1), (" (m)", 1), ("_cm", 100), (" [mm]", 1000)])
        names = [*clock.split("/"), draw.choice(["id", "Track_ID"]), f"x{unit}", f"y{unit}", "note"]
        separator = draw.choice(",;\t| ")
        mark = draw.choice("." if separator == "," else ".,")
        body = [
            [*CLOCKS[clock](n), str(i), f"{x * scale:.2f}", f"{y * scale:.2f}", "ok"]
            for n, i, x, y in rows(lambda *values: values)
        ]
        body = [[cell.replace(".", mark) for cell in row] for row in body]
        draw.choice([draw.shuffle, list.reverse, len, lambda b: b.sort(key=lambda r: r[-4])])(body)
        body.insert(draw.randrange(len(body)), draw.choice([names, body[0]]))
        order, quote = draw.sample(range(len(names)), len(names)), draw.choice(["", '"'])
        lines = [separator.join(quote + row[at] + quote for at in order) for row in [names, *body]]
        lines.insert(draw.randrange(len(lines)), draw.choice(["", "# a comment, of sorts"]))
        text = draw.choice(["\n", "\r\n"]).join([draw.choice(["", "Hall B"]), *lines])
        (path := tmp_path / "t.csv").write_bytes(text.encode(draw.choice(["utf-8-sig", "utf-16"])))
        assert_the_walks(
            read_tracks(path, TrackOptions(5 if clock == "frame" else None), pytest.fail)
        )


def test_a_stray_character_loses_no_row_in_silence(read):
    draw = random.Random(1)
    text = "\n".join(["t,id,x,y,note", *rows(lambda n, i, x, y: f"{n / 5},{i},{x:g},{y:g},ok", 8)])
    for _ in range(400):
        at, said = draw.randrange(len(text)), []
        try:
            tracks = read(text[:at] + draw.choice("\"',;\t\n x-") + text[at:], warn=said.append)
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert said or sum(map(len, tracks.values())) == 16, text[:at][-30:]
