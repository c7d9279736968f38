import json
import math
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from nems_ethanol.errors import InputError
from nems_ethanol.files.settings import read_toml
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.plant.siting.site_costs import crop_supply, least_cost_plant
from nems_ethanol.plant.siting.size import plant_size
from nems_ethanol.plant.siting.technology import SizeCurve

TURBINE = "unpressurized-gas-turbine"


@pytest.mark.parametrize("site", ["iowa-2000", "iowa-2020", "brazil"])
@pytest.mark.parametrize("technology", shipped_files("technologies"))
def test_closed_form_and_numerical_optimum_agree(site, technology):
    plant = plant_size(site, technology)
    assert plant.solution == "closed form"
    assert plant.curve.numerical_capacity() == pytest.approx(plant.capacity, rel=1e-5)
    assert plant.curve.total(plant.within_one_percent) == pytest.approx(1.01 * plant.unit_cost)
    assert plant.within_one_percent[0] < plant.capacity < plant.within_one_percent[1]


@settings(max_examples=40)
@given(st.floats(0.02, 2), st.floats(0.01, 1), st.floats(-1.5, -0.3), st.none() | st.floats(1, 100))
def test_they_agree_for_any_site_bounded_or_not(rate, density, exponent, radius):
    overrides = {
        "haul.cost_per_tonne_km": rate,
        "land.planting_density": density,
        "land.catchment_radius_km": radius,
        "technology.capital.exponent": exponent,
    }
    plant = plant_size("brazil", "ethanol", overrides)
    assert plant.curve.numerical_capacity() == pytest.approx(plant.capacity, rel=1e-5)


def test_efficiency_and_operating_cost_that_vary_with_size():
    def cents(megawatts):  # Eq. G-6 and its capital and operating terms, for Brazil.
        efficiency = 0.4 - 0.3 * megawatts**-0.4
        radius = math.sqrt(megawatts * 3.6 * 6570 / (18.44 * efficiency) / (863.14 * 0.8 * math.pi))
        feedstock = 0.0036 / (18.44 * efficiency) * (25.121 + 0.2 * 1.25 * 2 / 3 * radius)
        capital = 0.11 / 6570 * (1200 + 47198 * megawatts**-1.53)
        return 100 * (feedstock + capital + 0.005 + 0.03 * megawatts**-0.5)

    overrides = {
        "technology.efficiency": {"offset": 0.4, "coefficient": -0.3, "exponent": -0.4},
        "technology.operating_cost": {"offset": 0.005, "coefficient": 0.03, "exponent": -0.5},
    }
    plant, expected = plant_size("brazil", TURBINE, overrides), minimize_scalar(cents, bounds=(10, 2000))
    assert plant.solution == "numerical"
    assert (plant.capacity, plant.unit_cost) == pytest.approx((expected.x, expected.fun), rel=1e-4)


@pytest.mark.parametrize("method", ["disc", "soils"])
def test_a_bounded_catchment_caps_the_plant(method):
    plant = plant_size("iowa-2020", "ethanol", {"method": method, "land.catchment_radius_km": 10})
    tonnes = math.pi * 100 * 94 * 0.78 * (0.1164 * 14.8 + 0.6446 * 14.2 + 0.239 * 13.1)
    assert plant.limited_by_land
    assert plant.capacity == pytest.approx(tonnes * 18.44 * 0.4 / 7884)
    assert plant.within_one_percent[1] == pytest.approx(plant.capacity)


def test_a_capital_curve_passes_through_its_points():
    curve = SizeCurve(offset=100, points=((40, 300), (10, 500)))
    assert curve.terms() == pytest.approx((100, 400 * math.sqrt(10), -0.5))
    assert SizeCurve(offset=100, points=curve.points, scale_to=(160, 100)).at([10, 40]) == pytest.approx(
        [250, 150]
    )


