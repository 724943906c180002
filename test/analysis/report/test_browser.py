"""report.html in a real Chromium. The `show` fixture fails on any error or network request."""

import math

import pytest
from analysis.browsing import is_on_screen, on_both
from analysis.made_up_runs import PRIOR, crowded, meeting, room

from tom_planner.analysis.recording import Recording
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, RobotState

INK, WALL, LEVEL_0, LEVEL_1 = [27, 37, 51], [104, 117, 136], [230, 149, 0], [37, 131, 201]
PIXEL = """([id, x, y]) => [...document.getElementById(id).getContext("2d")
    .getImageData(x, y, 1, 1).data.slice(0, 3)]"""


def slide(page, t):
    page.fill("#time", str(t))


def colour_on_floor(page, x, y):
    """At a place given in metres from the robot's first position."""
    return page.evaluate(PIXEL, ["scene", *page.evaluate("at => player.scene.place(at)", [x, y])])


@on_both
def test_it_opens_on_what_went_wrong_with_play_in_reach(show):
    page = show(meeting(map=room(), side=0.47))
    assert "It arrived" in page.inner_text("#summary")
    assert "Contact with Ada" in page.locator("#incident-list li").first.inner_text()
    assert all(is_on_screen(page, part) for part in ("#summary", "#incident-list li", "#play"))


def test_the_slider_moves_the_scene_and_the_readout(show):
    # Unix times and UTM coordinates are beyond what 32-bit floats hold.
    page = show(meeting(start=1.7e9, place=(500_000.0, 5_000_000.0)))
    assert colour_on_floor(page, 0, 0.24) == INK
    slide(page, 4.2)
    assert colour_on_floor(page, 0, 0.24) != INK
    assert colour_on_floor(page, 4.2, 0.24) == INK
    assert colour_on_floor(page, 5.8, 0.85) == LEVEL_1
    assert page.inner_text("#clock") == "0:04.2 / 0:10.0"
    assert page.inner_text("#now-command") == "0.80 m/s, 0.10 rad/s"
    assert page.inner_text("#now-measured") == "1.00 m/s, 0.00 rad/s"
    assert page.inner_text("#now-belief") == "now 1.00 (0.05 to 3.00)"
    assert "L1 76%" in page.inner_text("#nearby")
    assert page.is_visible("#guard")
    slide(page, 8)
    assert page.inner_text("#now-belief") == "now 1.16 (0.16 to 2.91)"
    assert not page.is_visible("#guard")


def test_play_runs_to_the_end_and_keys_step(show):
    page = show(meeting())
    page.select_option("#speed", "16")
    page.click("#play")
    page.wait_for_selector("#status:text('arrived')")
    assert (page.inner_text("#play"), page.input_value("#time")) == ("Play", "10")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#clock").startswith("0:09.9")
    page.keyboard.press("p")
    assert page.inner_text("#clock").startswith("0:02.0")


def test_the_map_lies_where_its_origin_says(show):
    page = show(meeting(map=room(origin=(7.0, -3.5, math.pi / 2))))
    page.wait_for_function("player.scene.layers[0].picture.complete")
    assert colour_on_floor(page, 7 - 4.5, -3.5 + 2.5) == WALL
    assert colour_on_floor(page, 7 - 2.5, -3.5 + 2.5) != WALL


def test_the_level_chart_shows_the_inference_and_seeks(show):
    page = show(meeting())
    early, late = (page.evaluate("t => player.charts.x(t)", t) for t in (1, 6))
    assert page.evaluate(PIXEL, ["levels-chart", early, 72]) == LEVEL_0
    assert page.evaluate(PIXEL, ["levels-chart", late, 72]) == LEVEL_1
    page.click("#levels-chart", position={"x": late, "y": 40})
    assert page.inner_text("#clock").startswith("0:06.0")


def test_an_encounter_shows_its_evidence_and_leads_to_its_start(show):
    page = show(meeting())
    row = page.locator("#encounters tbody tr")
    for text in "Ada", "person gave way", "L1 90%", "moderate, for level 1", "L0 0.01", "0.45 m":
        assert text in row.inner_text()
    row.click()
    assert page.inner_text("#clock").startswith("0:02.0")


