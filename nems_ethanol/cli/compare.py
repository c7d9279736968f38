"""The `compare` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, OutOption, print_json, print_table, say

if TYPE_CHECKING:
    import xarray as xr

DEFAULT_FOLDER = Path("outputs") / "comparison"
_COLUMNS = {
    "production_mgal": ("Production", 0),
    "delivered_price": ("Delivered", 3),
    "rin_price": ("RIN", 3),
    "emissions_mt": ("Emissions", 2),
    "net_cost_musd": ("Net cost", 0),
}


def _results_of(folder: Path) -> "xr.Dataset":
    from nems_ethanol.files.shipped import shipped_cases
    from nems_ethanol.results.stored_run import read_results

    if folder.exists() or str(folder) not in shipped_cases():
        return read_results(folder)

    from nems_ethanol.case.load import load_case
    from nems_ethanol.run.project import project

    return project(load_case(folder))


def compare(
    runs: Annotated[
        list[Path],
        typer.Argument(
            metavar="RUN_DIR RUN_DIR...",
            help="Folders of runs, or shipped cases to run. The first is the base.",
        ),
    ],
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Set runs against a base: what changed, why, and who pays."""
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.reports.comparison.folder import COMPARISON, comparison_record, write_comparison
    from nems_ethanol.reports.page import number
    from nems_ethanol.results.compare.comparison import check_run_count
    from nems_ethanol.results.compare.comparison import compare as compare_runs
    from nems_ethanol.results.compare.incidence import PARTIES
    from nems_ethanol.results.stored_run import read_runs

    folder = out or DEFAULT_FOLDER
    check_output_folder(folder, COMPARISON)
    check_run_count(len(runs))
    comparison = compare_runs(read_runs(runs, _results_of))
    write_comparison(comparison, folder)
    record = comparison_record(comparison)
    if as_json:
        print_json({"ok": True, "folder": folder, **record})
        return
    for warning in record["warnings"]:
        say(f"Warning: {warning}", stderr=True)
    rows = [
        [
            each["scenario"],
            *(
                number(each["mean_difference"][name], places, signed=True)
                for name, (_, places) in _COLUMNS.items()
            ),
            "none" if each["cost_per_tonne"] is None else number(each["cost_per_tonne"], 0),
        ]
        for each in record["scenarios"]
    ]
    print_table(
        f"Mean yearly change from {record['base']}, {record['first_year']} to {record['last_year']}, "
        f"in {record['dollar_year']} dollars",
        ["Run", *(title for title, _ in _COLUMNS.values()), "$/t"],
        rows,
    )
    say("In million gallons, dollars a gallon, million tonnes CO2e and million dollars.")
    say("$/t is the net cost per tonne avoided; there is none unless emissions fall.")
    for each in record["scenarios"]:
        if shares := each["shares_of_treasury_cost"]:
            cost = number(each["mean_difference"]["treasury_cost_musd"], 0, signed=True)
            parts = (
                f"{PARTIES[name].lower()} {share:.0%}"
                for name, share in shares.items()
                if abs(share) >= 0.005
            )
            say(f"{each['scenario']} changes the treasury's cost by {cost} a year: {', '.join(parts)}.")
    say(f"Results are in {folder}")
