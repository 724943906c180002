"""Fixtures that open pages in a real Chromium."""

import os
import shutil
from pathlib import Path

import pytest

from tom_planner.analysis.report import write_report

DEVICES = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True},
}
on_both = pytest.mark.parametrize("device", DEVICES)


@pytest.fixture(scope="module")
def browser():
    """$CHROMIUM, or a Chromium on PATH, or the one that Playwright installed."""
    sync_api = pytest.importorskip("playwright.sync_api")
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    with sync_api.sync_playwright() as playwright:
        # With no name resolving, neither the page nor the browser itself can reach a network.
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
        try:
            chromium = playwright.chromium.launch(executable_path=program, args=flags)
        except sync_api.Error as error:
            if "Executable doesn't exist" not in error.message:
                raise
            pytest.skip("no browser: install chromium, or name one in $CHROMIUM")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def tabs(browser):
    """One for each device, since a new one costs more than most tests."""
    return {name: browser.new_page(**options) for name, options in DEVICES.items()}


@pytest.fixture
def device():
    return "desktop"


@pytest.fixture
def show(tabs, device, tmp_path):
    """Opens a page, or a recording's report. An error, a dialog or a request fails the test."""
    tab, troubles = tabs[device], []

    def on_request(request):
        if not request.is_navigation_request() and not request.url.startswith("data:"):
            troubles.append(request.url)

    def on_dialog(dialog):
        troubles.append(dialog.message)
        dialog.dismiss()

    listeners = {
        "pageerror": lambda error: troubles.append(error.message),
        "console": lambda message: message.type == "error" and troubles.append(message.text),
        "request": on_request,
        "dialog": on_dialog,
    }

    def show(source, view=""):
        path = source if isinstance(source, Path) else tmp_path / "report.html"
        if path is not source:
            write_report(source, path)
        tab.goto(path.as_uri() + view)
        width = tab.evaluate("document.documentElement.scrollWidth")
        assert width == DEVICES[device]["viewport"]["width"], "it scrolls sideways"
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []


def is_on_screen(page, selector):
    box = page.locator(selector).first.bounding_box()
    return 0 <= box["y"] < box["y"] + box["height"] <= page.viewport_size["height"]


def pinch(page, selector, before, after):
    """Two fingers about the element's middle, from so many pixels apart to so many."""
    page.locator(selector).first.scroll_into_view_if_needed()
    box = page.locator(selector).first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    session = page.context.new_cdp_session(page)
    for kind, apart in ("touchStart", before), ("touchMove", after), ("touchEnd", None):
        fingers = [{"x": x + side * apart / 2, "y": y} for side in (-1, 1) if apart]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    session.detach()
