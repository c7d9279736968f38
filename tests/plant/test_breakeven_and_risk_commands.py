import json

import pandas as pd
import pytest

QUICK = ("--draws", 300)


def test_breakeven_folder_can_be_audited_and_rerun(command, tmp_path):
    out = tmp_path / "study"
    words = ("--prices", "trend", "--json", *QUICK)
    printed = command(
        "plant", "breakeven", "fast-pyrolysis", "--set", "loan.share=0.6", "--out", out, *words
    ).json
    assert json.loads((out / "summary.json").read_text()) == printed
    draws = pd.read_csv(out / "draws.csv")
    assert (len(draws), draws["breakeven_price"].std()) == (300, pytest.approx(printed["sd"]))
    assert draws["irr"].isna().sum() == printed["irr"]["missing"] > 0
    assert "trend.shock[21]" in draws
    assert pd.read_csv(out / "statements.csv")["present_value"].sum() == pytest.approx(
        printed["npv"]["deterministic"]
    )
    assert pd.read_csv(out / "statements_at_breakeven.csv")["present_value"].sum() == pytest.approx(
        0, abs=1e-7
    )
    assert command("plant", "breakeven", out / "plant.toml", *words).json["mean"] == printed["mean"]


def test_risk_folder_holds_the_fans_and_the_grid(command, tmp_path):
    grid = ("--grid", "capital.factor=1:0.5:2", "--grid", "credits.claimed=false,true")
    printed = command("plant", "risk", "pyrolysis", *grid, *QUICK, "--out", tmp_path / "study", "--json").json
    cells = pd.read_csv(tmp_path / "study" / "grid.csv")
    assert cells["probability_positive"][0] == pytest.approx(printed["probability_positive"])
    cheaper = command("plant", "risk", "pyrolysis", "--set", "capital.factor=0.5", *QUICK, "--json").json
    assert cells["npv_mean"][2] == pytest.approx(cheaper["npv_mean"])
    fans = pd.read_csv(tmp_path / "study" / "fans.csv")
    assert len(fans) == 30
    assert (fans["p5"] < fans["p95"]).all()


def test_tables_name_the_result_and_the_draws_without_one(command):
    assert (
        "300 of 300 draws have no IRR"
        in command(
            "plant",
            "breakeven",
            "dry-mill",
            "--set",
            "fuel.price=0.01",
            "--set",
            "finance.working_capital_share=0",
            *QUICK,
        ).out
    )
    risk = command(
        "plant",
        "risk",
        "hydrolysis",
        "--grid",
        "tax.losses=lost,refunded",
        "--against",
        "gasification",
        *QUICK,
    )
    assert "hydrolysis dominates gasification in the first order" in risk.out
    assert "refunded" in risk.out


def test_a_plant_with_no_breakeven_price_still_reports(command, tmp_path):
    outcome = command(
        "plant",
        "breakeven",
        "fast-pyrolysis",
        "--set",
        "tax.rate=1",
        *QUICK,
        "--out",
        tmp_path / "a",
        "--json",
    )
    assert (outcome.json["mean"], outcome.json["missing"]) == (None, 300)


def test_against_compares_a_change_with_the_file_as_it_stands(command):
    outcome = command(
        "plant",
        "breakeven",
        "dry-mill",
        "--set",
        "capital.factor=1.2",
        "--against",
        "dry-mill",
        *QUICK,
        "--json",
    )
    assert outcome.json["dominance"]["first_order"] == "other"


def test_users_text_stays_text(command, tmp_path):
    line = "costs.<b>x={per='gallon', price={distribution='uniform', minimum=0, maximum=1}}"
    changes = ("--set", line, "--set", "description='<img src=x>'")
    assert command("plant", "risk", "hydrolysis", *changes, *QUICK, "--out", tmp_path / "a").status == 0
    page = (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page
    assert "costs.<b>x" not in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("breakeven", "bagasse-chp"), "no fuel to price"),
        (("risk", "coffee"), "plant allocate"),
        (("risk", "dry-mill", "--division", 4), "Add --prices-from"),
        (("risk", "dry-mill", "--prices-from", "nowhere"), "Add --division"),
        (("risk", "dry-mill", "--prices-from", "nowhere", "--division", 4), "no results.nc or ensemble.nc"),
        (("breakeven", "hydrolysis", "--method", "closed-form"), "--method root"),
        (("breakeven", "dry-mill", "--grid", "loan.share=0.5,2"), "with --grid, key loan.share"),
        (("breakeven", "dry-mill", "--grid", "dollar_year=2010,2020"), "in different dollars"),
        (("risk", "hydrolisis"), "Did you mean 'hydrolysis'"),
        (("risk", "hydrolysis", "--draws", 2_000_000), "1,000,000"),
        (("risk", "hydrolysis", "--draws", 1_000_000, "--set", "operation.years=30"), "draw-years"),
        (("risk", "hydrolysis", "--seed", -1), "--seed"),
        (("risk", "hydrolysis", "--grid", "loan.share"), "--grid"),
        (("risk", "hydrolysis", "--grid", "loan.share=0.5,2"), "loan.share"),
        (("risk", "hydrolysis", "--grid", "a=1", "--grid", "b=1", "--grid", "c=1"), "one or two"),
        (("breakeven", "dry-mill", "--prices", "trend"), "no price trend"),
        (("breakeven", "dry-mill", "--prices", "trnd"), "Did you mean 'trend'"),
        (("breakeven", "dry-mill", "--method", "closed-form"), "--method root"),
        (("breakeven", "dry-mill", "--against", "fast-pyrolysis"), "2011 dollars"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(command, tmp_path, words, message):
    outcome = command("plant", *words, "--out", tmp_path / "study")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert list(tmp_path.iterdir()) == []
