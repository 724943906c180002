import argparse

import numpy as np
import pytest

from tom_planner.analysis.tracks.reader import (
    TrackOptions,
    add_track_arguments,
    read_tracks,
    track_options,
)
from tom_planner.errors import InputError

ROWS = [
    (0.4 * step, person, 1.25 * person + 0.5 * step, -2.5 + 0.125 * step)
    for step in range(8)
    for person in (1, 2, 10)
]
EXPECTED = {
    str(person): np.array([(t, x, y) for t, who, x, y in ROWS if who == person])
    for person in (1, 2, 10)
}


def table(header="time,id,x,y", time=1, length=1, rows=ROWS):
    lines = [f"{t * time:.10g},{who},{x * length:g},{y * length:g}" for t, who, x, y in rows]
    return "\n".join([header, *lines]).lstrip() + "\n"


PLAIN = table()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "walks.csv"
        path.write_bytes(text.encode(encoding))
        return read_tracks(path, TrackOptions(**options))

    return read


def assert_expected(tracks):
    assert list(tracks) == list(EXPECTED)
    for person, track in tracks.items():
        np.testing.assert_allclose(track, EXPECTED[person], atol=1e-9)


SAME_TABLE = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "aligned": PLAIN.replace(",", "    "),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
        for line in PLAIN.split()
    ),
    "header case": table("Time,Person ID,X,Y"),
    "citr names": table("t,id,x_est,y_est"),
    "title": "Walks in the hall, 3 May\nsep=,\n\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "comments": "# made by a tracker\n" + PLAIN + "# the end, at last\n",
    "savetxt": "# " + PLAIN.replace(",", " "),
    "index column": "\n".join(f"{n or ''},{line}" for n, line in enumerate(PLAIN.split())),
    "a name before the id": "name," + "\nwalker,".join(PLAIN.split()),
    "unsorted": table(rows=ROWS[::-1]),
    "joined files": table(rows=ROWS[:10]) + table(rows=ROWS[8:]),
    "total": PLAIN + "Total,,171,-49.5\n",
    "lost positions": PLAIN + "3.2,1,,\n3.6,1,NaN,NaN\n",
    "ids as floats": PLAIN.replace(",1,", ",1.0,", 3).replace(",10,", ",1.000e+01,"),
    "minus signs": PLAIN.replace("-", "−"),
    "units": table("time [ms],id,x (cm),y_cm", time=1000, length=100),
    "spaced units": table("t (ms),id,x (mm),y (mm)", time=1000, length=1000).replace(",", " "),
    "units row": table("time,id,x,y\nms,,cm,cm", time=1000, length=100),
    "eth": table("", time=25).replace(",", "\t"),
    "eth with a title": "Hotel scene\n" + table("", time=25).replace(",", " "),
    "obsmat": "".join(f" {t * 25:e} {who:e} {x:e} 0 {y:e} 0 0 0\n" for t, who, x, y in ROWS),
    "clock": table(rows=[]) + "".join(f"00:00:{t:04.1f},{who},{x},{y}\n" for t, who, x, y in ROWS),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_every_way_of_writing_a_table_gives_the_same_tracks(read, name):
    assert_expected(read(SAME_TABLE[name]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_every_encoding_gives_the_same_tracks(read, encoding):
    assert_expected(read(PLAIN, encoding))


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        (table("frame,id,x,y", time=30), "--frame-rate", {"frame_rate": 30}),
        (table(time=30), "--frame-rate", {"frame_rate": 30}),
        (table("", time=15), "--frame-rate", {"frame_rate": 15}),
        (table(""), "--time-unit", {"time_unit": "s"}),
        (table(time=1000), "--time-unit", {"time_unit": "ms"}),
        (table(time=1e9), "--time-unit", {"time_unit": "ns"}),
        (table("t,id,x_m,y_m", time=1 / 86400), "--time-unit", {"time_unit": "days"}),
        (table(length=100), "--length-unit", {"length_unit": "cm"}),
        (table("t,id,x (px),y (px)", length=100), "--length-unit", {"length_unit": "cm"}),
        (table(time=1e3, length=1e3), "--time-unit", {"time_unit": "ms", "length_unit": "mm"}),
    ],
    ids=range(10),
)
def test_an_ambiguous_table_names_the_option_that_settles_it(read, text, flag, options):
    with pytest.raises(InputError, match=f"walks.csv: .*{flag}"):
        read(text)
    assert_expected(read(text, **options))


def test_what_the_file_states_outranks_the_options(read):
    assert_expected(read(table("t (s),id,x (m),y (m)"), time_unit="ms", length_unit="cm"))
    assert_expected(read(PLAIN, frame_rate=30))


def test_rows_that_are_left_out_are_reported(tmp_path):
    path, warnings = tmp_path / "walks.csv", []
    for text in PLAIN, PLAIN + "3.2,1,,\n# a comment\nTotal,,171,-49.5\n":
        path.write_text(text)
        assert_expected(read_tracks(path, warn=warnings.append))
    assert warnings == ["walks.csv: left out line 26 and 1 more, with no position of a person"]


def test_people_who_stand_still_raise_no_doubt(read):
    assert read("t,id,x,y\n0,a,1,1\n1,a,1.01,1\n2,a,1,1\n")["a"].shape == (3, 3)


