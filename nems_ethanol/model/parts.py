"""The list of parts. Their order is that of their tables, outputs, limits and supply steps."""

from importlib import import_module

from nems_ethanol.core.part import Part

MODULES = (
    "economy",
    "balances",
    "assets",
    "supply.plants",
    "supply.capacity",
    "supply.growth",
    "supply.construction",
    "supply.carry_over",
    "supply.creep",
    "supply.curves",
    "supply.earnings",
    "supply.cost_spread",
    "supply.sites",
    "supply.corn",
    "supply.corn_steps",
    "supply.corn_market",
    "supply.biomass_schedule",
    "supply.biomass",
    "supply.priced_feedstocks",
    "supply.kernel_fibre",
    "transport",
    "demand.blends",
    "demand.pumps",
    "demand.consumption",
    "demand.trade",
    "demand.trade_curves",
    "policy.rfs",
    "policy.obligated_fuel",
    "policy.rins",
    "policy.rin_bank",
    "policy.rin_reserve",
    "policy.corn_limits",
    "policy.tax_credits",
    "policy.clean_fuel_credit",
    "policy.carbon_price",
    "policy.known_law",
    "emissions",
    "accounts",
    "supply.fixed_costs",
    "supply.biomass_diesel",
    "prices",
    "carbon.scores",
    "carbon.lots",
    "carbon.projects",
    "carbon.capture",
    "policy.capture_credit",
    "policy.clean_fuel_standards",
    "demand.jet",
    "policy.jet_credits",
    "limits",
    "shortages",
)

PARTS: tuple[Part, ...] = tuple(import_module(f"{__package__}.{module}").part for module in MODULES)
TABLES = {spec.name: spec for part in PARTS for spec in part.tables}
OUTPUTS = {name: output for part in PARTS for name, output in part.outputs.items()}
