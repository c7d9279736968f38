"""What a comparison says of one region: its plants, its growers and its drivers."""

from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.comparison.blocks import run_control, runs_table
from nems_ethanol.reports.comparison.change_tables import change_text, level_text, unit_of
from nems_ethanol.reports.comparison.opening import opening_chart
from nems_ethanol.reports.comparison.story import FARM_PROGRAMMES, difference, period_of, what_it_is
from nems_ethanol.reports.page import Block, TextTable, number
from nems_ethanol.reports.prose import usd_millions
from nems_ethanol.reports.run.plants import PLANTS_NOTE
from nems_ethanol.reports.run.state_map import state_map
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import PUMP
from nems_ethanol.results.compare.region import (
    PLANT_KEYS,
    REGIONAL,
    output_step,
    plant_changes,
    regional_gains,
)
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.figures import FIGURES, place_names

PLANTS_NAMED = 3
_SOME_MUSD, _SOME_MGAL = 0.05, 0.05
_OF_PLANTS = {
    "production_mgal": ("Output (million gal/yr)", 1),
    "margin": ("Margin (USD/gal)", 3),
    "credit_45z": ("45Z (USD/gal)", 3),
    "margin_musd": ("Margin in all (million USD/yr)", 1),
}
_TOO_SMALL = "no more than the curves' steps could explain"


def region_name(comparison: Comparison) -> str:
    return place_names(comparison.base.results)[comparison.terms.place]


def region_story(comparison: Comparison, scenario: ComparedRun) -> list[str]:
    """A paragraph each on what differs, and on the region's plants, growers and drivers."""
    means = f"These are means a year {period_of(comparison)}, in {comparison.dollar_year} dollars."
    gains = regional_gains(scenario, comparison.terms.place)
    return [
        f"{what_it_is(comparison, scenario)} {means}",
        _plants(comparison, scenario, gains["plants"]),
        _growers(comparison, scenario, gains["growers"]),
        _drivers(comparison, scenario, gains["drivers"]),
    ]


def region_paragraphs(comparison: Comparison) -> list[str]:
    return [
        f"{each.run.name}: " * (at == 0 and len(comparison.scenarios) > 1) + text
        for each in comparison.scenarios
        for at, text in enumerate(region_story(comparison, each))
    ]


def _gain(comparison: Comparison, gains: Floats, doubt: float) -> str:
    """`doubt` is the most that a step of the curves could give or take in a year."""
    if np.abs(gains).max() < _SOME_MUSD:
        return "neither gain nor lose"
    if np.abs(gains).max() <= doubt:
        return f"gain or lose {_TOO_SMALL} ({usd_millions(doubt)} a year)"
    mean, best, worst = gains.mean(), int(gains.argmax()), int(gains.argmin())
    text = f"{'gain' if mean > 0 else 'lose'} {usd_millions(abs(mean))} a year"
    # A short shock is real though its mean is small, but a mean of gains and losses may be only noise.
    if abs(mean) <= doubt and np.abs(gains).sum() > 2 * abs(gains.sum()):
        text = "come out about even"
    extremes = [
        f"largest {noun} is {usd_millions(abs(gains[at]))} (in {comparison.years[at]})"
        for noun, at, sign in (("gain", best, 1), ("loss", worst, -1))
        if sign * gains[at] > max(doubt, np.abs(gains).max() / 4)
    ]
    return text if len(gains) == 1 else f"{text}. Their {' and their '.join(extremes)}"


def _moved(changes: Floats, step: Floats | float, unit: str) -> str:
    if not np.round(changes, 4).any():
        return "unchanged"
    if (np.abs(changes) <= step * (1 + 1e-6)).all():
        return "within a step of the curves"
    return difference(float(changes.mean()), unit)


def _plants(comparison: Comparison, scenario: ComparedRun, gains: Floats) -> str:
    place, name, base = comparison.terms.place, region_name(comparison), comparison.base
    if max(run.figures["capacity_mgal"][place].max() for run in (base, scenario.run)) < _SOME_MGAL:
        return f"{name} has no ethanol plants in either run."
    made, step = base.figures["production_mgal"][place], scenario.steps["delivered_price"]
    output = _moved(scenario.changes["production_mgal"][place], output_step(base, place), "million gallons")
    margin = _moved(scenario.changes["plant_margin"][place], step, "a gallon")
    text = (
        f"Ethanol plants in {name} {_gain(comparison, gains, float((step * made).mean()))}. Their output, "
        f"{number(made.mean(), 0)} million gallons in the base, is {output}, and their margin is {margin}."
    )
    if comparison.have_plants and comparison.division and np.abs(gains).max() > (step * made).mean():
        table = plant_changes(base, scenario)
        table = table[table["division"] == comparison.division.number]
        largest = table.loc[table["margin_musd"].abs().nlargest(PLANTS_NAMED).index]
        named = [
            f"{plant} ({'+' if change > 0 else '-'}{usd_millions(abs(change))})"
            for plant, change in zip(largest["plant"], largest["margin_musd"], strict=True)
            if abs(change) >= _SOME_MUSD
        ]
        text += (
            f" By estimates from public facts, the yearly margin changes most at {'; '.join(named)}."
            * bool(named)
        )
    return text


