"""The pages that the commands and the node write, in Chromium."""

import re
import subprocess
from pathlib import Path

import pytest
from analysis.browsing import is_on_screen, on_both, pinch
from analysis.made_up_bags import START, meeting_entries, write_bag
from analysis.made_up_runs import room

from tom_planner.analysis import messages
from tom_planner.cli import main

SCRIPTS = Path(__file__).resolve().parents[3] / "scripts"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """On Monday the robot arrives. On Tuesday it touches Ada, falls short, and has its commands."""
    folder, floor = tmp_path_factory.mktemp("site"), (START, "/map", messages.grid(0, room()))
    monday, tuesday = meeting_entries(swerve=1.0), meeting_entries(swerve=0.3, name="<b>Ada")
    tuesday += [(t, "/cmd_vel", messages.command(t, 0.75, 0.1)) for t, *_ in tuesday[::2]]
    bags = [
        write_bag(
            folder / day / "bag",
            [floor, (START, "/goal_pose", messages.goal(0, x, 0, None)), *entries],
        )
        for day, x, entries in (("monday", 4.7, monday), ("tuesday", 9, tuesday))
    ]
    words = [*bags, "--out", folder / "out", "--jobs", 1, "--what-if", "max_speed=0.3"]
    assert main(["replay", *map(str, words)]) == 0
    return folder / "out"


def test_what_the_robot_did_is_kept_apart_from_what_the_planner_would_have_done(show, site):
    page = show(site / "monday" / "report.html", "#t=1")
    assert "no commands were recorded" in page.inner_text("#linear-legend")
    assert page.inner_text("#now-recorded") == "no commands were recorded"
    assert page.inner_text("#now-measured") == "0.80 m/s, 0.00 rad/s"
    assert page.inner_text("#sentence").startswith("Would ")
    page = show(site / "tuesday" / "report.html", "#t=1")
    assert "recorded command" in page.inner_text("#linear-legend")
    assert page.inner_text("#now-recorded") == "0.75 m/s, 0.10 rad/s"


@on_both
def test_a_difference_leads_to_both_decisions_side_by_side(show, site):
    page = show(site / "monday" / "report.html")
    assert "Recorded people do not react to the other choice" in page.inner_text("#what-if")
    assert page.locator("#what-if tr").nth(1).inner_text().split() == ["max_speed", "1.0", "0.3"]
    detail = page.locator("#difference-list .muted").first.inner_text()
    page.click("#difference-list button")
    first, second = (page.inner_text(f"#now-command{side}") for side in ("", "-b"))
    assert first != second and re.fullmatch(rf"A: .*, {first} · B: .*, {second}", detail)
    left, right = (page.locator(f"#sentence{side}").bounding_box() for side in ("", "-b"))
    assert left["x"] + left["width"] <= right["x"] and abs(left["y"] - right["y"]) < 30


@on_both
def test_the_overview_gives_arrival_and_contacts_and_links_both_ways(show, site):
    page = show(site / "report.html")
    rows = [row.locator("th, td").all_inner_texts() for row in page.locator("#runs tbody tr").all()]
    assert [(name.split()[0], goal, contacts) for name, goal, contacts, *_ in rows] == [
        ("monday", "arrived", "0"),
        ("tuesday", "not reached", "1"),
    ]
    assert "too little evidence" in page.inner_text("#hours") + page.inner_text("#places")
    smallest = """Math.min(...[...document.querySelectorAll("td, li, p")].map(
        (node) => parseFloat(getComputedStyle(node).fontSize)))"""
    assert page.evaluate(smallest) >= 12 and page.evaluate("visualViewport.scale") == 1
    for link in "#incidents a", "a:has(.dot.contact)":
        page.locator(link).first.scroll_into_view_if_needed()
        box = page.locator(link).first.bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_selector("#focus-title:text('Contact with <b>Ada')")
        assert page.inner_text("#clock").startswith("0:03.5") and is_on_screen(page, "#scene")
        page.click("text=All recordings")
        page.wait_for_selector("#runs")


@on_both
def test_the_overview_s_maps_pan_and_zoom(show, site, device):
    page, view = show(site / "report.html"), "document.querySelector('svg').viewBox.baseVal"
    whole = page.evaluate(f"{view}.width")
    if device == "phone":
        pinch(page, "svg", 60, 120)
    else:
        page.hover("svg")
        page.mouse.wheel(0, -240)
    page.wait_for_function(f"Math.abs({view}.width / {whole} - 0.5) < 0.02")
    x = page.evaluate(f"{view}.x")
    page.press("svg", "ArrowRight")
    assert page.evaluate(f"{view}.x") > x


@pytest.fixture(scope="module")
def live_report(tmp_path_factory):
    path = tmp_path_factory.mktemp("live") / "report.html"
    demo = [SCRIPTS / name for name in ("with-ros", "isolated", "demo")]
    words = [*demo, "doorway", "yielding", "0", "1000", path]
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, cwd=SCRIPTS.parent)
    assert done.returncode == 0, done.stdout + done.stderr
    return path


@pytest.mark.slow
@on_both
def test_the_live_node_s_report_tells_and_explains_its_drive(show, live_report):
    page = show(live_report)
    assert "It arrived" in page.inner_text("#summary") and "only watched" not in page.inner_text(
        "main"
    )
    assert re.search(r"Contacts\s+0\s+computed", page.inner_text(".figures"))
    page.click("#encounters button")
    sentences = page.evaluate("steps.map((step) => planners[0].at(step).sentence)")
    about = [n for n, sentence in enumerate(sentences) if " 1, who " in sentence]
    page.evaluate("n => player.seek(steps[n].t)", about[len(about) // 2])
    assert not page.inner_text("#sentence").startswith("Would")
    values = [float(text) for text in page.locator(".q td").all_inner_texts() if text != "–"]
    assert float(page.inner_text(".q .chosen")) == max(values)
    assert "personal_space" in page.inner_text("#costs-0-legend")
