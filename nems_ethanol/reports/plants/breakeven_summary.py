"""A breakeven study in brief, as text and as JSON."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.reports.plants import draw_tables as tables
from nems_ethanol.reports.plants.draw_grid import grid_json, grid_tables

_LACKING = {
    "breakeven_price": "have no breakeven price",
    "irr": "have no IRR",
    "payback_years": "never pay back",
}


def summary_json(result: BreakevenResult, other: BreakevenResult | None = None) -> dict[str, Any]:
    summaries = result.summaries
    others = {
        name: {"deterministic": result.at_means[name], **asdict(summaries[name])}
        for name in ("npv", "irr", "payback_years")
    }
    return {
        **tables.header(result),
        "unit": f"$/{result.plant.fuel.unit}",
        "prices": result.prices,
        "method": result.method,
        "deterministic": result.deterministic,
        **asdict(summaries["breakeven_price"]),
        "market_price": result.at_means["market_price"],
        "probability_of_loss": result.probability_of_loss,
        **others,
        "sensitivity": [asdict(each) for each in result.sensitivities],
        **tables.comparison(result, other),
        **grid_json(result.grid),
        **tables.price_origins_json(result.prices_from),
    }


def subtitle(result: BreakevenResult) -> str:
    return (
        f"{result.draws:,} draws, seed {result.seed}, {tables.prices_text(result)}, {result.method} method, "
        f"{result.plant.dollar_year} dollars"
    )


def summary_blocks(
    result: BreakevenResult, other: BreakevenResult | None = None, named: Callable[[str], str] = str
) -> list[tables.Block]:
    fuel = result.plant.fuel
    unit = f"$/{fuel.unit}"
    price = f"{'Breakeven initial' if result.prices == 'trend' else 'Breakeven'} price"
    labels = {
        "breakeven_price": (f"Breakeven, {unit}", ",.3f"),
        "npv": ("NPV, $ million", ",.1f"),
        "irr": ("Real IRR", ",.1%"),
        "payback_years": ("Payback, years", ".1f"),
    }
    lines = {
        label: (result.at_means[name], result.summaries[name], style)
        for name, (label, style) in labels.items()
        if result.has_price or name == "breakeven_price"
    }
    market = f"{result.at_means['market_price']:,.2f} {unit}"
    blocks: list[tables.Block] = [
        tables.summary_table(f"{price} of {fuel.name}, and returns at a market price of {market}", lines),
        f"Chance of a loss (NPV below zero): {result.probability_of_loss:.1%}.",
    ]
    if not result.has_price:
        blocks = [
            tables.summary_table(f"{price} of {fuel.name}", lines),
            "The file has no selling price. For the NPV and the chance of a loss, give "
            "--set fuel.price=DOLLARS or --prices-from.",
        ]
    blocks += tables.estimate_note(result)
    for name, lack in _LACKING.items():
        if labels[name][0] in lines and (missing := result.summaries[name].missing):
            blocks.append(f"{missing:,} of {result.draws:,} draws {lack}; that row describes the rest.")
    blocks.append(tables.percentile_table(f"{price}, {unit}", result.summaries["breakeven_price"], ",.3f"))
    blocks += tables.sensitivity_tables(result.sensitivities, "Price", ",.3f", named)
    blocks += [*tables.price_origins(result.prices_from, named), *grid_tables(result, named)]
    if other:
        verdict = tables.dominance_text(result.against(other), result.name, other.name)
        blocks.append(f"In breakeven price, {verdict}")
        theirs = other.plant.fuel
        if (theirs.name, theirs.unit) != (fuel.name, fuel.unit):
            blocks.append(
                f"The prices are of unlike things: {fuel.name} in {unit}, {theirs.name} in $/{theirs.unit}."
            )
    return blocks
