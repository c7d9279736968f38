"""Life-cycle emissions of each gallon, and of all the gasoline and ethanol used in the US."""

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value
from nems_ethanol.model.supply.plants import BY_STEP

INTENSITY = "kg CO2e/MMBtu"
_INTENSITIES = tuple(
    Value(name, INTENSITY, -500, 1e5, usual=(0, 300), if_high="grams")
    for name in ("total_kg_per_mmbtu", "land_use_kg_per_mmbtu")
)

part = Part(TableSpec("carbon_intensity", ("division", "technology"), _INTENSITIES))
part.term("step_intensity", "result", INTENSITY, "How a step differs from its technology")
part.term(
    "emissions_mt", "result", "million t CO2e/yr", "Another fuel's emissions, less those that it displaces"
)


@part.number()
def tonnes_per_gal_for_each_kg(market: Market) -> float:
    """What one kg a MMBtu of intensity comes to."""
    return market.case.constants["ethanol_lower_mmbtu_per_gal"] / 1000


@part.number()
def ethanol_tonnes_per_gal(market: Market) -> Array:
    return market["carbon_intensity"]["total_kg_per_mmbtu"] * market.tonnes_per_gal_for_each_kg


@part.number()
def import_tonnes_per_gal(market: Market) -> float:
    return market.case.constants["imported_ethanol_kg_per_mmbtu"] * market.tonnes_per_gal_for_each_kg


@part.number()
def blendstock_tonnes_per_gal(market: Market) -> float:
    constants = market.case.constants
    return constants["blendstock_kg_per_mmbtu"] * constants["blendstock_lower_mmbtu_per_gal"] / 1000


@part.output(INTENSITY, over=BY_STEP)
def step_intensity(run: Solution) -> Array:
    return run["carbon_intensity"]["total_kg_per_mmbtu"].along(run.axis("step")) + run.total("step_intensity")


@part.output(INTENSITY, table="carbon")
def intensity_kg_per_mmbtu(run: Solution) -> Array:
    """The mean of a division's output, or where it makes none, of its curve's steps."""
    weights = run.step_production_mgal + 1e-15
    return (weights * run.step_intensity).by("division") / weights.by("division")


@part.result()
def pooled_intensity(run: Solution) -> Array:
    """Of all that is made or imported."""
    made, imported = run.production_mgal, run.imports_mgal.by()
    of_imports = imported * run.case.constants["imported_ethanol_kg_per_mmbtu"]
    return ((made * run.intensity_kg_per_mmbtu).by() + of_imports) / (made.by() + imported).at_least(1e-12)


@part.output("million t CO2e/yr")
def emissions_mt(run: Solution) -> Array:
    """Ethanol is pooled, so each gallon used carries the mean of all."""
    mean = run.pooled_intensity * run.tonnes_per_gal_for_each_kg
    return (
        run.blendstock_mgal * run.blendstock_tonnes_per_gal
        + run.consumption_mgal * mean
        + run.total("emissions_mt")
    )
