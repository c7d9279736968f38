"""A year of running at the full rate: quantities in millions, and money in millions of the file's dollars."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.draws import Draws
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, RetrofitFile, RiskFile
from nems_ethanol.plant.cashflow.project_sections import Capital, Line
from nems_ethanol.uncertainty.distributions import mean_of


@dataclass(frozen=True)
class Harvest:
    """One crop: million acres, million tons, and dollars a ton in the field and at the gate."""

    acres: Floats
    tons: Floats
    standing_cost: Floats
    delivered_cost: Floats


@dataclass(frozen=True)
class Operations:
    """`linked_sales` is what a coproduct earns for each dollar of the fuel's price, on top of its `sales`.

    `assets` holds the add-ons too, and `fixed_cost` the overhead and upkeep.
    """

    gallons: Floats
    feedstock: Floats
    feedstock_cost: Floats
    fixed_cost: Floats
    costs: dict[str, Floats]
    sales: dict[str, Floats]
    linked_sales: dict[str, Floats]
    assets: dict[str, Floats]
    land: Floats


def harvests(plant: RiskFile, draws: Draws) -> dict[str, Harvest]:
    """Monge et al.'s B.1 to B.5: acres are contracted on expected yields, and the harvest then varies."""
    scheduled_tons = draws(plant.scale.nameplate_mgal) / mean_of(plant.fuel.yield_gallons)
    result = {}
    for name, crop in plant.feedstock.crops.items():
        acres = scheduled_tons * crop.share / mean_of(crop.yield_tons_per_acre)
        per_acre = draws(crop.yield_tons_per_acre) * draws(crop.yield_factor)
        standing = draws(crop.growing_cost_per_acre) * (1 + draws(plant.feedstock.farmer_return)) / per_acre
        hauling = draws(crop.harvest_cost_per_ton) + draws(crop.harvest_cost_per_acre) / per_acre
        result[name] = Harvest(acres, acres * per_acre, standing, standing + hauling)
    return result


def operations(plant: AnyProjectFile, draws: Draws, feedstock_price: Floats | None = None) -> Operations:
    """The plant's yearly flows and its overnight capital. `feedstock_price` replaces the file's own."""
    hours = draws(plant.operation.hours_per_year)
    size = economy = np.ones(1)
    tonnes_per_gal = np.zeros(1)
    if isinstance(plant, RiskFile | RetrofitFile):
        size = draws(plant.scale.nameplate_mgal) / draws(plant.scale.reference_mgal)
        economy = size ** draws(plant.scale.exponent)
    if isinstance(plant, RetrofitFile):
        feedstock, own_price = draws(plant.scale.nameplate_mgal), np.zeros(1)
        tonnes_per_gal = draws(plant.capture.kg_per_gal) / 1000
    elif isinstance(plant, RiskFile):
        crops = harvests(plant, draws).values()
        feedstock = sum((crop.tons for crop in crops), np.zeros(1))
        own_price = sum(crop.tons * crop.delivered_cost for crop in crops) / feedstock
    else:
        feedstock = draws(plant.feedstock.units_per_day) * hours / 24e6
        own_price = draws.price("feedstock.price", draws(plant.feedstock.price))
    price = own_price if feedstock_price is None else feedstock_price
    gallons = feedstock * draws(plant.fuel.yield_gallons)
    bases = {
        "gallon": gallons,
        "feedstock_unit": feedstock,
        "hour": size * hours / 1e6,
        "day": size * hours / 24e6,
        "year": size / 1e6,
        "tonne": gallons * tonnes_per_gal,
    }

    def quantity(line: Line) -> Floats:
        return bases[line.per] * draws(line.quantity) / line.price_per

    sales, linked_sales = {}, {}
    for name, line in plant.coproducts.items():
        sold = quantity(line) * (line.fuel_share or 1.0)
        key = f"coproducts.{name}.price"
        sales[name] = sold * draws.price(key, draws(line.price) + draws(line.feedstock_price_slope) * price)
        linked_sales[name] = sold * draws(0.0 if key in draws.market else line.fuel_price_slope)

    cost_factor = draws(plant.operation.cost_factor)
    capital_factor = draws(plant.capital.factor) * economy
    assets, cost_of = _capital_costs(plant.capital, draws, capital_factor)
    overhead = 1 + draws(plant.operation.overhead_share)
    fixed_cost = draws(plant.operation.fixed_cost_million) * overhead * economy
    for upkeep in plant.upkeep.values():
        basis = total(assets) if upkeep.of is None else cost_of[upkeep.of]
        fixed_cost = fixed_cost + draws(upkeep.share) * basis
    land = draws(plant.capital.land_million) * capital_factor
    return Operations(
        gallons=gallons,
        feedstock=feedstock,
        feedstock_cost=feedstock * price,
        fixed_cost=fixed_cost * cost_factor,
        costs={
            name: quantity(line) * draws.price(f"costs.{name}.price", draws(line.price)) * cost_factor
            for name, line in plant.costs.items()
        },
        sales=sales,
        linked_sales=linked_sales,
        assets=assets,
        land=land + draws(plant.capital.land_share) * total(assets),
    )


def _capital_costs(
    capital: Capital, draws: Draws, factor: Floats
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The cost of each asset and add-on, and the same with the groups' totals."""
    cost_of: dict[str, Floats] = {}
    for name, contents in capital.contents().items():
        if name in capital.assets:
            cost_of[name] = draws(capital.assets[name].cost_million) * factor
        elif name in capital.add_ons:
            cost_of[name] = draws(capital.add_ons[name].share) * cost_of[capital.add_ons[name].of]
        else:
            cost_of[name] = total({each: cost_of[each] for each in contents})
    return {name: cost_of[name] for name in (*capital.assets, *capital.add_ons)}, cost_of


def total(lines: dict[str, Floats]) -> Floats:
    return sum(lines.values(), np.zeros(1))
