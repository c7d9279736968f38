"""Technologies, and the terms of their cost that do not depend on volume, in dollars a gallon."""

from collections.abc import Iterator
from dataclasses import replace

from nems_ethanol.core.axes import Axis, Key, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, apply, listed, noted
from nems_ethanol.core.part import PRICE, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, percent, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.finance.recovery import capital_charge_rate

PLANT, BY_STEP = ("division", "technology"), ("division", "step")
SLIVER_MGAL = 0.01

part = Part(
    TableSpec(
        "plant_costs",
        PLANT,
        (
            dollars("capital_usd_per_annual_gal", "$/(gal/yr)", 60),
            dollars("operating_usd_per_gal", "$/gal", 6),
            dollars("power_credit_usd_per_gal", "$/gal", 3),
            dollars("extra_haul_usd_per_mmbtu", "$/MMBtu", 10, minimum=-100, default=0.0),
            dollars("fixed_usd_per_annual_gal", "$/(gal/yr) a year", 2, default=0.0),
            dollars("cost_spread_usd_per_gal", "$/gal", 1, default=0.0),
            replace(volume("design_mgal"), default=0.0),
            Value("scale_exponent", "ratio", 0.1, 1, default=1.0),
        ),
    ),
    TableSpec(
        "plant_finance",
        PLANT,
        (
            Value("life_years", "years", 1, 200),
            share("debt_share"),
            percent("bond_premium_percent", 0.05),
            percent("equity_premium_percent", 0.5),
            Value("beta", "ratio", maximum=10),
        ),
    ),
    TableSpec(
        "plant_process",
        PLANT,
        (
            Value("yield_gal_per_unit", "gal/bu or gal/dry short ton", 0.01, 1000),
            Value("heat_mmbtu_per_gal", "MMBtu/gal", usual=(0, 0.2), if_high="Btu"),
            share("gas_share"),
            Value("electricity_mmbtu_per_gal", "MMBtu/gal", usual=(0, 0.05), if_high="kWh or Btu"),
        ),
    ),
    TableSpec("coproducts", PLANT, (share("share_of_corn_price"), dollars("usd_per_bu", "$/bu", 8))),
)
part.labels.update(
    feedstock=lambda settings: settings.feedstocks, technology=lambda settings: settings.technologies
)
part.term("energy_cost", "number", PRICE, "Energy that is used outside the plant")
part.term("capital_for_size", "number", "Share", "How much more a plant's capital costs for its size")


@part.axis
def feedstock(market: Market) -> Axis:
    feedstocks = market.case.settings.feedstocks
    notes = (
        Key(key, tuple(getattr(each, key) for each in feedstocks.values())) for key in ("supply", "unit")
    )
    return simple_axis("feedstock", feedstocks, *notes)


@part.axis
def technology(market: Market) -> Axis:
    technologies = market.case.settings.technologies
    uses = Key("feedstock", tuple(each.feedstock for each in technologies.values()), market.axis("feedstock"))
    materials = tuple(map(market.case.settings.raw_material_of, technologies))
    draws_on = Key("raw_material", materials, simple_axis("raw_material", dict.fromkeys(materials)))
    return simple_axis("technology", technologies, uses, draws_on)


@part.number()
def precedence(market: Market) -> Array:
    """Each technology's place where one has to go before another."""
    technologies = market.axis("technology")
    order = list(technologies) if market.case.settings.order_matters else sorted(technologies)
    return listed(technologies, [order.index(name) for name in technologies])


@part.check
def yields_in_their_units(market: Market) -> Iterator[Problem]:
    # A bushel's starch and fibre cannot make six gallons, and no plant gets as few from a ton.
    by_the_bushel = noted(market.axis("technology"), "unit") == "bushel"
    wrong = (market["plant_process"]["yield_gal_per_unit"] > 6) == by_the_bushel
    mend = "Give grain yields in gallons per bushel, and biomass yields in gallons per dry short ton."
    return flag(
        market, "plant_process", "yield_gal_per_unit", wrong, "The yield does not fit the feedstock", mend
    )


@part.number(same_in_forecasts=True)
def capital_charge(market: Market) -> Array:
    """That of a mature plant, at the size at which it would be built."""
    return market.design_capital_charge * (1 + market.total("capital_for_size"))


@part.number(same_in_forecasts=True)
def design_capital_charge(market: Market) -> Array:
    """Appendix I's yearly charge on a new plant."""
    macro, finance = market["macro"], market["plant_finance"]
    terms = {
        "bond_yield": macro["baa_yield_percent"] / 100,
        "treasury_yield": macro["treasury_yield_percent"] / 100,
        "inflation": market.inflation,
        "bond_premium": finance["bond_premium_percent"] / 100,
        "equity_premium": finance["equity_premium_percent"] / 100,
        **{name: finance[name] for name in ("beta", "debt_share", "life_years")},
    }
    rate = apply(
        lambda *values: capital_charge_rate(**dict(zip(terms, values, strict=True))), *terms.values()
    )
    return rate * market["plant_costs"]["capital_usd_per_annual_gal"]


@part.number(over=PLANT)
def energy_cost(market: Market) -> Array:
    process, prices = market["plant_process"], market["energy_prices"]["usd_per_mmbtu"]
    gas, coal, electricity = (prices.sel(fuel=fuel) for fuel in ("natural_gas", "coal", "electricity"))
    heat_price = process["gas_share"] * gas + (1 - process["gas_share"]) * coal
    at_the_plant = (
        process["heat_mmbtu_per_gal"] * heat_price + process["electricity_mmbtu_per_gal"] * electricity
    )
    return at_the_plant + market.total("energy_cost")


@part.number(over=PLANT)
def running_cost(market: Market) -> Array:
    """The mean plant's, without capital, fixed costs, feedstock and earnings, and net of power."""
    costs = market["plant_costs"]
    return costs["operating_usd_per_gal"] + market.energy_cost - costs["power_credit_usd_per_gal"]
