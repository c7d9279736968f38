"""Text and JSON that the breakeven and risk studies share. The terminal and the page show the same tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.plant.cashflow.dominance import Dominance
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity
from nems_ethanol.uncertainty.summary import Summary

SHOWN_PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class StudyTable:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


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


def sensitivity_tables(found: Sequence[Sensitivity], result: str, style: str) -> list[Block]:
    rows = [
        [
            each.key,
            number(each.coefficient, ".2f"),
            *(number(value, style) for value in (each.change_per_sd, *each.mean_by_decile[::9])),
        ]
        for each in found
    ]
    title = f"{result}: change for one SD of an input; mean in the input's low and high tenth"
    return [StudyTable(title, ["Input", "SDs", "Change", "Low", "High"], rows)] if rows else []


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


def header(result: BreakevenResult | RiskResult) -> dict[str, Any]:
    return {
        "format_version": 1,
        "plant": result.name,
        "fuel": result.plant.fuel.name,
        "dollar_year": result.plant.dollar_year,
        "draws": result.draws,
        "seed": result.seed,
    }
