"""The what-if page in a real browser, from the real command."""

import http.client
import zipfile
from contextlib import contextmanager
from functools import cache
from urllib.parse import urlsplit

import pandas as pd
import patience
import psutil
import pytest
from browser import chromium
from markets import run
from serving import served, settle, thumb

from nems_ethanol.cli.main import main
from nems_ethanol.serve.figures import CHARTS
from nems_ethanol.serve.levers import shipped_levers

# One step up from rest, by inputs/levers.toml.
ONE_STEP_UP = (
    "?mandate=0.25&diesel=0.25&cellulosic=0.5&e15=5&45z_until=2030&45z=10&45q=10&carbon=10&yield=1&oil=5"
    "&gasoline=5&exports=10"
)
DRAWN = """name => JSON.stringify(document.querySelector(`#chart-${name} .js-plotly-plot`).data
    .map(({ x, y, fillcolor }) => [x, y, fillcolor]))"""


@pytest.fixture(scope="module")
def server():
    with served("states") as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visit(server, browser):
    """Tabs of one window. No page may raise an error, or ask any other host for anything."""
    address, faults = server[0], []

    @contextmanager
    def window(width=1400):
        context = browser.new_context(viewport={"width": width, "height": 900})
        context.set_default_timeout(1000 * patience.SECONDS)
        context.route(lambda url: not url.startswith(address), refuse)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("dialog", lambda box: (faults.append(box.message), box.dismiss()))

        def tab(query="", shown=None):
            page = context.new_page()
            page.goto(address + query)
            settle(page, query if shown is None else shown)
            return page

        yield tab
        context.close()

    def refuse(asked):
        faults.append(asked.request.url)
        asked.abort()

    yield window
    assert faults == []


def shown(page):
    return {"tiles": page.inner_text("#tiles")} | {name: page.evaluate(DRAWN, name) for name in CHARTS}


def tile(page, name):
    return [page.inner_text(f"#tile-{name} .{part}") for part in ("level", "change")]


def downloaded(page, words):
    with page.expect_download() as download:
        page.get_by_role("link", name=words).press("Enter")
    return download.value.path()


@pytest.fixture(scope="module")
def run_of(tmp_path_factory):
    """The tables that the command line writes for a scenario's text."""

    @cache
    def tables(text):
        folder = tmp_path_factory.mktemp("what-if")
        (folder / "what-if.toml").write_text(text)
        assert (
            main(["run", "states", "--scenario", str(folder / "what-if.toml"), "--out", str(folder / "run")])
            == 0
        )
        return pd.read_csv(folder / "run/balance.csv").merge(pd.read_csv(folder / "run/prices.csv"))

    return tables


@pytest.mark.parametrize("width", [1400, 400])
def test_levers_move_the_figures_which_the_address_and_the_scenario_file_give_again(visit, run_of, width):
    with visit(width) as tab:
        page = tab()
        before = shown(page)
        assert tile(page, "production_mgal")[1] == "0"
        for lever in shipped_levers():
            for _ in range(4):  # Past the menu above it, or its own box for a number.
                if not thumb(page, lever).evaluate("each => each === document.activeElement"):
                    page.keyboard.press("Tab")
            assert shipped_levers()[lever].title in thumb(page, lever).get_attribute("aria-label")
            page.keyboard.press("ArrowRight")
        settle(page, ONE_STEP_UP)
        after = shown(page)
        assert [name for name in before if before[name] == after[name]] == []
        assert (
            page.url.endswith(ONE_STEP_UP) and page.evaluate("document.documentElement.scrollWidth") <= width
        )
        change = page.locator("#tile-corn_price .change").bounding_box()
        assert 0 <= change["y"] < 900 and change["x"] + change["width"] <= width

        base = run("states").production_mgal.sum("division")
        lines = page.evaluate("document.querySelector('#chart-production_mgal .js-plotly-plot').data")
        assert lines[0]["name"] == "Baseline" and lines[0]["y"] == pytest.approx(base.values, abs=1e-3)

        page.reload()
        settle(page, ONE_STEP_UP)
        assert shown(page) == after

        table = run_of(downloaded(page, "scenario file").read_text())
        ten = table[table.year.between(2026, 2035)]
        made = ten.production_mgal.sum() / 10
        gain = made - base.sel(year=slice(2026, 2035)).mean().item()
        assert tile(page, "production_mgal") == [f"{made:,.0f}", f"{gain:+,.0f}"]
        paid = (ten.delivered_price * ten.consumption_mgal).groupby(ten.year).sum()
        price = (paid / ten.groupby("year").consumption_mgal.sum()).mean()
        assert tile(page, "delivered_price")[0] == f"{price:.3f}"
        assert lines[1]["y"] == pytest.approx(table.groupby("year").production_mgal.sum().values, abs=1e-3)


