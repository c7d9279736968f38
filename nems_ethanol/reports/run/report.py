"""A run's report.html."""

from pathlib import Path

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.names import in_sentence, readable
from nems_ethanol.reports.page import Block, Notice, Section, TextTable, number, write_page
from nems_ethanol.reports.prose import listed
from nems_ethanol.reports.run.carbon import carbon_blocks
from nems_ethanol.reports.run.cellulosic import cellulosic_blocks
from nems_ethanol.reports.run.flow_map import flow_blocks
from nems_ethanol.reports.run.inputs import input_blocks
from nems_ethanol.reports.run.limits import buyout_notes, limit_blocks, shortage_blocks
from nems_ethanol.reports.run.market_panels import curve_rows, curves_panel, trend_panels
from nems_ethanol.reports.run.opening import opening_blocks
from nems_ethanol.reports.run.plants import map_blocks, plant_blocks
from nems_ethanol.reports.run.rins import rin_blocks
from nems_ethanol.reports.run.story import run_story
from nems_ethanol.results.figures import FIGURES, PARTS_FIGURES, RIN_MARKET, figures_of
from nems_ethanol.results.headline import headline_years, not_all_zero
from nems_ethanol.results.names import ACCOUNTS_WARNING
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import SOLVER_WARNING

WARNINGS_SHOWN = 20
_TABLE = (
    *(
        "production_mgal",
        "cellulosic_mgal",
        "consumption_mgal",
        "imports_mgal",
        "exports_mgal",
        "jet_mgal",
        "unmet_mgal",
        "capacity_mgal",
    ),
    *("plant_gate_price", "delivered_price", "rin_price", "buyout_mgal", "corn_use_million_bu", "corn_price"),
    *("market_price", "plant_margin", "gasoline_displaced_mgal", "emissions_mt", "captured_mt"),
    *("treasury_cost_musd", "plant_surplus_musd", "grower_surplus_musd", "consumer_fuel_bill_musd"),
)

NET_OF_CREDITS = (
    "Ethanol prices are net of tax credits, include any carbon price, and are before the RIN's value to the "
    "blender. The market price adds back the blender credit, as a quote at the plant would. National prices "
    "are means by volume."
)


def run_sections(results: xr.Dataset, year: int | None = None, case: Case | None = None) -> list[Section]:
    """With a `year`, only its supply curves are drawn."""
    case, figures = case or case_of(results), figures_of(results)
    rows = curve_rows(results) if year is None else [results.indexes["year"].get_loc(year)]
    curves = curves_panel(results, figures, rows)
    main_trends, other_trends = trend_panels(results, figures)
    shortage = shortage_blocks(results, case)
    opening = opening_blocks(results, case, figures, main_trends)
    return [
        Section("In brief", [*shortage[:1], *_doubts(results), *opening, *_warnings(case)]),
        *([Section("Unmet demand", shortage[1:])] if shortage else []),
        Section("The whole run", [*run_story(results, case, figures)]),
        Section("Headline", _headline(results, case, figures)),
        *([Section("States", states)] if (states := map_blocks(results, figures)) else []),
        *([Section("Plants", plants)] if (plants := plant_blocks(results, figures, year)) else []),
        Section("Supply curves and cost stack", [*_curve_notes(results), curves]),
        *(
            [Section("Cellulosic supply", biomass)]
            if (biomass := cellulosic_blocks(results, figures))
            else []
        ),
        Section("Costs and blends", [other_trends]),
        *([Section("RINs", rins)] if (rins := rin_blocks(results, figures)) else []),
        Section("Carbon", carbon_blocks(results, figures)),
        Section("Flows", flow_blocks(results)),
        Section("Binding limits", limit_blocks(results, case)),
        Section("Inputs and sources", input_blocks(case, results.attrs["dollar_year"], figures)),
    ]


def write_report(results: xr.Dataset, path: Path) -> None:
    case = case_of(results)
    sections = run_sections(results, case=case)
    facts = (
        f"Case: {case.settings.description.rstrip('.')}" if case.settings.description else "",
        f"{year_spans(case.years)}, in {results.attrs['dollar_year']} dollars",
        f"nems-ethanol {results.attrs['package_version']}, inputs {results.attrs['input_hash'][:12]}",
    )
    write_page(
        path, f"Ethanol supply: {results.attrs['title']}", ". ".join(filter(None, facts)) + ".", sections
    )


def _headline(results: xr.Dataset, case: Case, figures: dict[str, Floats]) -> list[Block]:
    years, dollar_year = list(case.years), results.attrs["dollar_year"]
    shown = np.isin(years, chosen := headline_years(years, figures))
    rows = [
        [
            FIGURES[name].title,
            FIGURES[name].unit_in(dollar_year),
            *(number(value, FIGURES[name].decimals) for value in figures[name][NATION, shown]),
        ]
        for name in not_all_zero(figures, tuple(dict.fromkeys((*_TABLE, *RIN_MARKET, *PARTS_FIGURES))))
    ]
    table = TextTable(["United States", "Unit", *map(str, chosen)], rows, left=2)
    return [" ".join([NET_OF_CREDITS, *buyout_notes(results)]), table]


def _doubts(results: xr.Dataset) -> list[Block]:
    return [
        Notice(f"Warning about the {topic}", [results.attrs[name]])
        for topic, name in (("solver", SOLVER_WARNING), ("accounts", ACCOUNTS_WARNING))
        if name in results.attrs
    ]


def _warnings(case: Case) -> list[Block]:
    lines = [str(warning) for warning in case.warnings]
    rest = [f"`nems-ethanol check` lists all {len(lines)}."] * (len(lines) > WARNINGS_SHOWN)
    return [Notice("Warnings about the inputs", lines[:WARNINGS_SHOWN] + rest)] if lines else []


def _curve_notes(results: xr.Dataset) -> list[Block]:
    text = (
        "Each bar is one step of supply, solid where it runs and pale where it does not. The cost stack "
        "splits the same steps into their terms, with credits below zero. For the United States the "
        "clearing point is at the mean plant-gate price, and so may lie off the curve."
    )
    if earners := results["feedstock"].values[results["feedstock_premium"].values.any(axis=0)].tolist():
        text += (
            f" {listed([readable(earners[0]), *map(in_sentence, earners[1:])])} steps earn a mandate's "
            "premium on top of the plant-gate price, so they can run above it, and are placed by their "
            "price less the premium."
        )
    if (count := len(curve_rows(results))) < results.sizes["year"]:
        text += f" This case is large, so {count} years are drawn; supply_curves.csv has them all."
    return [text]
