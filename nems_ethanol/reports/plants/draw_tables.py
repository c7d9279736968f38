"""Text and JSON that the breakeven and risk studies share. The terminal and the page show the same tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.plant.cashflow.dominance import Dominance
from nems_ethanol.plant.cashflow.market_prices import FROM_THE_FILE, TakenPrices
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity
from nems_ethanol.uncertainty.summary import Summary

SHOWN_PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class StudyTable:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1


Block = str | StudyTable


def number(value: float, style: str) -> str:
    return "none" if math.isnan(value) else format(value, f"z{style}")


def summary_table(title: str, lines: Mapping[str, tuple[float, Summary, str]]) -> StudyTable:
    """Each line gives its value with the inputs at their means, its summary, and its number format."""
    rows = []
    for name, (at_means, summary, style) in lines.items():
        levels = [summary.percentiles[level] for level in SHOWN_PERCENTILES]
        rows.append(
            [name, *(number(value, style) for value in (at_means, summary.mean, summary.sd, *levels))]
        )
    return StudyTable(
        title, ["", "At means", "Mean", "SD", *(f"P{level}" for level in SHOWN_PERCENTILES)], rows
    )


def percentile_table(title: str, summary: Summary, style: str) -> StudyTable:
    row = [number(value, style) for value in summary.percentiles.values()]
    return StudyTable(title, [f"P{level}" for level in summary.percentiles], [row])


def sensitivity_tables(
    found: Sequence[Sensitivity], result: str, style: str, name: Callable[[str], str]
) -> list[Block]:
    rows = [
        [
            name(each.key),
            number(each.coefficient, ".2f"),
            *(number(value, style) for value in (each.change_per_sd, *each.mean_by_decile[::9])),
        ]
        for each in found
    ]
    title = f"{result}: change for one SD of an input; mean in the input's low and high tenth"
    blocks: list[Block] = [StudyTable(title, ["Input", "SDs", "Change", "Low", "High"], rows)] if rows else []
    if any(abs(each.coefficient) > 1.05 for each in found):
        blocks.append(
            "Some inputs move together and offset each other. Change is for one input with the others held "
            "still, while Low and High let the others move with it."
        )
    return blocks


def estimate_note(result: BreakevenResult | RiskResult) -> list[Block]:
    """A user's own file may hold a real plant's figures, but a retrofit's credits are a typical mill's."""
    is_typical = result.name in shipped_files("plants") or result.plant.kind == "retrofit"
    return ["This is an estimate for a typical plant, from public facts."] if is_typical else []


def price_origins(taken: TakenPrices | None, name: Callable[[str], str]) -> list[Block]:
    """Which prices came from where."""
    if taken is None:
        return []
    market = taken.market
    rows = [
        [name(each.key), each.origin, "" if each.mean is None else f"{each.mean:z,.3f} {each.unit}"]
        for each in taken.origins
        if each.origin != FROM_THE_FILE
    ]
    own = [name(each.key) for each in taken.origins if each.origin == FROM_THE_FILE]
    kept = [f"The plant file gives the rest: {'; '.join(own)}."] if own else []
    title = f"Prices from {market.source}, for {market.division} from {market.first_year}"
    return [StudyTable(title, ["Price", "Taken from", "Mean"], rows, left=2), *kept, *taken.notes]


def price_origins_json(taken: TakenPrices | None) -> dict[str, Any]:
    if taken is None:
        return {}
    market = taken.market
    about = {name: getattr(market, name) for name in ("source", "division", "first_year", "last_year")}
    prices = [asdict(each) | {"from_market": each.key in taken.paths} for each in taken.origins]
    paths = 1 if market.ensemble_draws is None else len(market.ensemble_draws)
    return {"prices_from": about | {"paths": paths, "prices": prices, "notes": taken.notes}}


def dominance_text(verdict: Dominance, this: str, other: str) -> str:
    if this == other:
        this, other = "this run", f"{other} as it stands"
    first, second = (other, this) if verdict.second_order == "other" else (this, other)
    if verdict.first_order != "neither":
        return f"{first} dominates {second} in the first order, and so the second: any investor prefers it."
    share = f"{this} is better at {verdict.share_of_quantiles_better:.1%} of quantiles"
    if verdict.second_order != "neither":
        return f"{first} dominates {second} in the second order only: the risk-averse prefer it ({share})."
    return f"neither {this} nor {other} dominates, in the first or the second order ({share})."


def comparison(result: Any, other: BreakevenResult | RiskResult | None) -> dict[str, Any]:
    return {} if other is None else {"dominance": {"other": other.name, **asdict(result.against(other))}}


def prices_text(result: BreakevenResult | RiskResult) -> str:
    if result.prices_from:
        return f"prices from {result.prices_from.market.source}"
    return (
        "yearly prices"
        if result.plant.yearly_prices and result.prices == "constant"
        else f"{result.prices} prices"
    )


def header(result: BreakevenResult | RiskResult) -> dict[str, Any]:
    return {
        "format_version": 1,
        "plant": result.name,
        "fuel": result.plant.fuel.name,
        "dollar_year": result.plant.dollar_year,
        "draws": result.draws,
        "seed": result.seed,
    }
