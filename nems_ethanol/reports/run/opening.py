"""How a run's report opens: what was run, ten years' means and totals, and the main charts."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.part import MONEY, VOLUME
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.page import Block, Panel, Tiles, number
from nems_ethanol.reports.prose import counted, usd, usd_millions
from nems_ethanol.reports.run.story import SOME_MGAL, short_years
from nems_ethanol.results.figures import FIGURES
from nems_ethanol.results.memo_years import memo_years

_TILES = (
    *("production_mgal", "consumption_mgal", "exports_mgal", "treasury_cost_musd"),
    *("plant_gate_price", "delivered_price", "rin_price", "corn_price"),
)


def opening_blocks(
    results: xr.Dataset, case: Case, figures: Mapping[str, Floats], charts: Panel
) -> list[Block]:
    years = memo_years(case.years)
    chosen = np.isin(case.years, years)
    national = {name: figures[name][NATION, chosen] for name in _TILES}
    short = short_years(results)
    span = "those years" + ", which the charts shade" * (not chosen.all())
    sentences = [
        *_extremes(national, years, bool(short[chosen].any())),
        f"Below are the nation's means and undiscounted totals for {span}."
        if len(years) > 1
        else f"Below are the nation's figures for {years[0]}.",
        *["Demand is met in every division and year."] * (not short.any()),
        *["A scenario's own effect takes a comparison of two runs."] * bool(case.scenarios),
        *[f"The inputs have {counted(len(case.warnings), 'warning')}, below."] * bool(case.warnings),
    ]
    return [
        *(f"Scenario {name}: {text.strip().rstrip('.')}." for name, text in case.descriptions.items()),
        " ".join(sentences),
        Tiles([_tile(name, values, results.attrs["dollar_year"]) for name, values in national.items()]),
        charts if chosen.all() else _shaded(charts, years),
    ]


def _extremes(national: Mapping[str, Floats], years: list[int], is_short: bool) -> list[str]:
    """The ends of the ten years would hide a drought between them. A shortage's price is only a penalty."""

    def sentence(subject: str, values: Floats, quoted: Callable[[float], str], unit: str) -> str:
        first, second = sorted((values.argmin(), values.argmax()))
        start, end = quoted(values[first]), quoted(values[second])
        if start == end:
            return f"{subject} stays at {start} {unit}."
        ends = ("low", "high") if values[first] < values[second] else ("high", "low")
        return (
            f"{subject} has a {ends[0]} of {start} {unit} in {years[first]} "
            f"and a {ends[1]} of {end} in {years[second]}."
        )

    made, price = national["production_mgal"], national["plant_gate_price"]
    if len(years) == 1:
        return []
    subject = f"In {year_spans(years)}, production"
    told = [sentence(subject, made, lambda mgal: f"{number(mgal, 0)} million", "gallons")]
    if not is_short and made.min() >= SOME_MGAL:
        told.append(sentence("The plant-gate price", price, usd, "a gallon"))
    return told


def _tile(name: str, values: Floats, dollar_year: int | str) -> tuple[str, str, str]:
    figure, total = FIGURES[name], values.sum()
    note = figure.unit_in(dollar_year)
    if len(values) > 1 and figure.unit == MONEY:
        note += f"\n{usd_millions(total)} in all"
    elif len(values) > 1 and figure.unit == VOLUME:
        gallons = f"{number(total / 1000, 1)} billion" if total >= 999.5 else f"{number(total, 0)} million"
        note += f"\n{gallons} gal in all"
    return figure.title, number(values.mean(), min(figure.decimals, 2)), note


def _shaded(charts: Panel, years: list[int]) -> Panel:
    band = {
        **{"type": "rect", "x0": years[0] - 0.5, "x1": years[-1] + 0.5, "yref": "paper", "y0": 0, "y1": 1},
        **{"layer": "below", "fillcolor": "#0000000f", "line": {"width": 0}},
    }
    views = [replace(view, layout=view.layout | {"shapes": [band]}) for view in charts.views]
    return replace(charts, views=views)
