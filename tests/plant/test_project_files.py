import tomllib

import numpy as np
import pytest

from nems_ethanol.errors import InputError
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.project import build_project
from nems_ethanol.plant.cashflow.project_files import load_project_file
from nems_ethanol.uncertainty.distributions import mean_of

SHIPPED = ("fast-pyrolysis", "dry-mill", "nrel-stover", "hydrolysis", "pyrolysis", "gasification")
FIXED = ("capital.schedule", "up_to_million", "fuel_share", "price_per", "cane.share", "sorghum.share")


def numbers(node, prefix=""):
    """Dotted key and value of every leaf, with a distribution as one leaf."""
    if isinstance(node, list | tuple):
        node = dict(enumerate(node, 1))
    if not isinstance(node, dict) or "distribution" in node:
        return {prefix[:-1]: node}
    return {
        key: value
        for name, child in node.items()
        for key, value in numbers(child, f"{prefix}{name}.").items()
    }


def breakeven(plant, draws):
    return bracketed_root(build_project(plant, draws, getattr(plant, "trend", None)))


@pytest.mark.parametrize("name", ["fast-pyrolysis", "hydrolysis"])
def test_any_number_can_be_a_distribution(name):
    plant = load_project_file(name)
    leaves = numbers(plant.model_dump())
    means = {key: float(values.mean()) for key, values in draw_inputs(plant, 50, 0).by_key.items()}
    certain = means | {"drawn_each_year": []}
    floats = {key: value for key, value in leaves.items() if isinstance(value, float)} | means
    tried = [key for key in floats if not any(part in key for part in FIXED) and key != "trend.shock"]
    assert len(tried) > 35
    for key in tried:
        low = floats[key] * 0.9 if floats[key] else 0.0
        spread = {
            "distribution": "uniform",
            "minimum": min(low, floats[key]),
            "maximum": max(low, floats[key]) or 0.1,
        }
        uncertain = load_project_file(name, None, certain | {key: spread})
        draws = draw_inputs(uncertain, 3, 0)
        prices = breakeven(uncertain, draws)
        # Acreage is planned on mean yields, so a drawn yield is not the same as a known one.
        if not (name == "hydrolysis" and key.endswith(("yield_gallons", "per_acre"))):
            known = load_project_file(name, None, certain | {key: float(draws.by_key[key][2])})
            assert prices[2] == pytest.approx(breakeven(known, Draws())[0]), key


@pytest.mark.parametrize("name", ["fast-pyrolysis", "hydrolysis"])
def test_yearly_inputs_differ_from_year_to_year(name):
    plant = load_project_file(name)
    leaves = numbers(plant.model_dump())
    spreads = {
        key: {"distribution": "normal", "mean": leaves[key] + 0.01, "sd": 1e-3}
        for key in plant.yearly_keys()
        if isinstance(leaves[key], float)
    }
    yearly = load_project_file(name, None, spreads | {"drawn_each_year": plant.yearly_keys()})
    draws = draw_inputs(yearly, 400, 0)
    assert all(draws.by_key[key].shape == (plant.operation.years, 400) for key in plant.yearly_keys())
    project = build_project(yearly, draws)
    assert np.ptp(project.gallons[-5:, 0]) > 0
    assert project.market_price == pytest.approx([mean_of(yearly.fuel.price)])
    assert bracketed_root(project).mean() == pytest.approx(
        breakeven(yearly.model_copy(update={"trend": None}), Draws())[0], rel=0.02
    )


@pytest.mark.parametrize("name", [*SHIPPED, "capture-retrofit"])
def test_every_shipped_number_has_a_source(name):
    document = tomllib.loads(shipped_files("plants")[name].read_text(encoding="utf-8"))
    sources = document.pop("sources")
    keys = [
        key
        for key in numbers(document)
        if "." in key and not key.endswith((".name", ".unit", ".per", ".cost_row", ".market"))
    ]
    uncovered = [key for key in keys if not any(f"{key}.".startswith(f"{source}.") for source in sources)]
    assert uncovered == []
    assert all(any(key.startswith(source) for key in numbers(document)) for source in sources)


@pytest.mark.parametrize(
    ("name", "changes", "key", "words"),
    [
        ("dry-mill", {"capital.schedule": [0.5, 0.6]}, "capital.schedule", "sum to 1.1"),
        ("dry-mill", {"capital.schedule": [0.25] * 4}, "capital.schedule", "past the first operating year"),
        ("dry-mill", {"loan.years": 21}, "loan.years", "outlasts"),
        ("dry-mill", {"loan.rate": 7.5}, "loan.rate", "at most 1"),
        ("dry-mill", {"operation.years": 101}, "operation.years", "100"),
        ("dry-mill", {"fuel.yield_gallons.mode": 4}, "fuel.yield_gallons", "outside its range"),
        ("dry-mill", {"fuel.price_path": [1, 2]}, "fuel.price_path", "20 years"),
        (
            "dry-mill",
            {"capital.assets.plant.depreciation_years": 8},
            "capital.assets.plant",
            "no 8-year class",
        ),
        ("dry-mill", {"drawn_each_year": ["loan.rate"]}, "drawn_each_year", "feedstock.price"),
        ("dry-mill", {"costs.other.prise": 1}, "costs.other.prise", "Did you mean 'price'"),
        ("dry-mill", {"coproducts.corn_oil.fuel_share": 0.1}, "coproducts.corn_oil", "gallon"),
        (
            "nrel-stover",
            {"capital.add_ons.piping.of": "inside"},
            "capital.add_ons.piping.of",
            "'inside_limits'",
        ),
        ("nrel-stover", {"capital.groups.direct.5": "pipng"}, "capital.groups.direct", "mean 'piping'"),
        ("nrel-stover", {"upkeep.maintenance.of": "boilr"}, "upkeep.maintenance.of", "mean 'boiler'"),
        ("nrel-stover", {"capital.add_ons.piping.of": "direct"}, "capital", "depends on itself"),
        ("nrel-stover", {"capital.groups.boiler": ["storage"]}, "capital", "more than one"),
        ("nrel-stover", {"capital.add_ons.piping.depreciation_years": 8}, "capital.add_ons.piping", "8-year"),
        ("nrel-stover", {"costs.lime.price_per": 0}, "costs.lime.price_per", "greater than"),
        ("hydrolysis", {"feedstock.crops.cane.share": 0.6}, "feedstock.crops", "sum to 0.9"),
        ("hydrolysis", {"tax.brackets.2.up_to_million": 50}, "tax.brackets", "out of order"),
        (
            "dry-mill",
            {"correlation": {"keys": ["costs.other.price", "loan.rate"], "matrix": [[1, 0], [0, 1]]}},
            "correlation.keys",
            "not a distribution",
        ),
        (
            "hydrolysis",
            {
                "correlation.keys": ["fuel.price", "feedstock.crops.cane.yield_tons_per_acre"],
                "correlation.matrix": [[1, 0], [0, 1]],
            },
            "fuel.price",
            "each year",
        ),
    ],
)
def test_impossible_plants_are_refused_by_key(name, changes, key, words):
    with pytest.raises(InputError) as caught:
        load_project_file(name, None, changes)
    (problem,) = caught.value.problems
    assert problem.key == key
    assert words in str(problem)
