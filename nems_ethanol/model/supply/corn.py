"""Appendix I's corn steps: each slice of capacity is priced at the national corn use that it brings."""

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, percent
from nems_ethanol.model.economy import FUEL_PRICE
from nems_ethanol.model.supply.steps import Slices, Steps, net_of_coproducts, slice_axis

SUPPLY = "corn_market"
_BASELINE_USE = Value(
    "baseline_million_bu", "million bu/yr", usual=(50, 30_000), if_high="bushels", if_low="billions"
)

part = Part(
    TableSpec(
        SUPPLY,
        (),
        (dollars("usd_per_bu", "$/bu", 25), _BASELINE_USE, percent("response_percent", 0.5)),
        "each",
    ),
    TableSpec("corn_basis", ("division",), (dollars("usd_per_bu", "$/bu", 5, minimum=-100),)),
    TableSpec("farm_energy", ("fuel",), (Value("mmbtu_per_bu", "MMBtu/bu", usual=(0, 0.2), if_high="Btu"),)),
    TableSpec("farm_energy_prices", ("fuel",), (FUEL_PRICE,), years="each"),
)


def national_price(market: Market, use_million_bu: Array) -> Array:
    """The baseline price, moved by `response_percent` for each billion bushels beyond the baseline's use."""
    corn = market[SUPPLY]
    return (corn["usd_per_bu"] + market.corn_slope * (use_million_bu - corn["baseline_million_bu"])).at_least(
        0.0
    )


@part.number()
def corn_slope(market: Market) -> Array:
    """Dollars a bushel for each million bushels."""
    return market[SUPPLY]["usd_per_bu"] * market[SUPPLY]["response_percent"] / 100 / 1000


@part.number()
def bushels_of_corn_per_gal(market: Market) -> Array:
    uses_corn = noted(market.axis("technology"), "supply") == SUPPLY
    return uses_corn / market["plant_process"]["yield_gal_per_unit"]


# USDA's corn price already pays for farm energy. It is taken out at those prices, and put back at the run's.
@part.number()
def farm_energy_in_corn_price(market: Market) -> Array:
    return (market["farm_energy"]["mmbtu_per_bu"] * market["farm_energy_prices"]["usd_per_mmbtu"]).sum("fuel")


@part.adds_to("energy_cost")
def farm_energy(market: Market) -> Array:
    per_bushel = (market["farm_energy"]["mmbtu_per_bu"] * market["energy_prices"]["usd_per_mmbtu"]).sum(
        "fuel"
    )
    return per_bushel * market.bushels_of_corn_per_gal


@part.adds_to("ranking_cost")
def corn_at_baseline(market: Market) -> Array:
    price = market[SUPPLY]["usd_per_bu"] + market["corn_basis"]["usd_per_bu"]
    return net_of_coproducts(market, price) * (market.bushels_of_corn_per_gal > 0)


@part.adds_to("step")
@part.axis
def corn_step(market: Market) -> Axis:
    return slice_axis(market, "corn_step", SUPPLY)


@part.number()
def corn_slices(market: Market) -> Slices:
    return Slices.of(market, market.axis("corn_step"))


@part.adds_to("curve")
def corn_steps(market: Market) -> Steps:
    slices = market.corn_slices
    standing, new = slices.widths(market)
    # The divisions may offer more new plants than the nation can build, but only those built bid up corn.
    buildable = min(1.0, market["corn_limits"]["build_rate_mgal"].values / max(new.values.sum(), 1e-9))
    bushels = (standing + new * buildable) * slices.units_per_gal
    price = national_price(market, bushels.sum("division").cumsum("corn_step"))
    local_price = market["corn_basis"]["usd_per_bu"] + price
    return slices.priced(standing + new, local_price, market.farm_energy_in_corn_price)


@part.output("million bu/yr")
def corn_use_million_bu(run: Solution) -> Array:
    return (run.technology_production_mgal * run.bushels_of_corn_per_gal).by("division")


part.publish("corn_price", "USD/bu", (), lambda run: national_price(run, run.corn_use_million_bu.by()))
