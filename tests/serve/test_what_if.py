"""The levers, the scenario file and the server's answers, without a browser."""

import socket
import tomllib

import numpy as np
import pytest
from markets import case, run
from serving import question
from small_case import write_small_case

from nems_ethanol import SolverError, load_case
from nems_ethanol.serve import what_if
from nems_ethanol.serve.address import read_address
from nems_ethanol.serve.app import application
from nems_ethanol.serve.what_if import WhatIf


@pytest.fixture(scope="module")
def model():
    return WhatIf("reference")


def choices(model, query):
    found, problems = read_address(query, model.settings)
    assert problems == []
    return found


def mean_change(model, query, figure):
    return model.comparison(choices(model, query)).memo.scenarios[0].mean_change(figure)


def asker(model):
    """It sends what the page sends for a query, and gives what the page would be told."""
    client = application(model).test_client()
    callbacks = client.get("/_dash-dependencies").json
    return lambda query: client.post("/_dash-update-component", json=question(callbacks, query)).json[
        "response"
    ]


@pytest.mark.parametrize(
    ("lever", "figure", "sign"),
    [
        ("mandate", "rin_price", 1),
        ("diesel", "biomass_diesel_mgal", 1),
        ("cellulosic", "cellulosic_mgal", 1),
        ("e15", "consumption_mgal", 1),
        ("45z_until", "treasury_cost_musd", 1),
        ("45z", "treasury_cost_musd", 1),
        ("45q", "capture_45q_musd", 1),
        ("carbon", "emissions_mt", -1),
        ("yield", "corn_price", -1),
        ("oil", "gasoline_mgal", -1),
        ("gasoline", "consumption_mgal", 1),
        ("exports", "exports_mgal", 1),
    ],
)
def test_each_lever_moves_what_it_should_at_both_ends(model, lever, figure, sign):
    own = model.levers[lever]
    assert own.rest in own.positions
    for end in {own.minimum, own.maximum} - {own.rest}:
        assert sign * (end - own.rest) * mean_change(model, f"{lever}={end}", figure) > 0
        assert model.comparison(choices(model, f"{lever}={end}")).warnings() == []


@pytest.mark.parametrize(
    ("query", "scenario"),
    [
        ("e15=50", "e15-year-round"),
        ("45z_until=2050", "45z-extended"),
        ("cellulosic=5", "cellulosic-mandate"),
    ],
)
def test_a_lever_can_stand_for_a_shipped_scenario(model, query, scenario):
    found = model.comparison(choices(model, query)).scenarios[0].run.case
    assert found.input_hash() == case("reference", scenario).input_hash()


@pytest.mark.parametrize("preset", ["", "high-oil-price", "energy-crops"])
def test_the_scenario_file_gives_the_inputs_of_the_page(model, preset, tmp_path):
    every = "&".join(f"{name}={lever.positions[-2]}" for name, lever in model.levers.items())
    chosen = choices(model, f"preset={preset}&{every}")
    (tmp_path / "mine.toml").write_text(model.scenario_text(chosen))
    loaded = load_case("reference", tmp_path / "mine.toml")
    assert loaded.input_hash() == model.comparison(chosen).scenarios[0].run.case.input_hash()
    assert loaded.warnings == ()


def test_drivers_answer_the_oil_price_wherever_the_lever_of_demand_stands(model):
    oil, demand, both = (
        mean_change(model, each, "gasoline_mgal") for each in ("oil=40", "gasoline=5", "oil=40&gasoline=5")
    )
    assert oil < -3000 and both == pytest.approx(oil + demand, rel=0.1)


def test_the_oil_lever_adds_a_barrel_to_its_42_gallons(model):
    moved = model.comparison(choices(model, "oil=-30")).scenarios[0].run.case
    added = moved["gasoline_prices"]["usd_per_gal"] - case()["gasoline_prices"]["usd_per_gal"]
    np.testing.assert_allclose(added[:, 0], [0] * 3 + [-30 / 42] * 24, atol=1e-3)


@pytest.mark.parametrize(
    "query",
    [
        *("carbon=210", "carbon=-10", "carbon=15", "carbon=nan", "carbon=inf", "carbon=", "carbon=1e999"),
        *("45z_until=2030.5", "year=1999", "map=inputs", "last_year=2030", "case=nems2006"),
        *(
            "preset=inputs/scenarios/drought.toml",
            "preset=drought.toml",
            "preset=%00",
            "preset=" + "x" * 5000,
        ),
    ],
)
def test_only_the_levers_are_taken_and_only_within_their_ranges(model, query):
    found, (problem,) = read_address(query, model.settings)
    assert found == choices(model, "") and problem.mend and len(problem.message) < 100
    client = application(model).test_client()
    for file in ("what-if.toml", "comparison.zip"):
        refused = client.get(f"/{file}?{query}")
        assert (refused.status_code, refused.mimetype, refused.text) == (400, "text/plain", str(problem))


def test_a_file_that_is_named_as_a_preset_is_not_read(model, tmp_path, monkeypatch):
    shipped = run("reference", "no-45q")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "no-45q").write_text('description = "Mine"')
    found = model.comparison(choices(model, "preset=no-45q")).scenarios[0].run.results
    assert found.production_mgal.equals(shipped.production_mgal)


@pytest.mark.parametrize(
    ("error", "words", "price"),
    [
        (SolverError("No optimum in 2031"), "No optimum in 2031", 30),
        (KeyError(), "a fault of nems-ethanol", 40),
    ],
)
def test_a_failed_solve_is_told_and_the_next_is_answered(model, monkeypatch, error, words, price):
    def fail(_):
        raise error

    ask = asker(model)
    with monkeypatch.context() as patch:
        patch.setattr(what_if, "project", fail)
        failed = ask(f"?carbon={price}")
    assert list(failed) == ["problems"] and words in str(failed)
    assert list(ask({"not": "text"})) == ["problems"]
    answered = ask(f"?carbon={price}&year=2040&map=grower_surplus_musd")
    assert answered["problems"]["children"] == [] and "2040" in answered["heading-curve"]["children"]
    assert answered["heading-map"]["children"].startswith("Growers' surplus: mean change")


def test_another_case_has_the_levers_and_presets_that_fit_it():
    older = WhatIf("nems2006")
    assert {"carbon", "oil"} < older.levers.keys() and {"45q", "yield"}.isdisjoint(older.levers)
    ask = asker(older)
    assert "no corn_sheet table" in str(ask("?preset=drought")["problems"])
    assert "This is the baseline" in str(ask("")["story"])
    assert tomllib.loads(older.scenario_text(choices(older, "carbon=20")))["change"][0]["add"] == 20


def test_a_preset_is_not_stacked_on_a_case_that_was_edited_after_its_baseline(tmp_path):
    folder = write_small_case(tmp_path / "small")
    mine, settings = WhatIf(str(folder)), folder / "case.toml"
    settings.write_text("shortage_usd_per_gal = 77\n" + settings.read_text())
    assert "files have changed" in str(asker(mine)("?preset=no-rfs")["problems"])


def test_a_port_that_is_taken_is_refused_with_a_mend(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = command("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert outcome.status == 2 and "--port" in outcome.err and "Give another" in outcome.err
