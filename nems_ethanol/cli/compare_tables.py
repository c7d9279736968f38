"""What the `compare` command prints, within 80 columns."""

from nems_ethanol.cli.printing import print_table, say, say_wrapped
from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.comparison.change_tables import (
    PUMP_NOTE,
    change_text,
    mean_text,
    present_value_text,
    title_of,
    yearly_names,
    yearly_rows,
)
from nems_ethanol.reports.comparison.opening import UNSIGNED_NOTE, opening
from nems_ethanol.reports.comparison.region import region_name, region_paragraphs, region_table
from nems_ethanol.reports.comparison.story import comparison_story, tonne_cost_text
from nems_ethanol.reports.comparison.stress import CAUTION, RANGE, range_cells, stress_story, verdict
from nems_ethanol.reports.page import number
from nems_ethanol.results.compare.abatement import tonne_cost
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import PUMP, QUOTED
from nems_ethanol.results.compare.incidence import PARTIES
from nems_ethanol.results.compare.peaks import peaks, years_of_change
from nems_ethanol.results.compare.region import REGIONAL
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.compare.stress import Stress
from nems_ethanol.results.figures import FIGURES

# With more runs than this, each gets only its opening sentences, and the report has its tables.
RUNS_IN_FULL = 4
_HEADINGS = {
    PUMP: "Pump",
    "delivered_price": "Delivered",
    "rin_price": "D6 RIN",
    "production_mgal": "Production",
    "emissions_mt": "CO2e",
    "treasury_cost_musd": "Treasury",
    "net_cost_musd": "Net cost",
}
_SHORT_UNITS = {"million gal/yr": "mgal", "million USD/yr": "musd"}


def print_comparison(comparison: Comparison, every_year: bool) -> None:
    for warning in comparison.warnings():
        say_wrapped(f"Warning: {warning}", stderr=True)
    say_wrapped(
        f"Changes from {comparison.base.name}, {year_spans(comparison.years)}, in {comparison.dollar_year} "
        "dollars. mgal is million gallons, musd million dollars, and Mt million tonnes."
    )
    if comparison.division:
        _print_region(comparison)
    else:
        _print_nation(comparison, every_year)
    for stress in comparison.stresses:
        _print_stress(stress)
    if comparison.stresses:
        say_wrapped(f"{CAUTION} {UNSIGNED_NOTE}")


def _print_nation(comparison: Comparison, every_year: bool) -> None:
    in_full = len(comparison.scenarios) <= RUNS_IN_FULL
    for scenario in comparison.scenarios:
        paragraphs = opening(comparison, scenario) + (
            comparison_story(comparison, scenario) if in_full else []
        )
        paragraphs[0] = f"{scenario.run.name}: " * (len(comparison.scenarios) > 1) + paragraphs[0]
        for text in (*paragraphs, tonne_cost_text(tonne_cost(comparison.base, scenario))):
            say("")
            say_wrapped(text)
        if in_full:
            _print_shares(scenario)
            say("")
            _print_peaks(comparison, scenario)
            _print_years(comparison, scenario, every_year)
    if len(comparison.scenarios) > 1:
        _print_totals(comparison)
    if len(comparison.scenarios) > 1 or yearly_names(comparison.scenarios[0]):
        say_wrapped(PUMP_NOTE)
        if len(comparison.years) > 1:
            say_wrapped(f"PV is the present value. {comparison.terms.discounting}")


def _print_region(comparison: Comparison) -> None:
    for text in region_paragraphs(comparison):
        say("")
        say_wrapped(text)
    say("")
    table, units = region_table(comparison), {FIGURES[name].title: _unit(name) for name in REGIONAL}
    for at, scenario in enumerate(comparison.scenarios):
        rows = [[title, units[title], base, changes[at]] for title, _, base, *changes in table.rows]
        heading = f"{region_name(comparison)}, mean a year: {scenario.run.name}"
        print_table(heading, ["Figure", "Unit", "Base", "Change"], rows, 2, True)
    say_wrapped("The report has the nation's figures too.")


def _print_stress(stress: Stress) -> None:
    for text in (f"Which signs hold: {stress.scenario}", *stress_story(stress)):
        say("")
        say_wrapped(text)
    say("")
    rows = [
        [title_of(name), verdict(stress, name), _unit(name), *range_cells(stress, name)]
        for name in stress.as_run
    ]
    title = "The nation's mean change a year, under all the alternatives"
    print_table(title, ["Figure", "Sign", "Unit", *RANGE], rows, 3, True)


def _unit(name: str) -> str:
    unit = (FIGURES | QUOTED)[name].unit
    if name == PUMP:
        return "c/gal"
    return "Mt" if unit.startswith("million t") else _SHORT_UNITS.get(unit, unit.replace("USD", "$"))


def _heading(name: str) -> str:
    return f"{_HEADINGS[name]}\n{_unit(name)}"


def _print_shares(scenario: ComparedRun) -> None:
    """The shares describe a credit only while no party gains or loses more than the whole of it."""
    shares = scenario.shares_of_treasury_cost
    if shares and max(map(abs, shares.values())) <= 1:
        parts = (
            f"{PARTIES[name].lower()} {share:.0%}" for name, share in shares.items() if abs(share) >= 0.005
        )
        say_wrapped(f"The change in the treasury's cost divides thus: {', '.join(parts)}.")


def _print_peaks(comparison: Comparison, scenario: ComparedRun) -> None:
    rows = [
        (title_of(name), _unit(name), change_text(name, change), year, mean_text(scenario, name))
        for name, year, change, *_ in peaks(comparison.base, scenario)
    ]
    if rows:
        columns = ["Figure", "Unit", "Largest", "In", "Mean"]
        print_table("The figures that moved, and each one's largest change in a year", columns, rows, 2, True)


def _print_years(comparison: Comparison, scenario: ComparedRun, every_year: bool) -> None:
    if not (names := yearly_names(scenario)):
        return
    years = comparison.years if every_year else years_of_change(comparison.base, scenario, names)
    title = "The change year by year"
    if years != comparison.years:
        title = (
            f"The change in chosen years. The last three rows cover all of {year_spans(comparison.years)}."
        )
    rows = yearly_rows(comparison, scenario, years, present_value="PV")
    print_table(title, ["Year", *map(_heading, names)], rows, tight=True)


def _print_totals(comparison: Comparison) -> None:
    summed = ("emissions_mt", "treasury_cost_musd", "net_cost_musd")
    rows = [
        [
            each.run.name,
            mean_text(each, PUMP),
            *(change_text(name, each.total_change(name)) for name in summed),
            present_value_text(comparison, each, "net_cost_musd"),
            "none" if (cost := comparison.cost_per_tonne(each)) is None else number(cost, 0),
        ]
        for each in comparison.scenarios
    ]
    columns = ["Run", *map(_heading, (PUMP, *summed)), "Its PV\nmusd", "$/t"]
    title = f"Totals over {year_spans(comparison.years)}, with the mean change at the pump"
    print_table(title, columns, rows, tight=True)