def test_thousands_are_told_from_decimals_by_the_other_cells(read):
    tracks = read('frame,id,x,y\n"1,000",a,"1,200.5",0.5\n', frame_rate=10)
    assert tracks["a"].tolist() == [[100, 1200.5, 0.5]]
    assert read("t;id;x;y\n1,000;a;1,200;2,500\n")["a"].tolist() == [[1, 1.2, 2.5]]


def test_dates_honour_their_zone(read):
    tracks = read("t,id,x,y\n1970-01-02T01:00:00.5+01:00,a,0,0\n1970-01-02 00:00:01Z,a,0,0\n")
    assert tracks["a"][:, 0].tolist() == [86400.5, 86401]


def test_names_stay_as_they_are(read):
    names = ["007", "7", "1.5", "<script>", "=1+1", "#3", "A", "a", "Zoë"]
    assert set(read("id,t,x,y\n" + "".join(f"{name},0,1,2\n" for name in names))) == set(names)


def test_a_name_in_another_case_joins_its_track(read):
    tracks = read("t,id,x,y\n0,ROBOT,0,0\n1,robot,1,0\n2,robot,2,0\n")
    assert {person: len(track) for person, track in tracks.items()} == {"robot": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a track table"),
        ("t,x,y\n0,1,2\n", "not a track table"),
        ("x,y,who,when\n1,2,3,10\n", "line 1: the header must name"),
        ("t,id,x,y\n", "no positions"),
        ("t,id,x,y\n0,1,far,2\n", "line 2: x is 'far'"),
        ("t,id,x,y\n0,1,inf,2\n", "line 2: x is 'inf'"),
        ("0\t1\t#DIV/0!\t2\n10\t1\t1\t2\n", "line 1: x is"),
        ("\t1\t1\t2\n10\t1\t1\t2\n", "line 1: a position with no frame"),
        ("t,id,x,y\n0,,1,2\n", "line 2: a position with no id"),
        ("t,id,x,y\n0,1,1,2\n1,1\n", "line 3: only 2 of 4"),
        ("t,id,x,y\n0,1,1,5,2,5\n", "line 2: 6 values under 4 headers"),
        ("t,id,x,y\n0,1,1,2\n0,1.0,3,2\n", "lines 2 and 3: id '1' is in two places"),
        ("t,id,x,y\n03/04/2024 10:00:00,1,1,2\n", "line 2: time is"),
        ("t;id;x;y\n0;1;980;1.020\n", "line 2: '1.020' may hold thousands"),
        pytest.param("\n" * 2_000_001, "limit of 2,000,000 lines", id="long"),
    ],
)
def test_a_broken_table_gets_one_line_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"walks.csv: .*{message}") as refusal:
        read(text)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "options", [{"frame_rate": 0}, {"frame_rate": float("nan")}, {"length_unit": "yards"}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        TrackOptions(**options)


def test_flags_become_options():
    parser = argparse.ArgumentParser()
    add_track_arguments(parser)
    flags = ["--frame-rate", "29.97", "--time-unit", "ms", "--length-unit", "cm"]
    assert track_options(parser.parse_args(flags)) == TrackOptions(29.97, "ms", "cm")


@pytest.mark.parametrize("name", ["biwi_hotel", "crowds_zara01", "students001"])
def test_real_eth_and_ucy_text(shared_data, name):
    path = shared_data / "pedestrians" / f"{name}.txt"
    frame, person, x, y = np.loadtxt(path).T
    assert_same_rows(read_tracks(path), person, frame * 0.04, x, y)


@pytest.mark.parametrize(
    "name",
    [
        "bidirection_no_vehicle_3v7_01_traj_ped",
        "bidirection_no_vehicle_5v5_01_traj_ped",
        "front_interaction_01_traj_ped",
        "front_interaction_01_traj_veh",
    ],
)
def test_real_citr_tables(shared_data, name):
    path = shared_data / "pedestrians" / f"{name}_filtered.csv"
    with pytest.raises(InputError, match="--frame-rate"):
        read_tracks(path)
    person, frame, x, y = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 3, 4)).T
    assert_same_rows(read_tracks(path, TrackOptions(frame_rate=29.97)), person, frame / 29.97, x, y)


def test_real_text_saved_by_a_european_spreadsheet(shared_data, read):
    text = (shared_data / "pedestrians" / "biwi_hotel.txt").read_text()
    saved = "Hotel, Zürich;;;\r\n" + text.replace("\t", ";").replace(".", ",").replace("\n", "\r\n")
    np.testing.assert_equal(read(saved, "utf-16"), read(text))


def assert_same_rows(tracks, person, t, x, y):
    assert list(tracks) == [f"{number:g}" for number in np.unique(person)]
    expected = np.column_stack([t, x, y])[np.lexsort([t, person])]
    np.testing.assert_allclose(np.vstack(list(tracks.values())), expected)


def test_real_citr_people_and_cart_in_one_table(shared_data, read):
    people, cart = (
        (shared_data / "pedestrians" / f"front_interaction_01_traj_{kind}_filtered.csv").read_text()
        for kind in ("ped", "veh")
    )
    tracks = read(people + cart, frame_rate=29.97)
    assert list(tracks) == [*"12345678", "veh1"]
    np.testing.assert_array_equal(tracks["veh1"], read(cart, frame_rate=29.97)["1"])
    assert tracks["1"][0, 0] == pytest.approx(129 / 29.97)
