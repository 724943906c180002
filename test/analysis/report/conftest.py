from analysis.browsing import browser, device, show, tabs  # noqa: F401
