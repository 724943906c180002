"""Finding one's way round the page: incidents, filters, keys, gestures and the history."""

import pytest
from analysis.browsing import is_on_screen, on_both, pinch
from analysis.made_up_runs import PRIOR

from tom_planner.analysis.recording import Recording
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, Encounter, PersonEstimate, RobotState

# Each stands this far to the left, 40 m after the last.
PASSES = {
    "wide": (1.5, "person gave way"),
    "close": (0.65, "robot gave way"),
    "hit": (0.45, "passed freely"),
    "free": (1.0, "passed freely"),
    "unmet": (0.5, None),
}
CAMERA = "[player.scene.camera.zoom, ...player.scene.camera.shift]"


@pytest.fixture(scope="module")
def patrol():
    recording = Recording("A patrol", None, PlannerConfig())
    for step in range(1001):
        t, people, ended = step / 5, [], []
        for number, (name, (side, outcome)) in enumerate(PASSES.items()):
            if abs((x := 20 + 40 * number) - t) <= 5:
                people.append(PersonEstimate(name, x, side, 0, 0, (1, 0, 0)))
            if t == x + 3 and outcome:
                ended.append(Encounter(name, x - 4, t, (1, 1, 1), (1, 0, 0), side - 0.55, outcome))
        decision = Decision(1, 0, "driving", people=tuple(people), encounters=tuple(ended))
        recording.add(t, RobotState(t, 0, 0, 1), decision, PRIOR)
    return recording


def texts(page, selector):
    return page.locator(selector).all_inner_texts()


def listed_people(page):
    return texts(page, "#encounters tbody td:nth-child(2)")


@on_both
def test_an_incident_leads_to_its_moment_with_both_in_view_and_the_closest_instant_marked(
    show, patrol
):
    page = show(patrol)
    titles = ["Contact with hit", "Contact with unmet", "Close fast pass of close"]
    assert texts(page, "#incident-list b") == titles
    page.click("#zoom-in", click_count=6)
    page.click("#incident-list li:nth-child(2) button")
    assert page.inner_text("#clock").startswith("3:00.0") and is_on_screen(page, "#scene")
    page.fill("#time", "176")
    width, height = page.evaluate("[player.scene.width, player.scene.height]")
    for place in [176, 0], [180, 0.5]:
        x, y = page.evaluate("at => player.scene.place(at)", place)
        assert 20 < x < width - 20 and 20 < y < height - 20
    outline = """() => {
        const [x, y] = player.scene.place([180, -0.3]);
        const column = player.scene.pen.getImageData(x, y - 2, 1, 5).data;
        return [0, 4, 8, 12, 16].some((at) => column[at] > 170 && column[at + 1] < 70);
    }"""
    assert page.evaluate(outline)


@on_both
def test_encounters_are_headed_filtered_and_sorted_by_outcome(show, patrol):
    page = show(patrol)
    assert texts(page, "#encounters tbody td:nth-child(3) span")[2:] == ["contact", "passed freely"]
    page.select_option("#order", "outcome")
    assert listed_people(page) == ["hit", "close", "wide", "free"]
    page.select_option("#outcome", "passed freely")
    assert listed_people(page) == ["free"]
    page.click("#encounters button:text('0.45 m')")
    assert page.inner_text("#clock").startswith("2:20.0")
    page.select_option("#kind", "close_pass")
    assert texts(page, "#incident-list b") == ["Close fast pass of close"]


def test_every_control_is_reached_and_worked_by_keyboard(show, patrol):
    page = show(patrol)
    controls = "button:enabled, select, input, summary, a[href], #scene"
    count = page.evaluate(
        """(controls) => {
            const all = [...document.querySelectorAll(controls)];
            window.left = new Set(all.filter((control) => control.offsetParent));
            addEventListener("focusin", (event) => left.delete(event.target));
            return left.size;
        }""",
        controls,
    )
    for _ in range(count):
        page.keyboard.press("Tab")
    assert count > 25 and page.evaluate("left.size") == 0

    page.locator("#incident-list button").first.press("Enter")
    assert page.inner_text("#clock").startswith("1:40.0")
    for key, clock in (
        ("j", "3:00.0"),
        ("k", "1:40.0"),
        ("k", "1:00.0"),
        ("Shift+ArrowRight", "1:10.0"),
    ):
        page.keyboard.press(key)
        assert page.inner_text("#clock").startswith(clock)
    page.focus("#scene")
    for key in "+", "ArrowRight", "ArrowUp":
        page.keyboard.press(key)
    zoom, x, y = page.evaluate(CAMERA)
    assert zoom == 1.5 and x == y > 0 and page.inner_text("#clock").startswith("1:10.0")
    page.keyboard.press("0")
    assert page.evaluate(CAMERA) == [1, 0, 0]


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(show, patrol):
    page = show(patrol)
    page.locator("#scene").scroll_into_view_if_needed()
    box, where = page.locator("#scene").bounding_box(), "player.scene.place([3, 2])"
    x, y = page.evaluate(where)
    page.mouse.move(box["x"] + x, box["y"] + y)
    page.mouse.wheel(0, -240)
    page.wait_for_function("player.scene.camera.zoom === 2")
    assert page.evaluate(where) == pytest.approx([x, y], abs=3)
    page.mouse.down()
    page.mouse.move(box["x"] + x - 50, box["y"] + y + 20)
    page.mouse.up()
    assert page.evaluate(where) == pytest.approx([x - 50, y + 20], abs=3)


@pytest.mark.parametrize("device", ["phone"])
def test_fingers_pinch_and_choose(show, patrol):
    page = show(patrol, "#t=19")
    pinch(page, "#scene", 60, 120)
    page.wait_for_function("Math.abs(player.scene.camera.zoom - 2) < 0.05")
    x, y = page.evaluate("player.scene.place([20, 1.5])")
    page.tap("#scene", position={"x": x, "y": y})
    assert page.input_value("#person") == "wide"


@on_both
def test_back_and_forward_leave_the_controls_in_step_with_the_view(show, patrol, tmp_path):
    def view():
        controls = [
            page.input_value(f"#{name}") for name in ("time", "person", "view", "span", "outcome")
        ]
        return *controls, page.inner_text("#clock")[:6], listed_people(page), page.evaluate(CAMERA)

    page = show(patrol)
    page.fill("#time", "30")
    page.click("#zoom-in")
    first = view()
    page.click("#incident-list button")
    page.select_option("#outcome", "contact")
    second = view()
    assert second == ("100", "hit", "focus", "30", "contact", "1:40.0", ["hit"], [1, 0, 0])
    page.wait_for_url("**outcome=contact*")
    page.go_back()
    assert view() == first
    page.go_forward()
    assert view() == second
    (tmp_path / "elsewhere.html").write_text("<p>Elsewhere")
    page.goto((tmp_path / "elsewhere.html").as_uri())
    page.go_back()
    assert view() == second


def test_a_mangled_address_opens_the_page_as_usual(show, patrol):
    page = show(patrol, "#t=x&view=map&order=__proto__&camera=0_a&incident=99&span=-1")
    assert (page.input_value("#time"), page.input_value("#view")) == ("0", "robot")
    assert len(listed_people(page)) == 4
