"""Start `serve` in a process of its own, and work its page in a browser."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

PROGRAM = [sys.executable, str(Path(__file__).parents[1] / "run_model.py")]
_SETTLED = """() => document.querySelector("#page.fresh") && !document.querySelector("#status").textContent
    && document.querySelector("#chart-map .main-svg") && !document.querySelector(".dash-graph--pending")"""


@contextmanager
def served(case, program=PROGRAM):
    """The page's address, and the server's process."""
    words = [*program, "serve", str(case), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0], server
        finally:
            server.terminate()


def settle(page, query):
    """Wait until the page shows the answer to `query`, and has drawn it."""
    page.wait_for_selector(f'#scenario-link[href="/what-if.toml{query}"]')
    page.wait_for_function(_SETTLED)


def thumb(page, lever):
    return page.locator(f"#lever-{lever}").get_by_role("slider")
