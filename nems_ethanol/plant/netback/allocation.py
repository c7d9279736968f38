"""A process's yearly cost, shared among its products by economic value.

The method of Tables S1 to S4 of Martinez-Hernandez et al. (2021, supplement).
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.cultivation import Cultivation
from nems_ethanol.plant.netback.mass_balance import DriedProduct, Dryer, Product, Stream, imbalance
from nems_ethanol.plant.netback.quantities import Amount, Exponent, Share, Signed, Size
from nems_ethanol.plant.netback.transport_mix import TransportMix, gate_price_parts
from nems_ethanol.plant.plant_file import PlantFile, load_plant_file


class Feed(Settings):
    """The main input. Stated flows, utilities and investment hold at the basis: by default, the feed."""

    name: str = "feed"
    tonnes_per_year: Size
    basis_tonnes_per_year: Size | None = None
    price_per_tonne: Signed = 0.0

    @property
    def basis(self) -> float:
        return self.basis_tonnes_per_year or self.tonnes_per_year


class Utility(Settings):
    amount_per_year: Amount
    price: Amount


class ProcessCapital(Settings):
    investment: Amount
    annual_charge_rate: Share
    scale_exponent: Exponent = 0.6


class AllocationFile(PlantFile):
    feed: Feed
    cultivation: Cultivation | None = None
    transport: TransportMix = Field(default_factory=dict)
    inputs: dict[str, Stream] = Field(default_factory=dict, max_length=200)
    products: dict[str, Product] = Field(min_length=1, max_length=200)
    wastes: dict[str, Stream] = Field(default_factory=dict, max_length=200)
    utilities: dict[str, Utility] = Field(default_factory=dict, max_length=200)
    capital: ProcessCapital
    fixed_costs: dict[str, Amount] = Field(default_factory=dict, max_length=200)
    drying: dict[str, Dryer] = Field(default_factory=dict, max_length=200)


@dataclass(frozen=True, repr=False)
class Allocation:
    """The mass balance, the cost lines that sum to `total_cost`, and each product's part of that total."""

    plant: AllocationFile
    streams: pd.DataFrame
    costs: pd.DataFrame
    products: pd.DataFrame
    drying: dict[str, DriedProduct]
    feed_price_parts: dict[str, float]
    investment: float
    annualised_capital: float
    total_cost: float

    def __repr__(self) -> str:
        costs = [f"{name} {cost:z,.2f}" for name, cost in self.allocated_cost.items()]
        shown = ", ".join(costs[:5] + ["..."] * (len(costs) > 5))
        return f"<Allocated costs, $/t: {shown}; {self.plant.dollar_year} dollars>"

    @property
    def allocated_cost(self) -> dict[str, float]:
        """$ a tonne of each product, before any drying."""
        return dict(zip(self.products["product"], self.products["allocated_cost_per_tonne"], strict=True))

    @property
    def operating_cost(self) -> float:
        return self.total_cost - self.annualised_capital

    def figures(self) -> dict[str, float]:
        """The results that a sweep follows."""
        wet = {f"allocated_cost.{name}": cost for name, cost in self.allocated_cost.items()}
        return wet | {f"dried_cost.{name}": each.cost_per_dried_tonne for name, each in self.drying.items()}

    def summary(self) -> dict[str, Any]:
        tonnes_in, tonnes_out = _totals(self.streams)
        return {
            "format_version": 1,
            "allocated_cost": self.allocated_cost,
            "dollar_year": self.plant.dollar_year,
            "investment": self.investment,
            "annualised_capital": self.annualised_capital,
            "operating_cost": self.operating_cost,
            "total_cost": self.total_cost,
            "feed_price_parts": self.feed_price_parts,
            "tonnes_in": tonnes_in,
            "tonnes_out": tonnes_out,
            "drying": {name: asdict(each) for name, each in self.drying.items()},
        }


