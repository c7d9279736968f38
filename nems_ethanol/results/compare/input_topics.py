"""What each input is called in a sentence, and whether changing it is a policy."""

from typing import NamedTuple

from nems_ethanol.model.parts import TABLES

# The world outside the model. A change here alters costs and emissions with no one having chosen it.
_MARKETS = {
    "corn_market": "the corn market",
    "corn_market.usd_per_bu": "the baseline corn price",
    "corn_market.baseline_million_bu": "the baseline use of corn",
    "corn_sheet": "the corn balance sheet",
    "corn_sheet.yield_bu_per_acre": "the corn yield",
    "corn_regions": "where corn is grown",
    "soybean_crop": "the soybean crop",
    "corn_basis": "the divisions' corn prices",
    "coproducts": "coproducts' prices",
    "feedstock_prices": "feedstock prices",
    "biomass_supply": "the supply of biomass",
    "biomass_market": "other uses of biomass",
    "biomass_density": "the density and haul of biomass",
    "biomass_floors": "the floors under biomass prices",
    "soybean_oil": "the soybean oil market",
    "diesel_feedstocks": "the markets for oils and fats",
    "corn_oil": "plants' corn oil",
    "diesel_fuels.exported_mgal": "exports of biomass-based diesel",
    "energy_prices": "energy prices",
    "farm_energy_prices": "farms' energy prices",
    "gasoline_prices": "gasoline prices",
    "gasoline_demand": "gasoline demand",
    "gasoline_demand_prices": "gasoline demand",
    "obligated_fuel.diesel_mgal": "diesel demand",
    "rin_market.other_fuels_usd_per_rin": "the prices of other fuels' RINs",
    "trade": "foreign markets",
    "links": "freight",
    "macro": "inflation or interest rates",
}
# What is taken to be so of plants, and how the model works. The accounts hold no cost of bringing it about.
_ASSUMPTIONS = {
    "plant_costs": "plants' costs",
    "plant_finance": "plants' financing",
    "plant_process": "plants' yields or energy use",
    "plant_dynamics": "how plants open and close",
    "plant_scores": "plants' carbon scores",
    "plant_sizes": "plant sizes",
    "capacity": "the plants that stand at the start",
    "plants": "the plants that stand at the start",
    "plant_differences": "how plants differ",
    "plant_capture": "the capture projects that plants have joined",
    "capture_plants": "the plants that capture CO2 at the start",
    "growth_limits": "the limits on growth",
    "carbon_intensity": "ethanol's carbon intensity",
    "farm_energy": "farms' energy use",
    "kernel_fibre": "the supply of kernel fibre",
    "biomass_diesel": "the supply of biomass-based diesel",
    "diesel_fuels": "the supply of biomass-based diesel",
    "diesel_adjustment": "the cost of changing the output of biomass-based diesel",
    "blends": "the blends",
    "blend_steps": "the discounts that drivers want",
    "gasoline_response": "drivers' response to the price",
    "corn_responses": "how the corn market answers its price",
    "constants": "the constants",
    "technologies": "the technologies",
    "feedstocks": "the feedstocks",
    "biomass": "the eligible biomass",
    "energy_crops": "energy crops",
    "foresight": "investors' foresight",
    "memory_years": "investors' memory of prices",
    "discount_rate_percent": "investors' discount rate",
    "sunk_capital": "the treatment of sunk capital",
    "corn_pricing": "the way corn is priced",
    "first_year": "the first year",
    "shortage_usd_per_gal": "the shortage penalty",
}
_POLICIES = {
    "mandates": "the mandates",
    "mandates.projected_fuel_mgal": "the projection of fuel by which the mandates become percentages",
    "mandate_scopes": "the mandates",
    "obligated_fuel": "the fuel that bears the mandates",
    "rin_market": "the rules of the RIN market",
    "rfs_announcements": "what the market knew of the RFS",
    "diesel_fuels.extra_rins_per_gal": "the RINs that a gallon of diesel earns",
    "diesel_feedstocks.barred_from_45z_share": "45Z's ban on foreign feedstock",
    "diesel_standards": "the states' clean fuel standards",
    "known_law": "what investors know of the law",
    "credits": "ethanol's tax credits",
    "clean_fuel_credit": "the 45Z credit",
    "capture_credit": "the 45Q credit",
    "jet_credits": "the credits for jet fuel",
    "biomass_diesel_credit": "the credit for biomass-based diesel",
    "carbon_price": "the carbon price",
    "gasoline_excise": "the federal excise on gasoline",
    "clean_fuel_standards": "the states' clean fuel standards",
    "corn_limits": "the limits on corn ethanol",
    "blend_credits": "the states' credits for E15 and E85",
    "blend_limits": "the limits on blends",
    "ethanol_requirements": "the least ethanol in gasoline",
    "trade.tariff_usd_per_gal": "tariffs",
}
# Opening more of these is a choice whose cost the accounts hold. Making them cheaper is an assumption.
_PROJECTS = {"capture_sites": "CO2 storage", "jet_plants": "jet fuel plants", "new_pumps": "new pumps"}


class InputTopic(NamedTuple):
    phrase: str
    is_policy: bool


def topic_of(name: str) -> InputTopic:
    """`name` is a table, TABLE.COLUMN or a setting. One that is not listed is taken for a new policy's."""
    table, _, column = name.partition(".")
    if table in _PROJECTS:
        is_cost = "usd" in column or column == "return_percent"
        return InputTopic(f"the {'cost of' if is_cost else 'scope for'} {_PROJECTS[table]}", not is_cost)
    for key in (name, table):
        for phrases in (_POLICIES, _MARKETS, _ASSUMPTIONS):
            if key in phrases:
                return InputTopic(phrases[key], phrases is _POLICIES)
    return InputTopic(table.replace("_", " "), is_policy=True)


def is_credit(name: str) -> bool:
    table = TABLES.get(name.partition(".")[0])
    return table is not None and table.is_credit
