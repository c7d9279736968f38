"""Capture at a mill, by hand, at the file's own credits and at those of the small case."""

import pandas as pd
import pytest
from low_carbon_case import CAPTURE, NO_45Z, PLAIN
from markets import STEPPED, run
from pytest import approx
from small_case import SETTINGS, TABLES, write_small_case

import nems_ethanol as api
from nems_ethanol import InputError, plant_breakeven, plant_prices, plant_risk
from nems_ethanol.plant.cashflow.cost_row import cost_row

NAME = "capture-retrofit"
RUNNING = 7.15 + 100 * 0.08125 + 38.46
CAPITAL = (18.53 + 4 * 25.14 + 31.76) / 6 * (0.5 + 0.5 / 1.1)
# The small case's retrofit: 0.3 million tonnes at $30 each, and $30 million of capital that earns no return.
SMALL = {
    "dollar_year": 2030,
    "capture.first_year": 2030,
    "capture.kg_per_gal": 3,
    "costs.operating.price": 10,
    "costs.electricity.quantity": 0,
    "capital.assets.capture.cost_million": 30,
    "operation.years": 10,
    "finance.real_discount_rate": 0,
}
# The Coast pays $100 for each tonne, and wants more gallons than the site has.
STANDARD = [
    "$programme,division,share_of_division,benchmark_g_per_mj,usd_per_tonne,blendstock_g_per_mj,"
    "ethanol_mj_per_gal,blendstock_mj_per_gal",
    f"coast,1,1,90,100,100,{0.075 * 1055.056},120",
]


def risk(changes=None, prices=None, name=NAME):
    return plant_risk(name, draws=2, overrides=changes, prices_from=prices)


@pytest.fixture
def small(tmp_path):
    def load(changes=None, **more):
        tables = {
            name: lines and [line.replace("cheap_mill", "dry_mill") for line in lines]
            for name, lines in (TABLES | PLAIN | CAPTURE | more).items()
        }
        folder = write_small_case(tmp_path / "small", SETTINGS.replace("cheap_mill", "dry_mill"), **tables)
        return api.load_case(folder, overrides={"capture_sites.lead_years": 0} | (changes or {}))

    return load


@pytest.mark.parametrize(
    ("changes", "earned"),
    [
        ({}, [273] * 2 + [81.28] * 10),
        ({"capture.first_year": 2034}, [81.28] * 12),
        ({"capture.first_year": 2035}, []),  # Building begins in 2033, a year too late.
        ({"capture.last_45z_year": 2100}, [273] * 20),
        ({"capture.credit_45q": 0}, [273] * 2),
        # 45Q would be worth $81 less the mill's own $69 of 45Z, and then $81 less $20.
        ({"capture.extra_45z": 60}, [60] * 2 + [81.28] * 10),
        ({"capture.extra_45z": 60, "capture.own_45z": 0.0492}, [61.28] * 2 + [81.28] * 10),
        ({"capture.premium": 40, "capture.carbon_price": 20}, [333] * 2 + [141.28] * 10 + [60] * 8),
    ],
)
def test_each_year_has_one_credit_and_runs_only_if_it_pays(changes, earned):
    expected = sum(0.246 * (each - RUNNING) / 1.1 ** (2 + age) for age, each in enumerate(earned)) - CAPITAL
    result = risk(changes)
    assert result.npv_at_means == approx(expected)
    assert not (result.statements["credit_45z"] * result.statements["credit_45q"]).any()


def test_it_grows_with_the_mill():
    assert risk({"scale.nameplate_mgal": 150}).npv_at_means == approx(1.5 * risk().npv_at_means)


@pytest.mark.parametrize(
    ("changes", "tables", "earned"),
    [
        ({}, {}, 0.8 / 0.003),  # Capture takes 40 off a score of 50.
        (NO_45Z, {}, 85),
        (NO_45Z | {"capture_credit.usd_per_tonne": 41}, {}, 41),
        (NO_45Z | {"capture_credit.usd_per_tonne": 39}, {}, 39),
        (NO_45Z | {"capture_credit.last_start_year": 2029}, {}, 0),
        (NO_45Z, {"carbon_price": ["$usd_per_tonne", "20"]}, 105),
        (NO_45Z, {"clean_fuel_standards": STANDARD}, 185),
        # Every gallon is captured, so none has a premium. The mills' own rent is no cost of capture.
        (NO_45Z | {"capture_sites.reach_mgal": 2000}, {"clean_fuel_standards": STANDARD}, 85),
    ],
)
def test_it_gains_where_the_market_builds(small, changes, tables, earned):
    score = {"carbon_intensity.total_kg_per_mmbtu": 50, "carbon_intensity.land_use_kg_per_mmbtu": 0}
    results = api.project(small(changes | score, **tables))
    npv = risk(SMALL, plant_prices(results, "Belt")).npv_at_means
    assert npv == approx(10 * 0.3 * max(earned - 30, 0) - 30, rel=1e-5)
    assert (npv > 0) == (results.site_capacity_mgal.item() > 0)


