"""The opening sentences say what the run's tables say."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from markets import run

from nems_ethanol import read_ensemble, read_results, result_tables
from nems_ethanol.reports.ensemble.story import ensemble_story
from nems_ethanol.reports.run.report import run_sections
from nems_ethanol.reports.run.story import run_story
from nems_ethanol.results.figures import figures_of
from nems_ethanol.results.memo_years import memo_years
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import SOLVER_WARNING

STORED = Path(__file__).parents[1] / "stored/format-1"


def told(results):
    paragraphs = run_story(results, case_of(results), figures_of(results))
    topics = ["production", "price", *["limits"] * (len(paragraphs) > 4), "rin", "treasury"]
    return dict(zip(topics, paragraphs, strict=True))


@pytest.mark.parametrize(
    ("run_years", "first", "expected"),
    [
        ((2024, 2050), None, (2026, 2035)),
        ((2024, 2030), None, (2024, 2030)),
        ((2020, 2032), None, (2023, 2032)),
        ((2005, 2024), None, (2005, 2014)),
        ((2024, 2050), 2030, (2030, 2039)),
        ((2024, 2050), 2048, (2041, 2050)),
    ],
)
def test_the_memos_years(run_years, first, expected):
    years = range(run_years[0], run_years[1] + 1)
    assert memo_years(years, first) == list(range(expected[0], expected[1] + 1))


def test_a_report_opens_with_its_scenario_and_ten_years_of_its_tables():
    results = run("reference", "drought")
    description, paragraph, tiles, _ = run_sections(results)[0].blocks
    assert description.startswith("Scenario drought: A drought like that of 2012")
    assert re.search(r"In 2026-2035, production .* high of \$[\d.]+ (a gallon )?in 2028", paragraph)
    tables = {name: table.query("2026 <= year <= 2035") for name, table in result_tables(results).items()}
    made, paid = tables["balance"].production_mgal.sum(), tables["accounts"].treasury_cost_musd.sum()
    shown = {name: f"{value} {note}" for name, value, note in tiles.tiles}
    assert shown["Production"] == f"{made / 10:,.0f} million gal/yr\n{made / 1000:.1f} billion gal in all"
    assert shown["Cost to the treasury"].endswith(f"${paid / 1000:.1f} billion in all")
    assert shown["Corn price"] == f"{tables['corn'].national_price_per_bu.mean():.2f} 2024 USD/bu"


def test_warnings_come_before_the_figures_of_a_stored_run():
    results = read_results(STORED / "short-run").assign_attrs({SOLVER_WARNING: "It may differ."})
    opening, unmet, *_ = run_sections(results)
    shortage, solver, accounts, paragraph = opening.blocks[:4]
    assert (shortage.heading, solver.lines) == ("Shortage", ["It may differ."])
    assert accounts.heading == "Warning about the accounts"
    assert "price" not in paragraph and "Demand is met" not in paragraph
    assert unmet.blocks[0].rows[0][:2] == ["New England", "2027"]


def test_the_reference_case_is_told_from_its_tables():
    story, tables = told(run()), result_tables(run())
    balance = tables["balance"].groupby("year").sum()
    made, change = balance.production_mgal, balance.loc[2050] - balance.loc[2024]
    assert (
        f"from {made[2024]:,.0f} million gallons in 2024 to {made[2050]:,.0f} million" in story["production"]
    )
    assert f"exports rise by {change.exports_mgal:,.0f} million" in story["production"]
    assert f"use in gasoline falls by {change.jet_mgal - change.consumption_mgal:,.0f}" in story["production"]
    assert "In every year it has the price of a D4 RIN" in story["rin"]
    paid = tables["carbon"].ethanol_45z_musd.sum() / 1000
    assert f"${paid:.1f} billion for 45Z on ethanol (2025-2029)" in story["treasury"]


@pytest.mark.parametrize(("name", "least_parts"), [("reference", 2), ("backcast", 3), ("nems2006", 3)])
def test_the_named_parts_sum_to_the_change_in_the_price(name, least_parts):
    sentence = told(run(name))["price"].partition(" The price moves")[0]
    first, last = map(float, re.findall(r"(?:from|to) \$([\d.]+)", sentence))
    parts = [
        (1 if verb.startswith("add") else -1) * (float(dollars) if dollars else int(cents) / 100)
        for verb, dollars, cents in re.findall(r"(adds?|takes? off) (?:\$(\d+\.\d+)|(\d+) cent)", sentence)
    ]
    assert len(parts) >= least_parts and sum(parts) == pytest.approx(last - first, abs=0.021)


def test_a_drought_is_put_down_to_corn():
    story = told(run("reference", "drought"))
    assert "moves most in 2028, when it falls" in story["production"]
    # The fall that follows is a little larger than the rise.
    assert re.search(r"moves most in 2029, when it falls to \S+ cheaper corn", story["price"])


def test_a_repeal_leaves_the_rin_worthless():
    assert "In 2027-2050 no mandate is in force" in told(run("reference", "rfs-repeal"))["rin"]


def test_one_year_has_levels_and_no_changes():
    assert not re.search("rise|fall|most", " ".join(told(run().sel(year=[2024])).values()))


def test_a_stored_run_with_a_shortage_a_buy_out_and_a_carbon_price():
    story = told(read_results(STORED / "short-run"))
    assert "2026" in story["price"] and "2027" not in story["price"]
    assert "buy-out price sets it" in story["rin"]
    assert "takes in" in story["treasury"] and "pays a net" not in story["treasury"]


def test_an_ensemble_names_a_driver_only_on_evidence():
    ensemble = read_ensemble(STORED / "ensemble")
    median = pd.read_csv(STORED / "ensemble/draws.csv").mean_production_mgal.median()
    assert f"median of {median:,.0f} million gallons" in ensemble_story(ensemble)[1]
    assert "too few" in ensemble_story(ensemble)[1]

    def with_a_driver(value, confidence):
        row = {"of": "base", "variable": "production_mgal", "input": "corn_price", "measure": "first_order"}
        table = pd.DataFrame([row | {"value": value, "confidence": confidence, "slope": -0.8}])
        return ensemble_story(replace(ensemble, drivers=replace(ensemble.drivers, table=table)))[1]

    assert "depends most on corn price (which lowers it)" in with_a_driver(0.7, 0.1)
    assert "No one input" in with_a_driver(0.3, 0.4)
