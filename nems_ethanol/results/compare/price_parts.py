"""Splitting the change in a price between two runs. docs/compare.md gives the method.

A price is the cost of a typical plant, plus its margin, plus the net freight from its gate, plus scarcity.
The typical plant is the same mix of plants in both runs, so no part depends on which of them is marginal.
"""

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.core.case import Case
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.results.figures import PRICE_WEIGHTS, averaged
from nems_ethanol.results.names import STEP, STEP_TECHNOLOGY, input_name

PARTS = ("feedstock", "energy", "capital", "incentive", "freight", "scarcity", "margin")
TOLERANCE = 1e-6


def price_parts(
    runs: tuple[xr.Dataset, xr.Dataset], cases: tuple[Case, Case], factors: tuple[Floats, Floats]
) -> dict[str, Floats]:
    """For each of the two prices, its change by place, year and part.

    The runs hold the same years, and `factors` take each of them to the dollars shown, year by year.
    """
    before, after = map(_levels, runs, cases, _typical_mixes(runs, cases))
    return {
        price: factors[1][:, None] * after[price] - factors[0][:, None] * before[price]
        for price in PRICE_WEIGHTS
    }


def _typical_mixes(runs: tuple[xr.Dataset, ...], cases: tuple[Case, ...]) -> list[xr.DataArray]:
    """Each run's weights by year, division and technology: the output of both runs' corn plants together.

    Other plants often live on a mandate's premium, so they count only where no corn plant runs.
    """
    made = [run["technology_production_mgal"].reset_coords(drop=True) for run in runs]
    before, after = xr.align(*made, join="outer", fill_value=0.0)
    mixes = []
    for run, case in zip(runs, cases, strict=True):
        uses_corn = run["technology_feedstock"].isin(case.settings.feedstocks_from(CORN))
        weights = (before + after).reindex_like(run["technology"]) * (uses_corn + 1e-12) + 1e-24
        mixes.append((weights / weights.sum(("division", "technology"))).transpose("year", "division", ...))
    return mixes


def _rent_of_building_limits(run: xr.Dataset, case: Case) -> Floats:
    """Their price, less the part that comes from what a new plant would earn beyond each standing one."""
    technologies = case.settings.technologies.values()
    rivals = [
        [bool(new.first_year) and new.feedstock == own.feedstock for new in technologies]
        for own in technologies
    ]
    earned = run["plant_earnings"].values
    lead = np.where(rivals, earned[..., None, :] - earned[..., None], 0.0).max(axis=-1, initial=0.0)
    return (run["building_limit_price"].values - lead).clip(min=0.0)


def _levels(run: xr.Dataset, case: Case, mix: xr.DataArray) -> dict[str, Floats]:
    """Each price as the sum of its parts, by place, year and part."""
    technologies = run[STEP_TECHNOLOGY].values.tolist()
    plants = run.isel({STEP: [technologies.index(name) for name in run["technology"].values]})

    def typical(values: Floats) -> Floats:
        return (values * mix.values).sum(axis=(1, 2))[:, None]

    # With sunk capital no standing plant bids its capital, whose return is then in the margin.
    capital = run[input_name("plant_costs", "operating_usd_per_gal")].values
    if not case.settings.sunk_capital:
        capital = capital + plants["step_capital_cost"].values
    costs = {
        "feedstock": typical(run["net_feedstock_cost"].values),
        "energy": typical(plants["step_energy_cost"].values),
        "capital": typical(capital),
        "incentive": typical(-run["plant_earnings"].values),
    }
    caps = run["feedstock_cap_price"].sel(feedstock=run["technology_feedstock"]).values[:, None]
    limits = caps + _rent_of_building_limits(run, case)
    margin = typical(run["plant_gate_price"].values[..., None] - limits) - sum(costs.values())

    count, freight = run.sizes["division"], _net_freight(run)
    freight -= typical(freight[:, :count, None])
    levels = {}
    for price, places in zip(PRICE_WEIGHTS, np.hsplit(freight, 2), strict=True):
        parts = costs | {"freight": places, "margin": margin}
        parts["scarcity"] = run[price].values - sum(parts.values())
        volumes = run[PRICE_WEIGHTS[price]].values
        levels[price] = np.stack(
            [averaged(np.broadcast_to(parts[name], volumes.shape), volumes) for name in PARTS], 2
        )
    return levels


def _net_freight(run: xr.Dataset) -> Floats:
    """By year, for the plant gates and then the points of delivery, measured from one of them."""
    divisions = run["division"].values
    origin = np.searchsorted(divisions, run["link_origin"].values)
    destination = np.searchsorted(divisions, run["link_destination"].values) + len(divisions)
    prices = np.hstack([run[price].values for price in PRICE_WEIGHTS])
    years = zip(prices, run["link_cost"].values, strict=True)
    return np.array([_along_a_tree(each, origin, destination, cost) for each, cost in years])


def _along_a_tree(prices: Floats, origin: Integers, destination: Integers, cost: Floats) -> Floats:
    """Join the places in a tree: by links that just pay their way, then by full ones, then by idle ones."""
    rent = prices[destination] - prices[origin] - cost
    rent[np.abs(rent) < TOLERANCE] = 0.0
    freight, tree = np.zeros(len(prices)), np.arange(len(prices))
    for link in np.lexsort((-rent, rent != 0)):
        start, end = origin[link], destination[link]
        if tree[start] != tree[end]:
            joined = tree == tree[end]
            # An idle link saves no more than the price gap, so only that much of its cost is freight.
            freight[joined] += freight[start] + cost[link] + min(rent[link], 0.0) - freight[end]
            tree[joined] = tree[start]
    return freight