def plant_allocation(name_or_path: str | Path, overrides: Mapping[str, Any] | None = None) -> Allocation:
    """The allocated costs of a shipped process or a file. `overrides` maps dotted keys to new values."""
    plant = load_plant_file(name_or_path, {"allocate": AllocationFile}, overrides=overrides)
    price_parts = gate_price_parts(plant.feed.price_per_tonne, plant.cultivation, plant.transport)
    streams = _streams(plant, sum(price_parts.values()))
    _check(plant, streams, str(name_or_path))

    scale = plant.feed.tonnes_per_year / plant.feed.basis
    investment = plant.capital.investment * scale**plant.capital.scale_exponent
    annualised = investment * plant.capital.annual_charge_rate
    lines = [
        (each.role, each.stream, each.tonnes_per_year * each.price_per_tonne)
        for each in streams.itertuples()
        if each.role != "product"
    ]
    lines += [
        ("utility", name, use.amount_per_year * scale * use.price) for name, use in plant.utilities.items()
    ]
    lines += [("fixed", name, cost) for name, cost in plant.fixed_costs.items()]
    lines += [("capital", "annualised_capital", annualised)]
    costs = pd.DataFrame(lines, columns=["group", "item", "cost_per_year"])
    total = float(costs["cost_per_year"].sum())

    products = _share_by_value(streams[streams["role"] == "product"], total)
    drying = {
        each.product: plant.drying[each.product].dry(each.tonnes_per_year, each.allocated_cost_per_tonne)
        for each in products.itertuples()
        if each.product in plant.drying
    }
    return Allocation(plant, streams, costs, products, drying, price_parts, investment, annualised, total)


def _streams(plant: AllocationFile, feed_price: float) -> pd.DataFrame:
    feed = plant.feed
    roles: dict[str, Mapping[str, Stream]] = {
        "input": plant.inputs,
        "product": plant.products,
        "waste": plant.wastes,
    }
    rows = [(feed.name, "feed", feed.tonnes_per_year, feed_price)]
    rows += [
        (name, role, stream.flow(feed.tonnes_per_year, feed.basis), stream.price_per_tonne)
        for role, streams in roles.items()
        for name, stream in streams.items()
    ]
    table = pd.DataFrame(rows, columns=["stream", "role", "tonnes_per_year", "price_per_tonne"])
    table.insert(3, "factor", table["tonnes_per_year"] / feed.tonnes_per_year)
    return table


def _totals(streams: pd.DataFrame) -> tuple[float, float]:
    entering, tonnes = streams["role"].isin(["feed", "input"]), streams["tonnes_per_year"]
    return float(tonnes[entering].sum()), float(tonnes[~entering].sum())


def _check(plant: AllocationFile, streams: pd.DataFrame, file: str) -> None:
    problems = []
    if fault := imbalance(*_totals(streams)):
        mend = "Correct a flow, or add the missing stream (such as evaporated water) to [wastes] or [inputs]."
        problems.append(Problem(fault, mend, file))
    products = streams[streams["role"] == "product"]
    if not (products["tonnes_per_year"] * products["price_per_tonne"]).any():
        message = "No product has any value, so there is nothing to share the costs by."
        problems.append(Problem(message, "Give one both a flow and a price.", file, key="products"))
    problems += [
        Problem(f"'{name}' is not a product.", suggest(name, plant.products), file, key=f"drying.{name}")
        for name in plant.drying
        if name not in plant.products
    ]
    if problems:
        raise InputError(*problems)


def _share_by_value(products: pd.DataFrame, total_cost: float) -> pd.DataFrame:
    value = products["tonnes_per_year"] * products["price_per_tonne"]
    share = value / value.sum()
    columns = {
        "product": products["stream"],
        "tonnes_per_year": products["tonnes_per_year"],
        "price_per_tonne": products["price_per_tonne"],
        "value_per_year": value,
        "share": share,
        "allocated_cost_per_year": share * total_cost,
        # Written without the product's tonnage, which cancels, so that it is defined when none is made.
        "allocated_cost_per_tonne": products["price_per_tonne"] * total_cost / value.sum(),
    }
    return pd.DataFrame(columns).reset_index(drop=True)
