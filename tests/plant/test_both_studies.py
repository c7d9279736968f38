"""Every cash-flow plant file works with both studies, and the two agree."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nems_ethanol import InputError, plant_allocation, plant_breakeven, plant_netback, plant_risk, plant_size
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.plant.cashflow.cost_row import cost_row

STORED = Path(__file__).parents[1] / "stored/format-1"
SHIPPED = ("fast-pyrolysis", "dry-mill", "nrel-stover", "hydrolysis", "pyrolysis", "gasification")


@pytest.mark.parametrize("name", [*SHIPPED, STORED / "breakeven.toml", STORED / "risk.toml"])
def test_the_two_studies_agree(name):
    prices, risk = plant_breakeven(name, draws=200, seed=3), plant_risk(name, draws=200, seed=3)
    assert risk.npv == pytest.approx(prices.outcomes["npv"])
    too_dear = prices.outcomes["breakeven_price"] > prices.outcomes["market_price"]
    assert (too_dear == (risk.npv < 0)).all()
    assert risk.probability_of_loss == prices.probability_of_loss == too_dear.mean()
    at_breakeven = plant_risk(name, draws=2, overrides={"fuel.price": prices.deterministic})
    assert at_breakeven.npv_at_means == pytest.approx(0, abs=1e-6)


def test_a_percentile_of_the_breakeven_price_leaves_that_chance_of_a_loss():
    price = plant_breakeven("dry-mill", draws=500).summaries["breakeven_price"].percentiles[90]
    assert plant_risk("dry-mill", draws=500, overrides={"fuel.price": price}).probability_of_loss == 0.1


@pytest.mark.parametrize("name", ["dry-mill", "hydrolysis"])
def test_a_grids_cell_is_the_study_at_its_values(name):
    grid = {"capital.factor": np.array([1, 0.8]), "fuel.price.mean": [1.6, 2.9]}
    prices, risk = (study(name, draws=50, grid=grid).grid.table for study in (plant_breakeven, plant_risk))
    alone = plant_breakeven(name, draws=50, overrides={"capital.factor": 0.8, "fuel.price.mean": 1.6})
    assert prices.loc[2, ["capital.factor", "fuel.price.mean", "mean"]].tolist() == [0.8, 1.6, alone.mean]
    assert risk["npv_mean"].tolist() == pytest.approx(prices["npv_mean"].tolist())


def test_a_range_of_whole_numbers_can_vary_a_count_of_years(command):
    def cells(values):
        return command(
            "plant", "risk", "dry-mill", "--draws", 2, "--json", f"--grid=operation.years={values}"
        ).json["grid"]

    assert cells("20:30:3") == cells("20,25,30")


def test_a_plant_with_no_selling_price_has_a_breakeven_price_and_no_npv(command, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(re.sub(r"price = 1.70.*", "", (INPUTS / "plants/dry-mill.toml").read_text()))
    words = ("--draws", 50, "--grid", "loan.share=0,0.5", "--out", tmp_path / "study", "--json")
    printed = command("plant", "breakeven", file, *words).json
    assert printed["mean"] == pytest.approx(plant_breakeven("dry-mill", draws=50).mean)
    assert printed["probability_of_loss"] is printed["npv"]["mean"] is None
    assert pd.read_csv(tmp_path / "study/grid.csv")["mean"][1] == pytest.approx(printed["mean"])
    assert cost_row(file) == cost_row("dry-mill")
    with pytest.raises(InputError, match=r"--set fuel\.price"):
        plant_risk(file)
    priced = plant_risk(file, draws=50, overrides={"fuel.price": 1.7})
    assert priced.npv_mean == plant_risk("dry-mill", draws=50).npv_mean


@pytest.mark.parametrize(
    ("words", "said"),
    [
        # NREL's report has 422.5 of capital, and 58.50 $/ton of stover at 79 gallons a ton.
        ("risk nrel-stover --draws 2", ["$0.74 of feedstock", "investment of $422 million", "below zero"]),
        (
            "breakeven hydrolysis --draws 50 --grid capital.factor=1,0.5",
            ["with capital cost factor at 0.5, to", "investment of $455 million"],
        ),
        (
            "breakeven dry-mill --draws 20 --grid fuel.price=1,3",
            ["a loss runs from 0.0%, with fuel price at 3"],
        ),
        ("allocate coffee --grid plant=coffee,orange", ["coffee pulp has a value at only 1 of 2 points"]),
        ("netback bagasse-chp --grid boiler.efficiency=0.5,0.75", ["up to $21.75", "efficiency at 0.75."]),
        ("allocate coffee", ["Gold coffee has", "$1,989.67 a tonne", "coffee pulp, carries $3.62"]),
        ("size brazil --technology ethanol", ["A plant of 4,418 GJ/h", "less, and delivered biomass"]),
    ],
)
def test_a_report_opens_with_its_result_and_shows_no_raw_key(command, tmp_path, words, said):
    assert command("plant", *words.split(), "--out", tmp_path / "out").status == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8").rpartition("<body>")[2]
    opening = page.partition("</section>")[0]
    assert [each for each in said if each not in opening] == []
    cells = re.findall(r"<t[dh][^>]*>([^<]*)</t[dh]>", page)
    assert [cell for cell in cells if re.fullmatch(r"[a-z]+([._][a-z]+)+", cell)] == []


def test_results_are_short_in_a_notebook():
    prices = plant_breakeven("nrel-stover", draws=2, grid={"loan.share": [0, 0.6]})
    assert "2.169 $/gal" in repr(prices)
    others = plant_netback("bagasse-chp"), plant_allocation("orange"), plant_size("brazil", "ethanol")
    for result in (prices, prices.grid, plant_risk("hydrolysis", draws=2), *others):
        assert len(repr(result)) < 200
