"""Time the what-if page from a lever's move to its redrawn charts, and watch the server's memory.

It needs Chromium and idle cores. Each move is followed by a warm projection of the same case.
"""

import random
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from urllib.parse import urlencode

import psutil
from _measure import Verdict, at_most, exit_status, seconds_of, times_at_most

from nems_ethanol import load_case, project
from nems_ethanol.serve.figures import CHARTS
from nems_ethanol.serve.levers import shipped_levers

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import chromium
from serving import answer_to, served, settle, thumb

PROJECTIONS, EARLY, LATE, MORE_MEMORY = 4.0, 20, 200, 1.2
# By the browser's clock, from a key's press to the frame after the last chart is drawn.
STOPWATCH = """count => {
    window.lap = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
        for (const chart of document.querySelectorAll(".js-plotly-plot")) chart.once("plotly_react", () =>
            --count || requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp))));
    }, { once: true, capture: true }));
}"""


def projections_a_move(case: str, address: str) -> float:
    """Each lever is moved twice, on top of the moves before it."""
    projection, moves, projections = partial(project, load_case(case)), [], []
    projection()
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.goto(address)
        settle(page, "")
        for lever in [*shipped_levers()] * 2:
            thumb(page, lever).focus()
            page.evaluate(STOPWATCH, len(CHARTS))
            page.keyboard.press("ArrowRight")
            moves.append(page.evaluate("window.lap") / 1000)
            projections.append(seconds_of(projection))
    print(f"{case}: a move takes {fmean(moves):.2f} s, at most {max(moves):.2f}")
    return fmean(moves) / fmean(projections)


def growth_of_memory(case: str, address: str, server: psutil.Process) -> float:
    """Each move takes one lever to anywhere in its range."""
    chance, positions, megabytes = random.Random(1), {}, []
    for _ in range(LATE):
        name, lever = chance.choice([*shipped_levers().items()])
        positions[name] = chance.choice(
            [at for at in lever.positions if at != positions.get(name, lever.rest)]
        )
        assert b"Baseline" in answer_to(address, f"?{urlencode(positions)}"), positions
        megabytes.append(server.memory_info().rss / 1e6)
    print(f"{case}: {megabytes[EARLY - 1]:.0f} MB after {EARLY} moves, {megabytes[-1]:.0f} after {LATE}")
    return megabytes[-1] / megabytes[EARLY - 1]


def verdicts(cases: Sequence[str]) -> Iterator[Verdict]:
    for case in cases:
        with served(case) as (address, _):
            ratio = projections_a_move(case, address)
        yield times_at_most(f"{case}: a move over a projection", ratio, PROJECTIONS)
        with served(case) as (address, server):
            growth = growth_of_memory(case, address, psutil.Process(server.pid))
        yield at_most(f"{case}: memory after {LATE} moves over that after {EARLY}", growth, MORE_MEMORY)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts(sys.argv[1:] or ("states", "reference"))))
