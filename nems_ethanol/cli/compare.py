"""The `compare` command."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nems_ethanol.cli.printing import DollarsOption, JsonOption, OutOption, console, print_json, say

if TYPE_CHECKING:
    import xarray as xr

    from nems_ethanol.results.compare.comparison import Comparison

DEFAULT_FOLDER = Path("outputs") / "comparison"


def compare(
    runs: Annotated[
        list[Path],
        typer.Argument(
            metavar="RUN_DIR RUN_DIR...",
            help="Folders of runs, or shipped cases to run. The first is the base.",
        ),
    ],
    out: OutOption = None,
    years: Annotated[
        str | None, typer.Option(metavar="FROM-TO", help="Compare only these years, such as a budget window.")
    ] = None,
    dollars: DollarsOption = None,
    discount_rate: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            help="The real rate for present values. By default, the base case's, an assumed 7 in reference.",
        ),
    ] = None,
    division: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Tell of one state's or division's plants, growers and drivers."),
    ] = None,
    stress: Annotated[
        bool,
        typer.Option(
            "--stress", help="Solve the runs again under other assumptions, and say which signs hold."
        ),
    ] = False,
    alternative: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME_OR_FILE", help="Stress with this scenario, not the shipped set. May be repeated."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Set runs against a base: what changed, why, and who pays."""
    from nems_ethanol.cli.compare_tables import print_comparison
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.reports.comparison.folder import COMPARISON, comparison_record, write_comparison
    from nems_ethanol.results.compare.comparison import check_run_count
    from nems_ethanol.results.compare.comparison import compare as compare_runs

    folder = out or DEFAULT_FOLDER
    check_output_folder(folder, COMPARISON)
    check_run_count(len(runs))
    results = _results_of(runs, years, dollars, discount_rate, division)
    comparison = compare_runs(
        results, years=years, dollars=dollars, discount_rate_percent=discount_rate, division=division
    )
    if stress or alternative:
        comparison = _stressed(comparison, list(results.values()), alternative or [], as_json)
    write_comparison(comparison, folder)
    if as_json:
        print_json({"ok": True, "folder": folder, **comparison_record(comparison)})
        return
    print_comparison(comparison, every_year=years is not None)
    say(f"Results are in {folder}")


def _stressed(
    comparison: "Comparison", runs: "list[xr.Dataset]", names: list[str], quiet: bool
) -> "Comparison":
    from rich.progress import Progress

    from nems_ethanol.run.stress import read_alternatives, stressed

    alternatives, errors = read_alternatives(names), console(stderr=True)
    with Progress(console=errors, transient=True, disable=quiet or not errors.is_terminal) as progress:
        task = progress.add_task(f"Trying {len(alternatives)} alternatives", total=len(alternatives))
        return stressed(comparison, runs, alternatives, lambda: progress.advance(task))


def _results_of(
    runs: list[Path],
    years: str | None,
    dollars: str | None,
    discount_rate: float | None,
    division: str | None,
) -> "dict[str, xr.Dataset]":
    """A shipped case is run only once the folders have been read and the options checked."""
    from nems_ethanol.files.shipped import names_a_shipped_case
    from nems_ethanol.results.stored_run import read_results, read_runs

    names = [run for run in runs if names_a_shipped_case(run)]
    if not names:
        return read_runs(runs)

    from nems_ethanol.case.load import load_case
    from nems_ethanol.results.compare.terms import terms_of
    from nems_ethanol.results.stored_case import case_of
    from nems_ethanol.run.project import project

    stored, shipped = cache(read_results), {name: load_case(name) for name in names}
    read_runs([run for run in runs if run not in shipped], stored)
    cases = {str(run): shipped[run] if run in shipped else case_of(stored(run)) for run in runs}
    terms_of(cases, years, dollars, discount_rate, division)
    return read_runs(runs, lambda run: project(shipped[run]) if run in shipped else stored(run))
