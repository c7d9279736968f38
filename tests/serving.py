"""Start `serve` in a process of its own, and work its page in a browser."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import patience

PROGRAM = [sys.executable, str(Path(__file__).parents[1] / "run_model.py")]
_SETTLED = """() => document.querySelector("#page.fresh") && !document.querySelector("#status").textContent
    && document.querySelector("#chart-map .main-svg") && !document.querySelector(".dash-graph--pending")"""


@contextmanager
def served(case, program=PROGRAM):
    """The page's address, and the server's process."""
    words = [*program, "serve", *filter(None, [case]), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0], server
        finally:
            server.terminate()


def question(callbacks, query):
    """What the page sends for the settings in `query`, given the server's list of callbacks."""
    (output,) = (each["output"] for each in callbacks if "tiles" in each["output"])
    outputs = [each.split(".") for each in output.strip(".").split("...")]
    return {
        "output": output,
        "outputs": [{"id": name, "property": held} for name, held in outputs],
        "inputs": [{"id": "asked", "property": "data", "value": query}],
        "changedPropIds": ["asked.data"],
    }


def answer_to(address, query):
    """Without a browser."""

    def fetch(path, body=None):
        request = Request(address + path, body, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=patience.SECONDS) as response:
            return response.read()

    assert b"whatIf" in fetch("assets/page.js")
    callbacks = json.loads(fetch("_dash-dependencies"))
    return fetch("_dash-update-component", json.dumps(question(callbacks, query)).encode())


def settle(page, query):
    """Wait until the page shows the answer to `query`, and has drawn it."""
    page.wait_for_selector(f'#scenario-link[href="/what-if.toml{query}"]')
    page.wait_for_function(_SETTLED)


def thumb(page, lever):
    return page.locator(f"#lever-{lever}").get_by_role("slider")
