"""The tables of peaks, of years and of totals. The terminal and the report print the same cells."""

from collections.abc import Sequence

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.page import TextTable, number
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import PUMP, QUOTED
from nems_ethanol.results.compare.peaks import HEADLINE, peaks
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.compare.totals import DISCOUNTED, SUMMED, total_unit
from nems_ethanol.results.figures import FIGURES

_KNOWN = FIGURES | QUOTED
PUMP_NOTE = (
    "The change at the pump is that in the wholesale cost of a gallon of finished gasoline, with its RINs "
    "and credits, if all of it is passed on to drivers."
)
STEP_NOTE = (
    "Supply and demand come in steps, so a price can move by one step for no economic reason. The sentences "
    "and the largest changes give no sign to a change so small."
)
YEARLY = (
    *(PUMP, "delivered_price", "rin_price", "production_mgal", "emissions_mt"),
    *("treasury_cost_musd", "net_cost_musd"),
)


def change_text(name: str, change: float) -> str:
    """The change at the pump is in cents, as it is quoted."""
    if name == PUMP:
        return number(100 * change, 2, signed=True)
    return number(change, _KNOWN[name].decimals, signed=True)


def level_text(name: str, level: float) -> str:
    return change_text(name, level).lstrip("+")


def input_amount(value: object) -> str:
    if isinstance(value, float):
        return number(value, 0) if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)


def title_of(name: str) -> str:
    return "Gasoline at the pump" if name == PUMP else _KNOWN[name].title


def unit_of(name: str, comparison: Comparison) -> str:
    dollars = comparison.dollar_year
    return f"{dollars} cents/gal" if name == PUMP else _KNOWN[name].unit_in(dollars)


def mean_text(scenario: ComparedRun, name: str) -> str:
    return change_text(
        name, scenario.mean_pump_cents_per_gal / 100 if name == PUMP else scenario.mean_change(name)
    )


def present_value_text(comparison: Comparison, scenario: ComparedRun, name: str) -> str:
    if name not in DISCOUNTED:
        return ""
    return change_text(name, comparison.terms.present_value(scenario.real_changes[name][NATION]))


def peaks_table(comparison: Comparison, scenario: ComparedRun) -> TextTable:
    rows = [
        [
            title_of(peak.figure),
            unit_of(peak.figure, comparison),
            change_text(peak.figure, peak.change),
            str(peak.year),
            mean_text(scenario, peak.figure),
            year_spans(peak.years),
        ]
        for peak in peaks(comparison.base, scenario)
    ]
    columns = [
        "Figure",
        "Unit",
        "Largest change",
        "In",
        "Mean change",
        "Years at half of the largest or more",
    ]
    return TextTable(columns, rows, left=2)


def yearly_names(scenario: ComparedRun) -> list[str]:
    """Without the figures whose change would be printed as zero in every year."""
    return [name for name in YEARLY if scenario.changes[name][NATION].round(FIGURES[name].decimals).any()]


def yearly_rows(
    comparison: Comparison, scenario: ComparedRun, years: Sequence[int], present_value: str = "Present value"
) -> list[list[str]]:
    """A row for each of `years`, then the mean, total and present value of all the compared years."""
    names = yearly_names(scenario)
    rows = [
        [str(year), *(change_text(name, scenario.changes[name][NATION, at]) for name in names)]
        for at, year in enumerate(comparison.years)
        if year in years
    ]
    if len(comparison.years) == 1:
        return rows
    return [
        *rows,
        ["Mean", *(mean_text(scenario, name) for name in names)],
        ["Total", *(change_text(name, scenario.total_change(name)) * (name in SUMMED) for name in names)],
        [present_value, *(present_value_text(comparison, scenario, name) for name in names)],
    ]


def totals_rows(comparison: Comparison) -> list[list[str]]:
    """The base's total and each run's change, for the flows that change. Money has a present value too."""
    rows, terms, scenarios = [], comparison.terms, comparison.scenarios
    for name in (name for name in HEADLINE if name in SUMMED):
        figure = FIGURES[name]
        if not any(each.changes[name][NATION].round(figure.decimals).any() for each in scenarios):
            continue
        level = number(comparison.base.figures[name][NATION].sum(), figure.decimals)
        changes = (change_text(name, each.total_change(name)) for each in scenarios)
        rows.append([figure.title, total_unit(name, terms.dollar_year), level, *changes])
        if name in DISCOUNTED:
            level = number(terms.present_value(comparison.base.real_figures[name][NATION]), figure.decimals)
            changes = (present_value_text(comparison, each, name) for each in scenarios)
            unit = total_unit(name, terms.present_value_dollar_year)
            rows.append(["\N{EM SPACE}Present value", unit, level, *changes])
    return rows