def _growers(comparison: Comparison, scenario: ComparedRun, gains: Floats) -> str:
    name, base = region_name(comparison), comparison.base
    surplus, step = base.figures["grower_surplus_musd"], scenario.steps["corn_price"]
    if not (surplus[comparison.terms.place].any() or gains.any()):
        return f"{name} has no growers of corn or biomass in the model."
    share = surplus[comparison.terms.place].sum() / (surplus[NATION].sum() or 1.0)
    doubt = abs(share) * float(
        (step * np.nan_to_num(base.figures["corn_production_million_bu"][NATION])).mean()
    )
    price = _moved(scenario.changes["corn_price"][NATION], step, "a bushel")
    return (
        f"Growers in {name} {_gain(comparison, gains, doubt)}. The corn price is {price}. {FARM_PROGRAMMES}"
    )


def _drivers(comparison: Comparison, scenario: ComparedRun, gains: Floats) -> str:
    place, step = comparison.terms.place, scenario.steps[PUMP]
    doubt = float((step * comparison.base.figures["gasoline_mgal"][place]).mean())
    pump = _moved(scenario.changes[PUMP][place], step, "a gallon")
    use = _moved(scenario.changes["consumption_mgal"][place], _SOME_MGAL, "million gallons")
    is_thinner = gains.mean() < 0 and scenario.changes[PUMP][place].mean() < 0
    is_thinner &= scenario.changes["ethanol_percent"][place].mean() > 0
    return (
        f"Drivers in {region_name(comparison)} {_gain(comparison, gains, doubt)}. Gasoline at the pump is "
        f"{pump}, and the use of ethanol there is {use}."
        + " A gallon with more ethanol holds less energy, so they buy more gallons."
        * bool(is_thinner)
    )


def region_table(comparison: Comparison) -> TextTable:
    """Without the figures that the region lacks in every run."""
    place = comparison.terms.place
    has_plants = any(run.figures["capacity_mgal"][place].any() for run in comparison.runs)
    rows = [
        [
            FIGURES[name].title,
            unit_of(name, comparison),
            level_text(name, comparison.base.figures[name][place].mean()),
            *(change_text(name, each.changes[name][place].mean()) for each in comparison.scenarios),
        ]
        for name in REGIONAL[0 if has_plants else REGIONAL.index("grower_surplus_musd") :]
        if any(run.figures[name][place].round(FIGURES[name].decimals).any() for run in comparison.runs)
    ]
    return runs_table(comparison, ["Mean a year", "Unit", "Base"], rows)


def region_blocks(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = [*region_paragraphs(comparison)]
    blocks += [opening_chart(comparison), region_table(comparison)]
    for scenario in comparison.scenarios if comparison.have_plants and comparison.division else ():
        table = plant_changes(comparison.base, scenario)
        table = table[table["division"] == comparison.base.case.divisions[comparison.terms.place - 1].number]
        rows = [
            [
                row["plant"],
                *(
                    "" if np.isnan(row[name]) else number(row[name], places, True)
                    for name, (_, places) in _OF_PLANTS.items()
                ),
            ]
            for row in table.sort_values("margin_musd", key=abs, ascending=False).to_dict("records")
        ]
        columns = ["Plant", *(title for title, _ in _OF_PLANTS.values())]
        blocks += [
            f"{scenario.run.name}, each plant's mean change. {PLANTS_NOTE}",
            TextTable(columns, rows),
        ] * bool(rows)
    return blocks


def region_record(comparison: Comparison) -> dict[str, Any]:
    """What `comparison.json` holds under `division`."""
    place = comparison.terms.place
    return {
        "name": region_name(comparison),
        "scenarios": [
            {
                "scenario": each.run.name,
                "sentences": region_story(comparison, each),
                "mean_gain_musd": {party: gain.mean() for party, gain in regional_gains(each, place).items()},
                "mean_difference": {
                    name: by[place].mean() for name, by in each.changes.items() if len(by) > 1
                },
            }
            for each in comparison.scenarios
        ],
    }


def map_blocks(comparison: Comparison) -> list[Block]:
    base, scenarios, of_plants = comparison.base.results, comparison.scenarios, {}
    if comparison.have_plants:
        listed_plants = list(zip(*(base[f"plants_{key}"].values.tolist() for key in PLANT_KEYS), strict=True))
        tables = [
            plant_changes(comparison.base, each).set_index(PLANT_KEYS).reindex(listed_plants)
            for each in scenarios
        ]
        of_plants = {
            title: (np.nan_to_num([table[name].to_numpy(float) for table in tables]), decimals)
            for name, (title, decimals) in _OF_PLANTS.items()
        }
    means = {
        name: np.column_stack([each.changes[name].mean(axis=1) for each in scenarios]) for name in FIGURES
    }
    has_plants = np.any([run.figures["capacity_mgal"][1:].any(axis=1) for run in comparison.runs], axis=0)
    return state_map(
        base, means, run_control(comparison), of_plants, has_plants, comparison.dollar_year, True
    )