def test_a_technology_is_brought_to_the_dollars_of_the_site():
    base = plant_size("brazil", "ethanol")
    doubled = {"dollar_year": 2024, "price_index.2024": 2 * 65.5567}
    doubled |= {"haul.fixed_cost_per_tonne": 2.5, "haul.cost_per_tonne_km": 0.4}
    plant = plant_size("brazil", "ethanol", doubled)
    assert (plant.capacity, plant.unit_cost) == pytest.approx((base.capacity, 2 * base.unit_cost))
    assert plant.capital_million == pytest.approx(2 * base.capital_million)


@pytest.mark.parametrize(
    ("site", "technology", "expected"),
    [
        ("iowa-2000", "pressurized-gas-turbine", (246, "MW", 6.6, "cents/kWh")),
        ("brazil", "methanol", (8300, "GJ/h", 8.4, "$/GJ")),
    ],
)
def test_json_is_in_the_units_of_the_paper(command, site, technology, expected):
    result = command("plant", "size", site, "--technology", technology, "--json").json
    assert (result["capacity"], result["unit_cost"]) == pytest.approx(expected[::2], rel=0.03)
    assert (result["capacity_unit"], result["unit_cost_unit"]) == expected[1::2]
    assert sum(result["cost_terms"].values()) == pytest.approx(result["unit_cost"])


@pytest.mark.filterwarnings("error")
def test_out_writes_curves_and_sweeps(command, tmp_path):
    words = ["--set", "description=<script>alert(1)</script>", "--out", tmp_path / "study"]
    outcome = command("plant", "size", "iowa-2020", "--technology", TURBINE, *words)
    assert re.search(r"Least cost: [\d.]+ cents/kWh at \d+ MW, in 1994 dollars", outcome.out)
    record = json.loads((tmp_path / "study" / "size.json").read_text())
    assert record["inputs"]["site"]["carrying_charge"]["electricity"]["debt_share"] == 0.46
    curve = pd.read_csv(tmp_path / "study" / "cost_curve.csv")
    assert curve["unit_cost"].min() == pytest.approx(record["unit_cost"])
    sizes = pd.read_csv(tmp_path / "study" / "sensitivity.csv").set_index(["input", "value"])["capacity"]
    # Eq. 4.3-9: twice the haul rate, or a quarter of the land, doubles B; rent leaves it alone.
    halved = record["capacity"] * 2 ** (1 / (-1.53 - 0.5))
    assert [sizes["haul cost", 0.36], sizes["planting density", 0.235]] == pytest.approx([halved] * 2)
    assert sizes["land rent change", 50] == pytest.approx(record["capacity"])
    assert "<script>alert(1)" not in (tmp_path / "study" / "report.html").read_text(encoding="utf-8")


def test_a_crop_file_is_found_beside_its_site(tmp_path):
    crop = shipped_files("crops")["eucalyptus"].read_text().replace("= 59.3", "= 118.6")
    (tmp_path / "trees.toml").write_text(crop)
    site = shipped_files("sites")["brazil"].read_text().replace('"eucalyptus"', '"trees.toml"')
    (tmp_path / "mine.toml").write_text(site)
    expected = plant_size("brazil", "ethanol").capacity * 2 ** (0.5 / 1.22)
    assert plant_size("mine.toml", "ethanol", beside=tmp_path).capacity == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("crop=swichgrass", "Did you mean 'switchgrass'"),
        ("land.road_facter=1.3", "Did you mean 'road_factor'"),
        ("land.soil_shares={LCC5=1}", "no soil 'LCC5'"),
        ("land.soil_shares.LCC2=0.5", "add up to 1.384"),
        ("land={}", "needs land.road_factor"),
        ("method=raster", "needs a [raster] section"),
        ("dollar_year=2024", "Add a price index for 2024"),
        ("haul.cost_per_tonne_km=0", "haul.cost_per_tonne_km"),
        ("carrying_charge={electricity=0.1}", "carrying_charge.fuel"),
        ("carrying_charge.fuel=15", "less than 1"),
        ("carrying_charge.electricity.debt_share=0.95", "add up to more than 1"),
        ("technology.efficiency=40", "not an efficiency"),
        ("technology.efficiency=high", "Give a number"),
        ("technology.capital=200000", "must fall with size"),
        ("technology.capital={offset=9,points=[[1,20],[2,30]]}", "do not approach the offset"),
        ("technology.capital={offset=9,points=[[1,20],[1,30]]}", "same capacity"),
        ("technology.capital.points=[[1,20],[2,10]]", "either coefficient and exponent, or points"),
        ("technology.capital.coefficient=1e-9", "no minimum"),
        ("technology.efficiency={offset=0.4,coefficient=-9,exponent=-0.01}", "No size of plant"),
    ],
)
def test_bad_input_is_named(command, change, words):
    outcome = command("plant", "size", "iowa-2020", "--technology", "ethanol", "--set", change)
    assert outcome.status == 2
    assert words in outcome.err