def test_gaps_are_listed_and_not_played_as_motion(show):
    recording = meeting()
    recording.add(40.0, RobotState(20, 0, 0), Decision(0, 0, "idle"), PRIOR)
    recording.note(None, "3 messages on /people could not be decoded")
    page = show(recording)
    assert "2 notes on gaps" in page.inner_text("#summary")
    assert "3 messages on /people" in page.inner_text("#notes")
    page.click("#notes li:has-text('Nothing was recorded for 30.0 s') button")
    assert page.inner_text("#clock").startswith("0:10.0")
    slide(page, 25)
    assert page.inner_text("#status") == "no data"
    assert page.inner_text("#now-measured") == "not known"
    assert page.evaluate("momentAt(25).robot.x") == 10


@on_both
def test_markup_in_names_stays_text(show):
    name = "</script><script>alert(1)</script><img src=x><!-- $title &amp; " + "W" * 80
    recording = meeting(name, title=name, side=0.4)
    recording.facts[name] = name
    recording.note(1.0, name)
    recording.add(10.1, None, Decision(0, 0, "stopped", reason=name, action=name), PRIOR)
    page = show(recording)
    page.click("#incident-list button")
    page.reload()
    assert name in page.inner_text("#sentence") and name in page.inner_text("#focus-title")
    slide(page, 10.1)
    for part in "h1", "#sources .facts", "#incidents", "#encounters", "#notes", "#sentence":
        assert name in page.inner_text(part)
    assert page.locator("script, img").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def test_the_robot_is_drawn_as_its_footprint(show):
    page = show(meeting(footprint="[[1.2, 0.15], [1.2, -0.15], [-0.3, -0.15], [-0.3, 0.15]]"))
    assert colour_on_floor(page, 1.1, 0.1) == INK != colour_on_floor(page, 0, 0.24)


@on_both
def test_a_moment_is_explained(show):
    page = show(meeting(), "#t=4.6")
    assert (
        page.inner_text("#sentence") == "Slowing for Ada, who has reacted and is probably level 1."
    )
    cells = {c.get_attribute("title"): c.inner_text() for c in page.locator(".q td").all()}
    assert (cells["on"], cells["on left"], cells["slow right"]) == ("-2.30", "-9.00", "–")
    assert page.get_attribute(".q .chosen", "title") == "slow"
    assert "83% level 1: expects the robot to keep going" in page.inner_text("#subject-levels")
    assert "personal_space 3.00" in page.inner_text("#costs-0-legend")
    assert page.inner_text("#now-filter") == "changed nothing"
    during, after = (page.evaluate("t => player.charts.x(t)", t) for t in (4.6, 8.3))
    assert page.evaluate(PIXEL, ["costs-0-chart", during, 40]) == [242, 142, 43]
    assert page.evaluate(PIXEL, ["costs-0-chart", after, 40]) != [242, 142, 43]
    ends = page.evaluate("momentAt(4.6).choices[0].players[0].paths.map((path) => path.at(-1))")
    assert ends == [pytest.approx([2.4, y], abs=0.01) for y in (1, 1.9, 0.7)]
    slide(page, 4.2)
    assert page.inner_text("#sentence").startswith("The safety filter overrules the plan to slow")
    assert page.inner_text("#now-filter") == "replaced 0.90 m/s, -0.20 rad/s"


@pytest.mark.parametrize(
    ("robot", "words"), [(None, "never known"), (RobotState(1, 2, 0), "It saw nobody")]
)
def test_a_run_of_one_step_still_has_a_page(show, robot, words):
    recording = Recording("Short", None, PlannerConfig(max_level=6))
    recording.add(5.0, robot, Decision(0, 0, "idle"), PRIOR)
    page = show(recording)
    assert words in page.inner_text("main")
    assert page.is_visible("#play") == (robot is not None)


@pytest.mark.slow
def test_an_hour_stays_small_and_every_encounter_can_be_reached(show, tmp_path):
    page = show(crowded(3600, people=8, period=1.0))
    assert (tmp_path / "report.html").stat().st_size < 4_000_000
    assert page.evaluate("document.querySelectorAll('*').length") < 2000
    assert "1 to 15 of 900" in page.inner_text("#encounter-pages")
    slide(page, 3595)
    page.keyboard.press("n")
    assert page.inner_text("#clock") == "59:57.0 / 1:00:00.0"
    assert "886 to 900 of 900" in page.inner_text("#encounter-pages")
    assert page.input_value("#span") == "30"
