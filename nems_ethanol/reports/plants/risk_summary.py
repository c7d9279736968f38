"""A risk study in brief, as text and as JSON."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from nems_ethanol.plant.cashflow.project_files import RetrofitFile
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.reports.plants import draw_tables as tables
from nems_ethanol.reports.plants.draw_grid import grid_json, grid_tables
from nems_ethanol.reports.plants.retrofit import present_value_table, present_values


def summary_json(result: RiskResult, other: RiskResult | None = None) -> dict[str, Any]:
    return {
        **tables.header(result),
        "npv_mean": result.npv_mean,
        "npv_sd": result.npv_sd,
        "npv_deterministic": result.npv_at_means,
        "npv_percentiles": result.summary.percentiles,
        "probability_positive": result.probability_positive,
        "crops": {name: asdict(crop) for name, crop in result.crops.items()},
        "sensitivity": [asdict(each) for each in result.sensitivities],
        **grid_json(result.grid),
        **tables.comparison(result, other),
        "probability_of_loss": result.probability_of_loss,
        "market_price": result.market_price,
        "prices": result.prices,
        **tables.price_origins_json(result.prices_from),
        **({"present_values": present_values(result)} if isinstance(result.plant, RetrofitFile) else {}),
    }


def subtitle(result: RiskResult) -> str:
    return (
        f"{result.draws:,} draws, seed {result.seed}, {tables.prices_text(result)}, "
        f"{result.plant.dollar_year} dollars"
    )


def summary_blocks(
    result: RiskResult, other: RiskResult | None = None, named: Callable[[str], str] = str
) -> list[tables.Block]:
    crops = [
        [
            named(name),
            f"{crop.acres:,.0f}",
            f"{crop.tons:,.0f}",
            f"{crop.standing_cost:,.2f}",
            f"{crop.delivered_cost:,.2f}",
        ]
        for name, crop in result.crops.items()
    ]
    npv = {"NPV, $ million": (result.npv_at_means, result.summary, ",.1f")}
    price = f"{result.market_price:,.2f} $/{result.plant.fuel.unit}"
    title = f"Net present value of {result.plant.operation.years} years of production, at a price of {price}"
    parts = []
    if isinstance(result.plant, RetrofitFile):
        title = f"Net present value that {result.plant.operation.years} years of capture add to the mill"
        parts = [present_value_table(result, result.plant)]
    blocks: list[tables.Block] = [
        tables.summary_table(title, npv),
        f"Chance of a positive NPV: {result.probability_positive:.1%}. "
        f"Chance of a loss: {result.probability_of_loss:.1%}.",
        *tables.estimate_note(result),
        *parts,
    ]
    if crops:
        title = f"Mean feedstock a year, in {result.plant.feedstock.unit.replace('_', ' ')}s"
        columns = ["Crop", "Acres", "Tons", "Standing, $/ton", "Delivered, $/ton"]
        blocks.append(tables.StudyTable(title, columns, crops))
    blocks += tables.sensitivity_tables(result.sensitivities, "NPV", ",.1f", named)
    blocks += [*tables.price_origins(result.prices_from, named), *grid_tables(result, named)]
    if other:
        blocks.append(f"In NPV, {tables.dominance_text(result.against(other), result.name, other.name)}")
        if (result.plant.kind == "retrofit") != (other.plant.kind == "retrofit"):
            blocks.append(
                "They are not alternatives: a retrofit's NPV is only what capture adds to a mill, and the "
                "other's is that of a whole plant."
            )
        if (result.plant.kind == "risk") != (other.plant.kind == "risk"):
            blocks.append(
                "The files are of unlike kinds: a breakeven file is valued as building starts, "
                "and a risk file as production starts."
            )
    return blocks
