import os
import shutil

import pytest

from tom_planner.analysis.report import write_report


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
def tab(browser):
    """One for all tests, since a new one costs more than most of them."""
    return browser.new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a recording's report. An error, a dialog or a request from it fails the test."""
    path = tmp_path / "report.html"
    troubles = []

    def on_request(request):
        if request.url != path.as_uri() and not request.url.startswith("data:"):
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

    def show(recording, width=1280):
        write_report(recording, path)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(path.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []
