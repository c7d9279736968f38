"""The folder for a larger model: the tables of its LP, described as a Frictionless data package."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from nems_ethanol.core.part import PRICE, VOLUME
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.supply.corn_market import BUSHELS
from nems_ethanol.results.dollars import DollarYear, chosen_dollars, dollar_factors, is_money
from nems_ethanol.results.exports.host_check import refuse_unless_rebuilt
from nems_ethanol.results.exports.host_tables import host_tables
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import run_record

KIND = "host export"
FORMAT_VERSION = 1
_CORN_PRICE = "USD/bu"
_NAMES = ("feedstock", "technology", "plants", "mode", "limit", "name")
_METHOD = (
    "Each year is one LP. Choose each step's production, each link's shipment and each corn step's purchase, "
    "from zero to its quantity, at the least cost net of premiums. A division ships all that it makes, and "
    "receives its demand; the dual of that is its delivered price. The corn that is bought equals the steps' "
    "net use; the dual of that is the corn price. Each limit holds. Columns that begin with 'cleared' are "
    "the run's own answer. Text that a spreadsheet would take for a formula begins with an apostrophe."
)


class HostTable(NamedTuple):
    """`keys` are the primary key. `figures` has each further column's unit, or None, and its meaning."""

    meaning: str
    keys: tuple[str, ...]
    figures: dict[str, tuple[str | None, str]]


TABLES = {
    "curves": HostTable(
        "The steps of supply at the plant gate.",
        ("year", "division", "feedstock", "step"),
        {
            "technology": (None, "The kind of plant."),
            "plants": (None, "Whether they are 'standing', or 'new' in this year."),
            "quantity_mgal": (VOLUME, "The step's width."),
            "cost": (PRICE, "Net of credits, but before its premium and the corn from the schedule."),
            "net_corn_bu_per_gal": ("bu/gal", "Corn from the schedule, net of the feed that is returned."),
            "intensity_kg_per_mmbtu": (INTENSITY, "Over the life cycle, at the lower heating value."),
            "cleared_mgal": (VOLUME, "What the step made in the run."),
        },
    ),
    "premiums": HostTable(
        "What mandates pay for a feedstock's gallons.",
        ("year", "feedstock"),
        {"premium": (PRICE, "As it cleared. It comes off the cost of the feedstock's steps.")},
    ),
    "corn_schedule": HostTable(
        "The nation's supply of corn for ethanol. It is empty if the steps' costs hold all of their corn.",
        ("year", "step"),
        {
            "net_quantity_million_bu": (BUSHELS, "The step's width, net of the feed that is returned."),
            "price_per_bu": (_CORN_PRICE, "The step's price."),
            "quantity_million_bu": (BUSHELS, "The same width as corn that is ground."),
            "cleared_price_per_bu": (_CORN_PRICE, "The year's corn price in the run."),
        },
    ),
    "links": HostTable(
        "The ways from a division's plants to a division's buyers, its own included.",
        ("year", "origin", "destination", "mode"),
        {
            "cost": (PRICE, "Freight and terminals."),
            "premium": (PRICE, "What buyers of low-carbon gallons paid towards that cost in the run."),
            "capacity_mgal": (VOLUME, "The most that the link carries, or blank for no limit."),
            "cleared_mgal": (VOLUME, "What it carried in the run."),
        },
    ),
    "limits": HostTable(
        "Limits that span steps: the corn cap, the rate of building, and kernel fibre's need of host mills.",
        ("year", "limit"),
        {
            "most_mgal": (VOLUME, "The most that the limit's terms may add up to."),
            "cleared_price": (PRICE, "What one more gallon of room would have saved in the run."),
        },
    ),
    "limit_terms": HostTable(
        "The steps that each limit counts.",
        ("year", "limit", "division", "technology", "plants"),
        {"coefficient": ("gal/gal", "What a gallon from those steps counts for.")},
    ),
    "demand": HostTable(
        "What each division's links must bring it.",
        ("year", "division"),
        {
            "demand_mgal": (VOLUME, "Consumption plus exports less imports."),
            "consumption_mgal": (VOLUME, "That for jet fuel included."),
            "exports_mgal": (VOLUME, "To other countries."),
            "imports_mgal": (VOLUME, "From other countries."),
            "cleared_price": (PRICE, "The run's delivered price, before the RIN's value to the blender."),
        },
    ),
    "divisions": HostTable("The regions.", ("division",), {"name": (None, "The region's name.")}),
    "price_index": HostTable(
        "The case's deflator. No figure needs it unless the host has other dollars.",
        ("year",),
        {"price_index": ("index", "Only the ratio of two years has a meaning.")},
    ),
}


def write_host(results: xr.Dataset, folder: Path, dollars: int | str | None) -> dict[str, Any]:
    case = case_of(results)
    dollar_year = chosen_dollars(dollars, case)
    factors = pd.Series(dollar_factors(case, dollar_year), case.years)
    tables, resources = host_tables(results), []
    refuse_unless_rebuilt(tables, results)
    with output_folder(folder, KIND) as scratch:
        for name, table in tables.items():
            resources.append(resource := _resource(name, dollar_year))
            fields = resource["schema"]["fields"]
            table = table.reindex(columns=[field["name"] for field in fields])
            for money in (field["name"] for field in fields if "dollar_year" in field):
                table[money] *= table["year"].map(factors)
            write_csv(table, scratch / resource["path"])
        package = {
            "profile": "tabular-data-package",
            "name": "nems-ethanol-host",
            "title": results.attrs["title"],
            "description": _METHOD,
            "format_version": FORMAT_VERSION,
            "dollar_year": dollar_year,
            "ethanol_lower_mmbtu_per_gal": case.constants["ethanol_lower_mmbtu_per_gal"],
            "run": run_record(results),
            "resources": resources,
        }
        write_json(package, scratch / "datapackage.json")
    description = f"Its datapackage.json describes each table. Money is in {dollar_year} dollars."
    return {"description": description, "dollar_year": dollar_year, "tables": list(TABLES)}


def _resource(name: str, dollar_year: DollarYear) -> dict[str, Any]:
    meaning, keys, figures = TABLES[name]
    fields: list[dict[str, Any]] = [
        {"name": key, "type": "string" if key in _NAMES else "integer"} for key in keys
    ]
    for column, (unit, description) in figures.items():
        kind = {"type": "number", "unit": unit} if unit else {"type": "string"}
        money = {"dollar_year": dollar_year} if unit and is_money(unit) else {}
        fields.append({"name": column, **kind, **money, "description": description})
    references = [
        {"fields": [key], "reference": {"resource": "divisions", "fields": ["division"]}}
        for key in keys
        if key in ("division", "origin", "destination") and name != "divisions"
    ]
    return {
        "name": name,
        "path": f"{name}.csv",
        "profile": "tabular-data-resource",
        "description": meaning,
        "encoding": "utf-8",
        "schema": {"fields": fields, "primaryKey": list(keys)}
        | ({"foreignKeys": references} if references else {}),
    }
