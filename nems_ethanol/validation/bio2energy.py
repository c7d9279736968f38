"""The supplement to Martinez-Hernandez, Amezcua-Allieri and Aburto (2021), recomputed."""

from collections.abc import Iterator

from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.plant.netback.allocation import Allocation, plant_allocation
from nems_ethanol.plant.netback.anova import f_test
from nems_ethanol.validation.check import Check

SOURCE = "Martinez-Hernandez et al. (2021), Table"
TOLERANCE = 0.001
TABLES = {"tequila": "S1", "coffee": "S2", "orange": "S3"}

# Product: economic value (thousand $ a year) and allocated cost ($/t).
PRODUCTS = {
    "tequila": {"bagasse": (82.04, 3.08), "tequila": (40248.00, 9247.34), "methanol": (1.34, 30.82)},
    "coffee": {"coffee_pulp": (96.66, 3.62), "gold_coffee": (24013.25, 1989.67)},
    "orange": {
        "orange_peels": (857.13, 1.3458),
        "concentrated_orange_juice": (285640.48, 732.1450),
        "essential_oil": (20920.95, 3364.6371),
    },
}
SUBTOTALS = {
    "tequila": {
        "agave": 21450000,
        "water": 757,
        "yeast": 2340000,
        "vinasse": 14281,
        "tails": 934,
        "steam": 605486.408,
        "electricity": 117970.281,
        "cooling_water": 469.428,
    },
    "coffee": {
        "coffee_cherries": 16511250,
        "mucilage": 37740,
        "parchment": 10637.96,
        "steam": 478448,
        "electricity": 120133,
    },
    "orange": {
        "oranges": 79144125,
        "process_water": 30260.984,
        "quicklime": 180448.605,
        "oil_extraction_wastewater": 19642.586,
        "steam": 1176773,
        "electricity": 1093196,
    },
}
# Tonnes in, tonnes out, annualised capital, operating cost and total cost.
TOTALS = {
    "tequila": (25578.15, 25578.18, 233984, 24629897, 24863881),
    "coffee": (47175, 47175, 164157, 17279721, 17443879),
    "orange": (654842.2892, 654842.2892, 778709.74, 81969446.16, 82748155.90),
}

# Only the cells that are legible in the text of the supplement that was to hand.
# Table, row, sum of squares, its degrees of freedom, the error's sum and degrees, and F.
F_VALUES = (
    ("S5", "biomass input", 658.48, 17, 40.24, 10, 9.63),
    ("S5", "biomass type", 213.36, 2, 40.24, 10, 26.51),
    ("S5", "model", 2757.75, 19, 40.24, 10, 36.07),
    ("S6", "biomass type", 3479.24, 2, 313.76, 18, 99.80),
    ("S6", "model", 7400.77, 11, 313.76, 18, 38.60),
    ("S7", "steam pressure", 110.45, 17, 8.12, 10, 8.00),
    ("S7", "model", 3850.14, 19, 8.12, 10, 249.52),
    ("S8", "biomass type", 3.22, 2, 0.27, 10, 59.71),
    ("S8", "model", 17.41, 19, 0.27, 10, 33.94),
    ("S10", "model", 62.18, 19, 1.74, 10, 18.85),
    ("S11", "model", 46.86, 11, 0.07, 18, 1075.01),
    ("S12", "steam pressure", 0.28, 17, 0.04, 10, 4.29),
    ("S12", "model", 0.88, 19, 0.04, 10, 13.08),
)
# Table, row, F, its two degrees of freedom, and p.
P_VALUES = (
    ("S5", "biomass type", 26.51, 2, 10, 1.01e-4),
    ("S6", "biomass type", 99.80, 2, 18, 1.81e-10),
    ("S7", "steam pressure", 8.00, 17, 10, 9.88e-4),
    ("S7", "model", 249.52, 19, 10, 6.57e-11),
    ("S8", "biomass type", 59.71, 2, 10, 2.75e-6),
    ("S9", "steam pressure", 1.77, 17, 10, 0.18),
    ("S10", "biomass type", 41.09, 2, 10, 1.50e-5),
    ("S10", "model", 18.85, 19, 10, 1.96e-5),
)


