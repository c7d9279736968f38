import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from nems_ethanol.files.shipped import shipped_files

MANUAL = (Path(__file__).parents[2] / "docs" / "plant-biomass.md").read_text(encoding="utf-8")
SHIPPED = {"bagasse-chp": "netback", "tequila": "allocate", "coffee": "allocate", "orange": "allocate"}


def test_the_printed_netback_gives_a_zero_npv(command):
    first = command("plant", "netback", "bagasse-chp", "--json").json
    assert first["npv"] > 0 < first["payback_years"]
    price = f"biomass.price_per_tonne={first['netback']}"
    second = command("plant", "netback", "bagasse-chp", "--set", price, "--json").json
    assert second["npv"] == pytest.approx(0, abs=1e-4)
    assert second["irr"] == pytest.approx(0.1)


def test_a_missing_irr_and_payback_are_said(command, tmp_path):
    words = ["plant", "netback", "bagasse-chp", "--set", "biomass.price_per_tonne=500"]
    result = command(*words, "--json", "--out", tmp_path / "out").json
    assert result["irr"] is result["payback_years"] is None
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["irr"] is None
    assert re.search(r"IRR +none.*Payback +not in 20", command(*words).out, re.DOTALL)


def test_allocate_prints_the_published_cost(command):
    assert "9,247.34" in command("plant", "allocate", "tequila").out
    costs = command("plant", "allocate", "coffee", "--json").json["allocated_cost"]
    assert costs == pytest.approx({"coffee_pulp": 3.62, "gold_coffee": 1989.67}, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["netback", "tequila"], "plant allocate"),
        (["allocate", "bagasse-chp"], "plant netback"),
        (["allocate", "tequilla"], "Did you mean 'tequila'?"),
        (["netback", "bagasse-chp", "--set", "dollar_year=2024"], "(CEPCI) has no value for 2024"),
        (["allocate", "coffee", "--set", "wastes.mucilage.tonnes_per_year=1"], "balance does not close"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, tmp_path, words, message):
    outcome = command("plant", *words, "--out", tmp_path / "out")
    assert outcome.status == 2
    assert message in outcome.err
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "kind"), SHIPPED.items())
def test_the_written_inputs_give_the_same_results(command, tmp_path, name, kind):
    haul = "transport.road={distance_km=10, cost_per_km=0.2}"
    first = command("plant", kind, name, "--set", haul, "--out", tmp_path / "out", "--json").json
    assert command("plant", kind, tmp_path / "out" / "plant.toml", "--json").json == first


def test_a_grid_is_printed_and_written(command, tmp_path):
    sweeps = ["--grid", "capital.charge=credit,equity", "--grid", "capital.life_years=10:30:3"]
    outcome = command("plant", "netback", "bagasse-chp", *sweeps, "--out", tmp_path / "out")
    assert "Two-way ANOVA" in outcome.out
    assert len(pd.read_csv(tmp_path / "out" / "grid.csv")) == 6
    assert pd.read_csv(tmp_path / "out" / "anova.csv")["degrees_of_freedom"][:5].tolist() == [1, 2, 3, 2, 5]
    statement = pd.read_csv(tmp_path / "out" / "statement.csv")
    lines = statement.loc[:, "steam_savings":"salvage"].sum(axis=1)
    assert lines.tolist() == pytest.approx(statement["net_cash_flow"].tolist())


def test_users_names_stay_text(command, tmp_path):
    name = "=<img src=x>"
    assert (
        command("plant", "allocate", "coffee", "--set", f"feed.name='{name}'", "--out", tmp_path / "o").status
        == 0
    )
    assert pd.read_csv(tmp_path / "o" / "mass_balance.csv")["stream"][0] == f"'{name}"
    assert name not in (tmp_path / "o" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_section_has_a_source(name):
    document = tomllib.loads(shipped_files("plants")[name].read_text(encoding="utf-8"))
    sources = document.pop("sources")

    def unsourced(key, value):
        if key in sources:
            return []
        if not isinstance(value, dict):
            return [key]
        return [gap for inner, item in value.items() for gap in unsourced(f"{key}.{inner}", item)]

    gaps = [gap for key, value in document.items() for gap in unsourced(key, value)]
    assert gaps == ["format_version", "kind", "description"]


def test_the_manuals_supply_example_costs_what_it_says(command, tmp_path):
    (supply,) = re.findall(r"```toml\n(\[cultivation.*?)```", MANUAL, re.DOTALL)
    path = tmp_path / "grown.toml"
    path.write_text(
        shipped_files("plants")["bagasse-chp"].read_text(encoding="utf-8") + supply, encoding="utf-8"
    )
    parts = command("plant", "netback", path, "--json").json["biomass_price_parts"]
    assert f"adds {parts['cultivation']:.2f} $/t of cultivation and {parts['transport']:.2f} $/t" in MANUAL
