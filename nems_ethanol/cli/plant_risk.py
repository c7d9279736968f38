"""`plant risk`."""

from functools import partial

from nems_ethanol.cli.plant_breakeven import (
    AgainstOption,
    DivisionOption,
    DrawsOption,
    FirstYearOption,
    GridOption,
    PlantArgument,
    PricesFromOption,
    PricesOption,
    SeedOption,
    grid_values,
    market_prices,
    print_blocks,
)
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, say


def risk(
    plant: PlantArgument,
    draws: DrawsOption = 10_000,
    seed: SeedOption = 0,
    axes: GridOption = None,
    prices: PricesOption = "constant",
    source: PricesFromOption = None,
    division: DivisionOption = None,
    first_year: FirstYearOption = None,
    against: AgainstOption = None,
    changes: SetOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """The distribution of a plant's NPV, from its pro forma statements."""
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides
    from nems_ethanol.plant.cashflow.risk import plant_risk
    from nems_ethanol.reports.plants.draw_story import risk_story
    from nems_ethanol.reports.plants.risk_summary import subtitle, summary_blocks, summary_json

    if out:
        from nems_ethanol.reports.plants.risk import KIND, write_risk

        check_output_folder(out, KIND)
    overrides, market = parse_overrides(changes or []), market_prices(source, division, first_year)
    study = partial(plant_risk, draws=draws, seed=seed, prices=prices, prices_from=market)
    result = study(plant, overrides=overrides, grid=grid_values(axes))
    other = study(against) if against else None
    if out:
        write_risk(result, out, other)
    if as_json:
        print_json(summary_json(result, other))
        return
    answer = risk_story(result) if result.plant.kind == "retrofit" else []
    print_blocks(f"{plant}: {subtitle(result)}", [*answer, *summary_blocks(result, other)])
    if out:
        say(f"Wrote {out / 'report.html'} and its tables.")
