"""A subsidy with a budget and a cap on intensity, written from CONTRIBUTING, and a part that is wrong."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from checkout import check_out, replace_once
from numpy.testing import assert_allclose

SCENARIOS = {
    "spent": ("budget_subsidy", "usd_per_gal = 0.2, budget_musd = 1000, dollar_year = 2024"),
    "ample": ("budget_subsidy", "usd_per_gal = 0.2, budget_musd = 10000, dollar_year = 2024"),
    "tight": ("intensity_cap", "cap_kg_per_mmbtu = 49.75"),
    "loose": ("intensity_cap", "cap_kg_per_mmbtu = 60"),
    "unreported": ("mistakes", "unreported = 0.2, unpaid = 0, unenforced = 99000, dollar_year = 2024"),
    "unpaid": ("mistakes", "unreported = 0, unpaid = 0.2, unenforced = 99000, dollar_year = 2024"),
    "unenforced": ("mistakes", "unreported = 0, unpaid = 0, unenforced = 9000, dollar_year = 2024"),
}
SCRIPT = """
import contextlib, sys
from nems_ethanol.cli.main import main

for name in ("base", *sys.argv[1:]):
    scenario = ["--scenario", f"{name}.toml"] * (name != "base")
    assert main(["run", *scenario, "--set", "last_year=2033", "--out", name]) == 0
    with open(f"{name}.json", "w") as file, contextlib.redirect_stdout(file):
        main(["audit", name, "--json"])
for name in ("spent", "ample", "tight"):
    assert main(["compare", "base", name, "--out", f"{name}-compared"]) == 0
assert main(["compare", "base", "spent", "tight", "--dollars", "nominal", "--out", "nominal"]) == 0
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    python = check_out(folder)
    for path in sorted((Path(__file__).parent / "parts").glob("*.py")):
        shutil.copy(path, folder / "nems_ethanol/model/policy")
        replace_once(folder / "nems_ethanol/model/parts.py", "\n)\n", f'\n    "policy.{path.stem}",\n)\n')
    for name, (table, row) in SCENARIOS.items():
        start = "" if table == "mistakes" else "from_year = 2030\n"
        text = f'[[change]]\ntable = "{table}"\n{start}rows = [{{ {row} }}]\nsource = "Assumption"\n'
        (folder / f"{name}.toml").write_text(text)
    python("-c", SCRIPT, *SCENARIOS)
    return folder


def failures(folder, name):
    return [each for each in json.loads((folder / f"{name}.json").read_text())["checks"] if not each["holds"]]


def late(folder, name, table):
    return pd.read_csv(folder / name / f"{table}.csv").query("year >= 2030")


def text_of(page):
    return " ".join(
        re.sub(r"<script.*?</script>|<[^>]+>", " ", page.read_text(encoding="utf-8"), flags=re.S).split()
    )


@pytest.mark.parametrize("name", ["base", "spent", "ample", "tight", "loose"])
def test_the_sound_ones_pass_the_audit(folder, name):
    assert failures(folder, name) == []


@pytest.mark.parametrize(
    ("name", "claim", "hint"),
    [
        ("unreported", "No step runs at a loss", "needs an Earning"),
        ("unpaid", "What is paid equals what is spent and kept", "who pays"),
        ("unenforced", "Each national limit is kept", "the same level"),
    ],
)
def test_a_wrong_part_fails_it(folder, name, claim, hint):
    (failure,) = failures(folder, name)
    assert (failure["claim"], failure["years"]) == (claim, "2024-2033") and hint in failure["hint"]


def test_with_a_slack_budget_plants_and_buyers_share_the_subsidy(folder):
    base, ample = (late(folder, name, "prices").query("division == 4") for name in ("base", "ample"))
    fall, gain = base.plant_gate_price - ample.plant_gate_price, ample.plant_margin - base.plant_margin
    assert fall.min() > 0.1 and gain.min() > 0.02
    # Dearer corn takes the rest.
    assert (fall + gain).between(0.17, 0.201).all()
    budget = late(folder, "ample", "policy").query("instrument == 'subsidy_budget'")
    assert_allclose(
        budget.amount, 0.2 * late(folder, "ample", "balance").groupby("year").production_mgal.sum()
    )
    assert (budget.price == 0).all()


def test_a_spent_budget_is_a_gift_that_moves_no_price(folder):
    budget = late(folder, "spent", "policy").query("instrument == 'subsidy_budget'")
    assert_allclose(budget[["level", "amount", "price"]], [[1000, 1000, 1]] * 4)
    assert set(zip(budget.unit, budget.price_unit, strict=True)) == {("million USD/yr", "USD/USD")}
    assert budget.limit_mgal.isna().all()
    assert_allclose(*(late(folder, name, "prices").delivered_price for name in ("base", "spent")), atol=0.002)
    assert (
        "Subsidy budget United States 2030-2033 1,000 million 2024 USD/yr (assumed) USD/USD 1.000"
        in text_of(folder / "spent/report.html")
    )


@pytest.mark.parametrize(
    ("name", "limit", "unit", "phrase"),
    [
        ("spent", "subsidy_budget", "USD/USD", "of 1,000 (million 2024 USD/yr), which is an assumption,"),
        (
            "tight",
            "intensity_cap",
            "2024 USD/gal per kg CO2e/MMBtu",
            "of 49.75 kg CO2e/MMBtu, which is an assumption,",
        ),
    ],
)
def test_their_prices_reach_the_comparison_and_its_report(folder, name, limit, unit, phrase):
    prices = late(folder, name, "policy").query("instrument == @limit").price
    rows = late(folder, f"{name}-compared", "differences").query(f"variable == '{limit}_shadow_price'")
    assert prices.max() > 0.01 and set(rows.unit) == {unit}
    assert_allclose(rows.difference, prices)
    assert f"{phrase} binds in 2030" in text_of(folder / f"{name}-compared/report.html")
    # A price in dollars rises with inflation, and one in dollars for each dollar does not.
    nominal = late(folder, "nominal", "differences").query(
        f"scenario.str.contains(@name) and variable == '{limit}_shadow_price'"
    )
    assert (nominal.difference.iloc[0] > 1.1 * prices.iloc[0]) == (unit != "USD/USD")


def test_the_cap_costs_the_treasury_nothing_and_is_no_other_limits_rent(folder):
    assert late(folder, "tight-compared", "price_changes").scarcity.abs().max() < 0.02
    base, tight = (late(folder, name, "accounts").treasury_cost_musd.sum() for name in ("base", "tight"))
    assert tight == pytest.approx(base, rel=0.05)
