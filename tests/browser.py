"""Open a local HTML file in headless Chromium, with the network shut off.

with opened(folder / "report.html") as visit:
    visit.page.select_option("select", "2030")  # `page` is playwright's
    assert visit.errors == [] and visit.requests == []
"""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import patience
import pytest

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
LAPTOP = {"width": 1366, "height": 768}


@dataclass
class Visit:
    page: object
    errors: list = field(default_factory=list)  # console errors, uncaught exceptions and dialogs
    requests: list = field(default_factory=list)  # what the page asked for beside itself; all blocked


@contextmanager
def chromium():
    """One browser, for a test that opens several files. Skips the test if there is none."""
    executable = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if executable is None:
        pytest.skip("no Chromium on PATH: install it (Debian: apt-get install chromium) to test the pages")
    api = pytest.importorskip("playwright.sync_api", reason="playwright comes with the `test` extra")
    with api.sync_playwright() as playwright:
        # A machine with no graphics card would imitate one, which is slower.
        browser = playwright.chromium.launch(
            executable_path=executable, args=["--disable-gpu"], timeout=1000 * patience.SECONDS
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(path, browser=None, viewport=LAPTOP):
    """A Visit to the file, after its load event. Playwright allows one `chromium()` at a time in a thread."""
    if browser is None:
        with chromium() as own, opened(path, own, viewport) as visit:
            yield visit
        return
    address = Path(path).resolve().as_uri()
    context = browser.new_context(viewport=viewport, offline=True)
    context.set_default_timeout(1000 * patience.SECONDS)
    try:
        visit = Visit(context.new_page())
        _watch(visit, address)
        visit.page.goto(address)
        yield visit
    finally:
        context.close()


def _watch(visit, address):
    def route(asked):
        if asked.request.url == address:
            asked.continue_()
        else:
            visit.requests.append(asked.request.url)
            asked.abort()

    def console(message):
        if message.type == "error":
            visit.errors.append(message.text)

    def dialog(box):
        visit.errors.append(f"dialog: {box.message}")
        box.dismiss()

    visit.page.route("**/*", route)
    visit.page.on("console", console)
    visit.page.on("pageerror", lambda error: visit.errors.append(str(error)))
    visit.page.on("dialog", dialog)
