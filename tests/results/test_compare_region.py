"""`compare --division`, by hand."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from state_case import state_case

from nems_ethanol import InputError, compare, project, write_results
from nems_ethanol.reports.comparison.region import _gain, region_story

# All 1,400 million gallons run, since buyers abroad take any amount. So a credit is the plants' to keep.
TRADE = ["$direction,division,step,quantity_mgal,usd_per_gal", "export,California,1,5000,2.5"]
CREDITS = [
    "$division,feedstock,producer_usd_per_gal",
    *("9,corn,0", "9,cellulosic,0", "4,corn,0", "4,cellulosic,0"),
]


@pytest.fixture
def runs(tmp_path):
    changes = {"credits.Iowa.corn.producer_usd_per_gal": 0.1, "gasoline_prices.Iowa+": 0.1}
    return {
        name: project(state_case(tmp_path, each, trade=TRADE, credits=CREDITS))
        for name, each in (("base", None), ("credit", changes))
    }


def test_it_tells_of_that_states_plants_growers_and_drivers(runs, command, tmp_path):
    for name, results in runs.items():
        write_results(results, tmp_path / name)
    outcome = command(
        "compare", tmp_path / "base", tmp_path / "credit", "--division", "ia", "--out", tmp_path / "out"
    )
    said = " ".join(outcome.out.split())
    assert "Ethanol plants in Iowa gain $100 million a year" in said and "10 cents a gallon higher" in said
    assert (
        "By estimates from public facts, the yearly margin changes most at Large (+$80 million); Small"
        in said
    )
    # Nine tenths of its 1,500 million gallons are blendstock.
    assert "Drivers in Iowa lose $135 million a year" in said and "9.0 cents a gallon higher" in said
    (record,) = json.loads((tmp_path / "out/comparison.json").read_text())["division"]["scenarios"]
    assert record["mean_gain_musd"] == approx({"plants": 100, "growers": 0, "drivers": -135}, abs=1e-6)
    assert set(pd.read_csv(tmp_path / "out/division_changes.csv")["division"]) == {119}
    plants = pd.read_csv(tmp_path / "out/plant_changes.csv", index_col="plant")
    assert plants["margin_musd"].to_dict() == approx({"Large": 80, "Small": 20, "West": 0})
    assert "division Iowa" in pd.read_csv(tmp_path / "out/input_changes.csv")["where"][0]


def test_another_state_is_told_that_nothing_moved(runs):
    def story(name):
        comparison = compare(runs, division=name)
        return " ".join(region_story(comparison, comparison.scenarios[0]))

    assert "Ethanol plants in Nebraska neither gain nor lose" in story(131)
    assert "California has no ethanol plants in either run" in story("California")
    with pytest.raises(InputError, match=r"Census Division.*Iowa, Nebraska"):
        story("West North Central")
    with pytest.raises(InputError, match="Did you mean 'Nebraska'"):
        story("Nebrasca")


def test_on_reference_a_state_is_refused_before_anything_is_solved(command, tmp_path, monkeypatch):
    monkeypatch.setattr("nems_ethanol.run.project.project", None)
    outcome = command("compare", "reference", "nems2006", "--division", "Nebraska", "--out", tmp_path / "out")
    assert outcome.status == 2 and "West North Central" in outcome.err and "`states`" in outcome.err


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        (
            [30, -31, 0],
            "come out about even. Their largest gain is $30 million (in 2024) and their largest loss",
        ),
        ([0, -12, 0], "lose $4.0 million a year. Their largest loss is $12 million (in 2025)"),
        ([4, -3, 4], "gain or lose no more than the curves' steps could explain"),
    ],
)
def test_a_mean_of_gains_and_losses_within_a_step_has_no_sign(gains, words):
    assert words in _gain(SimpleNamespace(years=[2024, 2025, 2026]), np.array(gains, float), doubt=5)
