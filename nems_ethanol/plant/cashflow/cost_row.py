"""A plant file reduced to the four numbers that a supply curve needs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root, closed_form, has_closed_form
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.operations import Operations, operations, total
from nems_ethanol.plant.cashflow.project import build_project
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, load_project_file
from nems_ethanol.uncertainty.distributions import mean_of
from nems_ethanol.units import TONNES_PER_SHORT_TON

DRAWS = 10_000
SEED = 0


@dataclass(frozen=True)
class CostRow:
    """Per gallon of `fuel`, in `dollar_year` dollars.

    `capital` is the overnight cost of plant and land for each gallon made in a full year. `operating_cost`
    holds no feedstock, capital charge, tax or credit, and no line that the file leaves to the market.
    `fuel_yield` is gallons for each `feedstock_unit`. `power_credit` is positive, and lowers the price.
    `capacity_mgal` is a full year's output.
    """

    fuel: str
    dollar_year: int
    capital: float
    operating_cost: float
    fuel_yield: float
    feedstock_unit: Literal["dry_short_ton", "bushel"]
    power_credit: float
    capacity_mgal: float = 0.0


def cost_row(
    name_or_path: str | Path,
    *,
    percentile: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    beside: Path | None = None,
) -> CostRow:
    """The row with every input at its mean, or the one at a percentile (0 to 100) of the breakeven price."""
    if percentile is not None and not 0 <= percentile <= 100:
        message = f"{percentile:g} is not a percentile."
        raise InputError(Problem(message, "Use 0 to 100.", str(name_or_path), key="percentile"))
    plant = load_project_file(name_or_path, None, overrides, beside)
    linked = (line for line in plant.coproducts.values() if not line.fuel_share)
    if plant.fuel.price is None and any(mean_of(line.fuel_price_slope) for line in linked):
        message = "A coproduct follows the fuel's price, and the file gives none."
        raise InputError(Problem(message, "Add it under [fuel].", str(name_or_path), key="fuel.price"))
    central = operations(plant, Draws())
    terms = terms_per_gallon(plant, central, 1)[:, 0]
    if percentile is not None:
        terms = _at_percentile(plant, central, percentile, str(name_or_path))
    capital, operating_cost, power_credit, feedstock = terms.tolist()
    unit = plant.feedstock.unit
    other_fuels = [name for name, line in plant.coproducts.items() if line.fuel_share]
    return CostRow(
        fuel=" and ".join([plant.fuel.name, *other_fuels]),
        dollar_year=plant.dollar_year,
        capital=capital,
        operating_cost=operating_cost,
        fuel_yield=(TONNES_PER_SHORT_TON if unit == "dry_metric_ton" else 1.0) / feedstock,
        feedstock_unit="bushel" if unit == "bushel" else "dry_short_ton",
        power_credit=power_credit,
        capacity_mgal=float(np.mean(central.gallons)),
    )


def terms_per_gallon(plant: AnyProjectFile, running: Operations, count: int) -> Floats:
    """Capital, operating cost, power credit and feedstock, by draws."""
    net_cost = {"operating_cost": running.fixed_cost, "power_credit": np.zeros(1), "left_out": np.zeros(1)}
    for name, line in plant.costs.items():
        net_cost[line.cost_row] = net_cost[line.cost_row] + running.costs[name]
    for name, coproduct in plant.coproducts.items():
        if not coproduct.fuel_share:
            sales = running.sales[name] + running.linked_sales[name] * mean_of(plant.fuel.price or 0.0)
            net_cost[coproduct.cost_row] = net_cost[coproduct.cost_row] - sales
    capital = total(running.assets) + running.land
    amounts = (
        running.gallons,
        capital,
        net_cost["operating_cost"],
        0 - net_cost["power_credit"],
        running.feedstock,
    )
    means = np.array([np.broadcast_to(np.atleast_2d(amount).mean(axis=0), count) for amount in amounts])
    return means[1:] / means[0]


def _at_percentile(plant: AnyProjectFile, central: Operations, percentile: float, file: str) -> Floats:
    """Regress each term on the breakeven price, and read the lines at the price's percentile.

    The price is nearly linear in the terms, so this row breaks even at that percentile. Unlike the one draw
    that happens to stand there, it moves steadily as the percentile rises.
    """
    # These inputs are held at their means, because the market has its own prices, finance and credits.
    held = ["fuel.price", "fuel.regional", "feedstock.price", "finance.", "loan.", "tax.", "credits."]
    held += ["trend.", "startup.", "dividends."]
    for section, lines in (("costs", plant.costs), ("coproducts", plant.coproducts)):
        held += [f"{section}.{name}." for name, line in lines.items() if line.cost_row == "left_out"]
    sampled = draw_inputs(plant, DRAWS, SEED, lambda key: not key.startswith(tuple(held)))
    feedstock_price = central.feedstock_cost / central.feedstock

    term_parts, price_parts = [], []
    for batch in sampled.batches():
        running = operations(plant, batch, feedstock_price)
        project = build_project(plant, batch, running=running)
        price_parts.append(closed_form(project) if has_closed_form(project) else bracketed_root(project))
        term_parts.append(terms_per_gallon(plant, running, batch.count))
    terms, prices = np.concatenate(term_parts, axis=1), np.concatenate(price_parts)
    if np.isnan(prices).any():
        message = (
            f"{np.isnan(prices).sum():,} of {DRAWS:,} draws have no breakeven price, so none can be ranked."
        )
        raise InputError(Problem(message, "Narrow the file's distributions, or use its mean.", file))
    if np.ptp(prices) < 1e-9:
        return terms[:, 0]
    deviation, means = prices - prices.mean(), terms.mean(axis=1)
    slopes = (terms - means[:, None]) @ deviation / (deviation @ deviation)
    fitted = means + slopes * np.percentile(deviation, percentile)
    return fitted.clip(terms.min(axis=1), terms.max(axis=1))