def test_an_ensemble_carries_the_credits(small, tmp_path):
    design = 'format_version = 1\n[inputs.rate]\ntable = "capture_credit"\ncolumn = "usd_per_tonne"\n'
    design += 'source = "A test"\nscale = {distribution = "uniform", minimum = 0.5, maximum = 1.5}'
    (tmp_path / "design.toml").write_text(design)
    ensemble = api.run_ensemble(small(NO_45Z), tmp_path / "design.toml", draws=2, workers=1)
    result = risk(SMALL | {"operation.cost_factor": 1}, plant_prices(ensemble, 2))
    paid = ensemble.results.treasury_cost_musd.sum(("year", "division")) / 1.5
    assert result.npv == approx(3 * (paid.values[result.inputs["ensemble_draw"].astype(int)] - 30) - 30)


def test_a_plant_is_paid_its_premium_once(small):
    """The Coast would take 1,000 million gallons from the cleaner mills, which make 200."""
    capacity = [*PLAIN["capacity"], "2,dear_mill,2020,200"]
    scores = {
        f"carbon_intensity.{name}.total_kg_per_mmbtu": kg
        for name, kg in [("dry_mill", 50), ("dear_mill", 30)]
    }
    changes = scores | {"capture_sites.reach_mgal": 0, "growth_limits.growth_mgal": 0}
    changes["carbon_intensity.land_use_kg_per_mmbtu"] = 0
    prices = plant_prices(api.project(small(changes, capacity=capacity, clean_fuel_standards=STANDARD)), 2)
    for changes, per_gallon in [
        ({}, {"credit_45z": 0.4, "low_carbon_premium": 0.15, "credits": 0.55}),
        ({"credits.tax_credit": 0}, {"credits": 0.15}),
        ({"credits.claimed": False}, {"credits": 0}),
    ]:
        lines = risk({"dollar_year": 2030} | changes, prices, "dry-mill").statements
        gallons = lines["fuel_mgal"][-1] * lines["price_index"][-1]
        assert {name: lines[name][-1] / gallons for name in per_gallon} == approx(per_gallon, rel=1e-5)


def test_a_new_mill_earns_what_the_markets_does():
    lines = risk(prices=plant_prices(run(), 4), name="dry-mill").statements
    earned = (lines["credits"] / lines["price_index"])[2:] / lines["fuel_mgal"][2:]
    assert earned == approx(run().plant_earnings.sel(division=4, technology="new_dry_mill").values[:20])


def test_the_command_answers_from_a_case_and_its_file_runs_again(command, small, tmp_path):
    small()
    changes = [
        word for key, value in SMALL.items() if "first" not in key for word in ("--set", f"{key}={value}")
    ]
    prices = ("--prices-from", tmp_path / "small", "--division", "belt", "--first-year", 2030)
    said = command("plant", "risk", NAME, *changes, *prices, "--draws", 20, "--out", tmp_path / "out").out
    assert "Capture pays for a mill of 100 million gallons a year in Belt, if it opens in 2030" in said
    assert "typical plant, from public facts" in said
    again = command("plant", "risk", tmp_path / "out/plant.toml", *prices, "--draws", 20, "--json").json
    npv = pd.read_csv(tmp_path / "out/statements.csv")["present_value"].sum()
    assert again["npv_deterministic"] == approx(npv)
    assert again["present_values"]["finance"] == approx(0, abs=1e-9)


def test_a_run_stored_without_the_premium_says_so(small):
    results = api.project(small(NO_45Z, clean_fuel_standards=STANDARD))
    result = risk(SMALL, plant_prices(results.drop_vars(["plant_premium", "site_premium"]), 2))
    assert result.npv_at_means == approx(3 * 55 - 30)
    assert "without the states' premiums" in result.prices_from.notes[-1]


def test_what_it_cannot_answer_is_refused(small):
    results = api.project(small())
    no_parts = api.read_results(STEPPED.parents[1] / "runs/backcast.nc")
    for call, message in [
        (lambda: risk(SMALL, plant_prices(results, 1)), "no dry mill in Coast can reach"),
        (lambda: risk(None, plant_prices(no_parts, 4, int(no_parts.year[0]))), "can reach a CO2 well"),
        (lambda: risk(None, plant_prices(results, 2)), "and not 2028"),
        (lambda: risk(None, plant_prices(run(), 7, 2024)), "--first-year 2026 or later"),
        (
            lambda: risk({"capture.first_year": 2028}, plant_prices(run(), 4, 2030)),
            "It is 2028, and --first-year is 2030",
        ),
        (lambda: risk(None, plant_prices(STEPPED.parents[1] / "ensemble", 4, 2024)), "earlier release"),
        (lambda: plant_breakeven(NAME), "plant risk"),
        (lambda: cost_row(NAME), "no fuel's cost"),
        (lambda: risk({"fuel.price": 2}), "only what capture adds"),
        (lambda: risk({"costs.operating.per": "feedstock_unit"}), "no feedstock"),
        (lambda: risk({"costs.other.per": "tonne"}, name="dry-mill"), "Only a retrofit"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_retrofit_is_no_alternative_to_a_whole_plant(command):
    assert "not alternatives" in command("plant", "risk", NAME, "--draws", 2, "--against", "dry-mill").out