def test_an_unknown_site_and_technology_are_both_reported(command):
    outcome = command("plant", "size", "iowa2020", "--technology", "etanol", "--json")
    assert [each["mend"] for each in outcome.json["problems"]] == [
        "Did you mean 'iowa-2020'?",
        "Did you mean 'ethanol'?",
    ]


@pytest.mark.parametrize("folder", ["sites", "crops", "technologies"])
def test_every_shipped_figure_has_a_source(folder):
    def figures(table, prefix=""):
        for key, value in table.items():
            if isinstance(value, dict):
                yield from figures(value, f"{prefix}{key}.")
            elif not isinstance(value, str) and key != "dollar_year":
                yield f"{prefix}{key}."

    for path in shipped_files(folder).values():
        document = read_toml(path)
        sourced = tuple(f"{key}." for key in document["sources"])
        assert [key for key in figures(document) if not key.startswith(sourced)] == []


def test_least_cost_plant_in_market_units():
    plant = least_cost_plant("brazil", "ethanol")
    # By hand, from 4,418 GJ/h, 0.089504 GJ a gallon, 17.478 MMBtu a tonne and a radius of 46.66 km.
    assert plant.dollar_year == 1994
    assert plant.capacity_mgal == pytest.approx(4418 * 7884 / 0.089504 / 1e6, rel=1e-3)
    capital = (180_000 + 16_103_000 * 4418**-0.72) / 7884 * 0.089504
    assert plant.capital_per_annual_gallon == pytest.approx(capital, rel=1e-3)
    assert plant.operating_cost_per_gallon == pytest.approx(2.29 * 0.089504, rel=1e-3)
    assert plant.gallons_per_dry_ton == pytest.approx(18.44 * 0.90718 * 0.4 / 0.089504, rel=1e-3)
    assert plant.haul_cost_per_mmbtu == pytest.approx((1.25 + 0.25 * 2 / 3 * 46.66) / 17.478, rel=1e-3)
    assert plant.farm_gate_cost_per_mmbtu == pytest.approx((25.1 - 1.25) / 17.478, rel=2e-3)


def test_the_market_takes_only_ethanol():
    with pytest.raises(InputError, match="makes methanol"):
        least_cost_plant("brazil", "methanol")


def test_crop_supply_in_market_units():
    crop = crop_supply("switchgrass")
    soil = crop.soils[1]
    # Table 2.2-1 is in 1994 dollars, which are 1.0213 times those of the file.
    assert (crop.dollar_year, soil.name) == (1993, "LCC3")
    assert soil.farm_gate_cost_per_mmbtu == pytest.approx(51.28 / 1.0213 / 17.478, rel=0.005)
    assert soil.mmbtu_per_acre == pytest.approx(11.1 * 17.478 / 2.471, rel=0.005)
    assert soil.land_share == pytest.approx(53_830 / 183_728, rel=1e-3)
    assert crop.haul_cost_per_mmbtu == pytest.approx((3.03 + 0.18 * 26.8) / 0.9 / 1.0213 / 17.478, rel=1e-3)
    with pytest.raises(InputError, match="typical_haul_cost_per_tonne"):
        crop_supply("switchgrass", overrides={"typical_haul_cost_per_tonne": None})
