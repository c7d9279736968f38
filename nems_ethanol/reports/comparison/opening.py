"""How a comparison opens: what the run is, its means and totals over ten years, and a chart."""

import numpy as np

from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.comparison.blocks import levels_panel
from nems_ethanol.reports.comparison.change_tables import change_text, level_text, title_of, unit_of
from nems_ethanol.reports.comparison.story import (
    difference,
    period_of,
    shortage_text,
    unmoved_text,
    what_it_is,
)
from nems_ethanol.reports.comparison.subjects import SUBJECTS, subject_is
from nems_ethanol.reports.names import capitalised
from nems_ethanol.reports.page import Block, Panel, TextTable
from nems_ethanol.reports.prose import listed
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import NET_COST, PUMP, QUOTED, Conclusion, conclusions
from nems_ethanol.results.compare.peaks import peaks
from nems_ethanol.results.compare.runs import ComparedRun

_VOLUMES = ("consumption_mgal", "production_mgal", "exports_mgal", "cellulosic_mgal", "biomass_diesel_mgal")
_PRICES = ("delivered_price", "corn_price", "rin_price", PUMP)
_TOTALS = ("treasury_cost_musd", NET_COST, "emissions_mt")
_VOLUMES_NAMED = 2
_HIDDEN = 3  # Times the mean.
# By the input that calls for each.
_CAUTIONS = {
    "gasoline_demand.demand_mgal": (
        "Drivers buy a different amount of fuel, whose worth to them is not counted."
    ),
    "corn_market.usd_per_bu": (
        "Corn's baseline price is changed and the crop is not, so that is a transfer and no real cost or "
        "saving. It moves the net cost to the US only by what foreign buyers pay."
    ),
    "credits.blender_usd_per_gal": (
        "The price of ethanol is net of the blender credit, so it is not what plants are paid."
    ),
}
UNSIGNED_NOTE = (
    "A change in brackets is too small to be given a sign: the steps of the curves could explain it."
)


def opening(comparison: Comparison, scenario: ComparedRun) -> list[str]:
    """A paragraph on what the run is, and one on what it changes."""
    if not peaks(comparison.base, scenario):
        return [what_it_is(comparison, scenario), unmoved_text(comparison, scenario)]
    memo, at = comparison.memo, [each is scenario for each in comparison.scenarios].index(True)
    summed = memo.scenarios[at]
    found, differing = conclusions(memo.base, summed), {change.input for change in scenario.inputs}
    changes = (
        shortage_text(memo, summed),
        _means(memo, found),
        _hidden_peak(comparison, scenario, found),
        *(caution for name, caution in _CAUTIONS.items() if name in differing),
    )
    return [what_it_is(comparison, scenario), " ".join(filter(None, changes))]


def _hidden_peak(comparison: Comparison, scenario: ComparedRun, found: dict[str, Conclusion]) -> str:
    """On the largest change, if it is so brief or so late that the means say little of it."""
    moved = [peak for peak in peaks(comparison.base, scenario) if peak.figure in (*_VOLUMES, *_PRICES)]
    peak = max(moved, key=lambda peak: peak.size, default=None)
    if peak is None or abs(peak.change) < _HIDDEN * abs(found[peak.figure].change):
        return ""
    amount = difference(peak.change, SUBJECTS[peak.figure][1])
    return f"The means hide a larger change: in {peak.year}, {subject_is(peak.figure)} {amount}."


def _means(comparison: Comparison, found: dict[str, Conclusion]) -> str:
    period = period_of(comparison)
    signed = [name for name, each in found.items() if each.sign]
    if not set(signed) & {*_VOLUMES, *_PRICES, *_TOTALS}:
        return f"No main volume, price or cost changes clearly {period}."

    def told(names: list[str], of_all: bool = False) -> str:
        amounts = {name: found[name].total if of_all else found[name].change for name in names}
        return listed(
            [f"{subject_is(name)} {difference(amounts[name], SUBJECTS[name][1])}" for name in names]
        )

    volumes = sorted((name for name in _VOLUMES if name in signed), key=lambda name: -abs(found[name].change))
    prices, totals = ([name for name in names if name in signed] for names in (_PRICES, _TOTALS))
    unsigned = [SUBJECTS[name][0] for name in (*_VOLUMES[:2], *_PRICES, *_TOTALS) if name not in signed]
    means = [told(names) for names in (volumes[:_VOLUMES_NAMED], prices) if names]
    when = (
        f"In an average year of {year_spans(comparison.years)}"
        if len(comparison.years) > 1
        else capitalised(period)
    )
    sentences = [f"{when}, {text}" if at == 0 else capitalised(text) for at, text in enumerate(means)]
    sentences += [f"In all {period}, {told(totals, of_all=True)}"] * bool(totals)
    sentences += [f"There is no clear change in {listed(unsigned, 'or')}"] * bool(unsigned)
    return f"{'. '.join(sentences)}. Money is in {comparison.dollar_year} dollars."


def quoted_change(name: str, conclusion: Conclusion) -> str:
    text = change_text(name, conclusion.change)
    return text if conclusion.sign or text[0] not in "+-" else f"({text})"


def opening_chart(comparison: Comparison) -> Panel:
    return levels_panel(comparison, ("production_mgal", "delivered_price"))


def opening_table(comparison: Comparison) -> list[Block]:
    memo = comparison.memo
    by_run = [conclusions(memo.base, each) for each in memo.scenarios]
    has_totals = len(by_run) == 1 and len(memo.years) > 1
    rows = []
    for name in QUOTED:
        first, changes = by_run[0][name], [quoted_change(name, each[name]) for each in by_run]
        total = "" if np.isnan(first.total) else change_text(name, first.total)
        total = f"({total})" if total and changes[0].startswith("(") else total
        level = "" if np.isnan(first.base) else level_text(name, first.base)
        rows.append([title_of(name), unit_of(name, memo), level, *changes, *[total] * has_totals])
    runs = ["Change"] if len(by_run) == 1 else [each.run.name for each in memo.scenarios]
    columns = [
        f"Mean a year, {year_spans(memo.years)}",
        "Unit",
        "Base",
        *runs,
        *["Total change"] * has_totals,
    ]
    has_brackets = any(cell.startswith("(") for row in rows for cell in row[3:])
    return [TextTable(columns, rows, left=2), *[UNSIGNED_NOTE] * has_brackets]
