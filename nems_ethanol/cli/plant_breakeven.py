"""`plant breakeven`, with the options and printing that `plant risk` shares."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, print_table, say

if TYPE_CHECKING:
    from nems_ethanol.reports.plants.draw_tables import Block

PlantArgument = Annotated[str, typer.Argument(metavar="NAME_OR_FILE", help="A shipped plant or a TOML file.")]
DrawsOption = Annotated[
    int, typer.Option("--draws", metavar="N", help="Latin hypercube draws, up to 1,000,000.")
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="S", help="The same seed gives the same draws.")]
AgainstOption = Annotated[
    str | None,
    typer.Option(
        "--against",
        metavar="NAME_OR_FILE",
        help="Test stochastic dominance over a plant that --set leaves alone.",
    ),
]


def breakeven(
    plant: PlantArgument,
    draws: DrawsOption = 10_000,
    seed: SeedOption = 0,
    prices: Annotated[
        str, typer.Option(metavar="constant|trend", help="Constant real prices, or the file's random trend.")
    ] = "constant",
    method: Annotated[
        str, typer.Option(metavar="auto|closed-form|root", help="auto takes the closed form where it holds.")
    ] = "auto",
    against: AgainstOption = None,
    changes: SetOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """The distribution of a plant's breakeven price, with its NPV, IRR and payback."""
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides
    from nems_ethanol.plant.cashflow.breakeven import plant_breakeven
    from nems_ethanol.reports.plants.breakeven_summary import subtitle, summary_blocks, summary_json

    if out:
        from nems_ethanol.reports.plants.breakeven import KIND, write_breakeven

        check_output_folder(out, KIND)
    overrides = parse_overrides(changes or [])
    result = plant_breakeven(plant, draws=draws, seed=seed, overrides=overrides, prices=prices, method=method)
    other = plant_breakeven(against, draws=draws, seed=seed, prices=prices) if against else None
    if out:
        write_breakeven(result, out, other)
    if as_json:
        print_json(summary_json(result, other))
        return
    print_blocks(f"{plant}: {subtitle(result)}", summary_blocks(result, other))
    if out:
        say(f"Wrote {out / 'report.html'} and its tables.")


def print_blocks(heading: str, blocks: Sequence["Block"]) -> None:
    say(f"{heading}\n")
    for block in blocks:
        if isinstance(block, str):
            say(f"{block}\n")
        else:
            print_table(block.title, block.columns, block.rows)
