"""The `plant netback` and `plant allocate` commands."""

import math
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from nems_ethanol.cli.plant_breakeven import PlantArgument
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from nems_ethanol.plant.netback.allocation import Allocation
    from nems_ethanol.plant.netback.study import Netback
    from nems_ethanol.plant.netback.sweep import Sweep

RESULTS_PER_TABLE = 5  # As many as fit in 80 columns.

Result = TypeVar("Result", "Netback", "Allocation")
SweepOption = Annotated[
    list[str] | None,
    typer.Option(
        "--grid",
        metavar="KEY=VALUES",
        help="Vary one input over A,B,C or LOW:HIGH:COUNT; the key `plant` takes files. "
        "Give it twice for a grid and its two-way ANOVA.",
    ),
]


def netback(
    plant: PlantArgument,
    settings: SetOption = None,
    sweeps: SweepOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """The most that a heat and power plant can pay for biomass, with its NPV, IRR and payback."""
    from nems_ethanol.plant.netback.study import plant_netback
    from nems_ethanol.reports.plants import netback as report

    def show(title: str, result: "Netback") -> None:
        _print(title, report.headline_table(result))
        _print("A year of operation", report.yearly_table(result))
        _print("The netback under each capital charge", report.charge_table(result))

    _study(
        plant_netback, report.OUTPUT_KIND, report.write_netback, show, plant, settings, sweeps, out, as_json
    )


def allocate(
    plant: PlantArgument,
    settings: SetOption = None,
    sweeps: SweepOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Share a process's costs among its products by economic value."""
    from nems_ethanol.plant.netback.allocation import plant_allocation
    from nems_ethanol.reports.plants import allocation as report

    def show(title: str, result: "Allocation") -> None:
        _print(title, report.product_table(result))
        _print("Costs", report.cost_table(result), left=2)
        if result.drying:
            _print("Drying", report.drying_table(result))
        say(report.balance_sentence(result))

    write = report.write_allocation
    _study(plant_allocation, report.OUTPUT_KIND, write, show, plant, settings, sweeps, out, as_json)


def _study(
    analysis: Callable[[str | Path, Mapping[str, Any]], Result],
    kind: str,
    write: Callable[[Path, Result, "Sweep | None"], None],
    show: Callable[[str, Result], None],
    plant: str,
    settings: list[str] | None,
    sweeps: list[str] | None,
    out: Path | None,
    as_json: bool,
) -> None:
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides
    from nems_ethanol.plant.netback.sweep import parse_sweeps, sweep_plant

    overrides, values = parse_overrides(settings or []), parse_sweeps(sweeps or [])
    result = analysis(plant, overrides)
    if out:
        check_output_folder(out, kind)
    sweep = sweep_plant(analysis, plant, values, overrides) if values else None
    if out:
        write(out, result, sweep)
    if as_json:
        print_json(result.summary() | (sweep.summary() if sweep else {}))
        return
    show(f"{result.plant.description or plant} ({result.plant.dollar_year} dollars)", result)
    if sweep:
        _print_sweep(sweep)
    if out:
        say(f"Wrote {out / 'report.html'} and its tables.")


def _print_sweep(sweep: "Sweep") -> None:
    from nems_ethanol.reports.plants.netback_sweep import anova_cells, response_title

    # Swept values are printed in full, and their keys go above the table to leave room for the results.
    letters = dict(zip(sweep.keys, "AB", strict=False))
    points = sweep.points.rename(columns=letters | {name: response_title(name) for name in sweep.responses})
    for letter in letters.values():
        points[letter] = [str(value).removesuffix(".0") for value in points[letter]]
    title = "Sweep: " + ", ".join(f"{letter} is {key}" for key, letter in letters.items())
    shown = [response_title(name) for name in sweep.responses if name != "netback_per_gj"]
    for start in range(0, len(shown), RESULTS_PER_TABLE):
        _print(title, points[[*letters.values(), *shown[start : start + RESULTS_PER_TABLE]]], len(letters))
    if sweep.anova is not None:
        first = sweep.responses[0]
        cells = anova_cells(sweep.anova, first).replace({"Source": letters})
        _print(
            f"Two-way ANOVA: {response_title(first)}. --json and --out give the other results' too.", cells
        )
    for gap in sweep.gaps():
        say(gap)


def _print(title: str, table: "pd.DataFrame", left: int = 1) -> None:
    columns = [_cells(table.iloc[:, position].tolist()) for position in range(table.shape[1])]
    # A long heading would take the room of the figures, which then break across lines.
    headings = [textwrap.fill(name, 10, break_long_words=False) for name in table.columns]
    print_table(title, headings, zip(*columns, strict=True), left)


def _cells(values: list[str] | list[float]) -> list[str]:
    """A column with one number of decimals: as many as its smallest figure needs, up to three."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value and not math.isnan(value)]
    smallest, largest = min(sizes, default=0), max(sizes, default=0)
    decimals = 0 if largest >= 1e5 and smallest >= 100 else 3 if smallest < 1 and largest < 1e3 else 2
    return [
        value if isinstance(value, str) else "none" if math.isnan(value) else f"{value:z,.{decimals}f}"
        for value in values
    ]