def checks() -> list[Check]:
    """Tables S1 to S4 from the shipped files' flows and prices, and the F tests of Tables S5 to S12."""
    results = {name: plant_allocation(shipped_files("plants")[name]) for name in TABLES}
    allocations = [check for name, result in results.items() for check in _allocation(name, result)]
    return [*allocations, *_drying(results["orange"]), *_anova()]


def _allocation(name: str, result: Allocation) -> Iterator[Check]:
    source = f"{SOURCE} {TABLES[name]}"

    def check(figure: str, unit: str, published: float, model: float, note: str = "") -> Check:
        return Check(source, figure.replace("_", " "), unit, published, model, TOLERANCE * published, note)

    unitemised = result.plant.fixed_costs["unitemised"]
    products = result.products.set_index("product")
    note = "Includes the part of the printed operating cost that the table does not itemise."
    for product, (value, cost) in PRODUCTS[name].items():
        figure = f"allocated cost of {product}".replace("_", " ")
        yield Check(source, figure, "$/t", cost, result.allocated_cost[product], note=note, fitted=True)
        yield check(
            f"value of {product}", "thousand $/y", value, products.at[product, "value_per_year"] / 1000
        )
    costs = result.costs.set_index("item")["cost_per_year"]
    for item, subtotal in SUBTOTALS[name].items():
        yield check(f"cost of {item}", "$/y", subtotal, costs[item])

    tonnes_in, tonnes_out, capital, operating, total = TOTALS[name]
    yield check("total flow in", "t/y", tonnes_in, result.summary()["tonnes_in"])
    yield check("total flow out", "t/y", tonnes_out, result.summary()["tonnes_out"])
    note = f"The table's items fall short of its total. The plant file adds ${unitemised:,.0f} a year."
    yield check(
        "operating cost from the listed items", "$/y", operating, result.operating_cost - unitemised, note
    )
    # An input was taken from each of these cells, so a match would prove nothing.
    note = "The 9.5% rate is taken from this cell."
    yield Check(
        source, "annualised capital", "$/y", capital, result.annualised_capital, note=note, fitted=True
    )
    note = "The unitemised cost is taken from the operating cost in this total."
    yield Check(source, "total annual cost", "$/y", total, result.total_cost, note=note, fitted=True)


def _drying(orange: Allocation) -> Iterator[Check]:
    source, peels = f"{SOURCE} S4", orange.drying["orange_peels"]
    note = "The peels' moisture is not printed; 80% is the round figure that the flows imply."
    yield Check(source, "wet peels", "t/y", 171426, peels.wet_tonnes, TOLERANCE * 171426)
    yield Check(source, "dried peels", "t/y", 48978.8081, peels.dried_tonnes, note=note, fitted=True)
    yield Check(
        source, "evaporated water", "t/y", 122447.1918, peels.evaporated_tonnes, note=note, fitted=True
    )
    note = "The dryer's use per tonne is taken from this cell."
    yield Check(source, "drying electricity", "kWh/y", 191197, peels.electricity_kwh, note=note, fitted=True)
    note += " It is about 40% of the water's latent heat."
    yield Check(source, "drying heat", "GJ/y", 113000, peels.heat_gj, note=note, fitted=True)


def _anova() -> Iterator[Check]:
    note = "From the printed sums of squares, within their rounding. The raw data are not published."
    for table, row, squares, freedom, error, error_freedom, published in F_VALUES:
        model, _ = f_test(squares, freedom, error, error_freedom)
        highest, _ = f_test(squares + 0.005, freedom, error - 0.005, error_freedom)
        yield Check(f"{SOURCE} {table}", f"F of {row}", "", published, model, highest - model + 0.005, note)
    for table, row, ratio, freedom, error_freedom, published in P_VALUES:
        _, model = f_test(ratio * freedom, freedom, error_freedom, error_freedom)
        yield Check(
            f"{SOURCE} {table}", f"p of {row}", "", published, model, published / 100, "From the printed F."
        )