def test_text_in_an_address_stays_text_and_the_page_goes_on_working(visit):
    markup = "<img src=x onerror=alert(1)>"
    with visit() as tab:
        page = tab(f"?carbon={markup}&preset=../cases/common/x&<i>x</i>=1&oil=9000&e15=50", shown="?e15=50")
        told = page.inner_text("#notices")
        assert f"Carbon price cannot be '{markup}'. Use 0 to 200, in steps of 10." in told
        assert all(
            words in told for words in ("'../cases/common/x'", "no setting '<i>x</i>'", "Use -30 to 60")
        )
        assert page.locator("img, i").count() == 0 and tile(page, "consumption_mgal")[1].startswith("+1,")

        page.locator("#lever-e15 input").fill("-7")
        page.keyboard.press("Tab")
        settle(page, "")
        assert page.inner_text("#notices") == "" and page.input_value("#lever-e15 input") == "0"

        page.route("**/*", lambda asked: asked.abort())
        thumb(page, "e15").press("End")
        page.get_by_text("The server has stopped").wait_for()


def test_a_late_answer_does_not_replace_a_newer_one_and_tabs_keep_apart(visit):
    with visit() as tab:
        page, other, held = tab(), tab("?yield=-5"), []
        others = shown(other)
        page.route("**/_dash-update-component*", lambda asked: held.append(asked), times=1)
        with page.expect_request("**/_dash-update-component*"):
            thumb(page, "carbon").press("End")
        thumb(page, "carbon").press("Home")
        thumb(page, "e15").press("End")
        page.wait_for_url("**/?e15=80")
        assert "carbon=200" in held[0].request.post_data
        held[0].continue_()
        settle(page, "?e15=80")
        assert "Carbon" not in page.inner_text("#story") and "+80%" in page.inner_text("#story")
        assert shown(other) == others and other.url.endswith("?yield=-5")
        assert tile(other, "corn_price")[1].startswith("+0.")  # A smaller crop is dearer.


def test_a_preset_and_the_menus_work_from_the_keyboard_and_the_comparison_downloads(visit):
    with visit() as tab:
        page = tab()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.get_by_role("searchbox").press_sequentially("drought")
        page.wait_for_function("document.querySelectorAll('[role=option]').length === 1")
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Enter")
        settle(page, "?preset=drought")
        assert page.inner_text("#story").startswith("A drought like that of 2012")
        with zipfile.ZipFile(downloaded(page, "comparison")) as files:
            assert {"report.html", "what-if.toml"} < set(files.namelist())
            changes = pd.read_csv(files.open("yearly_changes.csv")).set_index("year").corn_price
        assert changes.idxmax() == 2028
        assert tile(page, "corn_price")[1] == f"{changes.loc[2026:2035].mean():+.2f}"


def test_it_listens_on_this_computer_alone_and_refuses_other_names(server):
    address, process = server
    port = urlsplit(address).port
    listening = [
        each.laddr for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"
    ]
    assert listening == [("127.0.0.1", port)]
    for name, status in (
        ("localhost", 200),
        ("127.0.0.1", 200),
        ("other.invalid", 400),
        ("localhost.invalid", 400),
    ):
        for path in ("/", "/what-if.toml", "/_dash-layout", "/assets/page.js"):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=patience.SECONDS)
            connection.request("GET", path, headers={"Host": f"{name}:{port}"})
            assert connection.getresponse().status == status, (name, path)
            connection.close()
