"""`plant risk`."""

from typing import Annotated

import typer

from nems_ethanol.cli.plant_breakeven import (
    AgainstOption,
    DrawsOption,
    PlantArgument,
    SeedOption,
    print_blocks,
)
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, say

GridOption = Annotated[
    list[str] | None,
    typer.Option(
        "--grid",
        metavar="KEY=A,B,C",
        help="Rerun at each value, or at LOW:HIGH:COUNT. Give it twice for a table.",
    ),
]


def risk(
    plant: PlantArgument,
    draws: DrawsOption = 10_000,
    seed: SeedOption = 0,
    axes: GridOption = None,
    against: AgainstOption = None,
    changes: SetOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """The distribution of a plant's NPV, from its pro forma statements."""
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides
    from nems_ethanol.plant.cashflow.risk import plant_risk
    from nems_ethanol.plant.cashflow.risk_grid import risk_grid
    from nems_ethanol.reports.plants.risk_summary import subtitle, summary_blocks, summary_json

    if out:
        from nems_ethanol.reports.plants.risk import KIND, write_risk

        check_output_folder(out, KIND)
    overrides, grid = parse_overrides(changes or []), None
    result = plant_risk(plant, draws=draws, seed=seed, overrides=overrides)
    other = plant_risk(against, draws=draws, seed=seed) if against else None
    if axes:
        from nems_ethanol.plant.netback.sweep import parse_sweeps

        grid = risk_grid(plant, parse_sweeps(axes), draws=draws, seed=seed, overrides=overrides)
    if out:
        write_risk(result, out, other, grid)
    if as_json:
        print_json(summary_json(result, other, grid))
        return
    print_blocks(f"{plant}: {subtitle(result)}", summary_blocks(result, other, grid))
    if out:
        say(f"Wrote {out / 'report.html'} and its tables.")
