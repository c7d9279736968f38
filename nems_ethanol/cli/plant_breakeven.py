"""`plant breakeven`, with the options and printing that `plant risk` shares."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, print_table, say
from nems_ethanol.errors import InputError, Problem

if TYPE_CHECKING:
    from nems_ethanol.plant.cashflow.market_prices import MarketPrices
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
GridOption = Annotated[
    list[str] | None,
    typer.Option(
        "--grid",
        metavar="KEY=A,B,C",
        help="Rerun at each value, or at LOW:HIGH:COUNT. Give it twice for a table.",
    ),
]
PricesOption = Annotated[
    str,
    typer.Option(
        "--prices", metavar="constant|trend", help="A constant real price level, or the file's random trend."
    ),
]
PricesFromOption = Annotated[
    Path | None,
    typer.Option(
        "--prices-from", metavar="RUN_OR_CASE", help="Take prices from a run, an ensemble or a case."
    ),
]
DivisionOption = Annotated[
    str | None,
    typer.Option("--division", metavar="NAME_OR_NUMBER", help="Where the plant stands, for --prices-from."),
]
FirstYearOption = Annotated[
    int | None,
    typer.Option(
        "--first-year",
        metavar="YEAR",
        help="The first year of production, for --prices-from. By default the run's, or a retrofit's own.",
    ),
]


def breakeven(
    plant: PlantArgument,
    draws: DrawsOption = 10_000,
    seed: SeedOption = 0,
    prices: PricesOption = "constant",
    method: Annotated[
        str, typer.Option(metavar="auto|closed-form|root", help="auto takes the closed form where it holds.")
    ] = "auto",
    axes: GridOption = None,
    source: PricesFromOption = None,
    division: DivisionOption = None,
    first_year: FirstYearOption = None,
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
    overrides, market = parse_overrides(changes or []), market_prices(source, division, first_year)
    study = partial(plant_breakeven, draws=draws, seed=seed, prices=prices, prices_from=market)
    result = study(plant, overrides=overrides, method=method, grid=grid_values(axes))
    other = study(against) if against else None
    if out:
        write_breakeven(result, out, other)
    if as_json:
        print_json(summary_json(result, other))
        return
    print_blocks(f"{plant}: {subtitle(result)}", summary_blocks(result, other))
    if out:
        say(f"Wrote {out / 'report.html'} and its tables.")


def grid_values(axes: list[str] | None) -> dict[str, list[Any]] | None:
    if not axes:
        return None
    from nems_ethanol.plant.netback.sweep import parse_sweeps

    return parse_sweeps(axes)


def market_prices(source: Path | None, division: str | None, first_year: int | None) -> "MarketPrices | None":
    if source is None:
        if division is None and first_year is None:
            return None
        message = "--division and --first-year choose among a market's prices, and none is named."
        raise InputError(
            Problem(message, "Add --prices-from with a case, or a run's or an ensemble's folder.")
        )
    if division is None:
        mend = 'Add --division with a name or a number, such as --division "West North Central".'
        raise InputError(Problem("Prices differ by division.", mend, "--prices-from"))
    from nems_ethanol.run.plant_prices import plant_prices

    return plant_prices(source, division, first_year)


def print_blocks(heading: str, blocks: Sequence["Block"]) -> None:
    say(f"{heading}\n")
    for block in blocks:
        if isinstance(block, str):
            say(f"{block}\n")
        else:
            print_table(block.title, block.columns, block.rows, block.left)
