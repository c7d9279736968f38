"""The results of Monge, Ribera, Jifon, da Silva and Richardson (2014), cell by cell."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from nems_ethanol.plant.cashflow.risk import plant_risk
from nems_ethanol.validation.check import Check

SOURCE = "Monge et al. (2014)"
DRAWS = 5000
POINTS = 8.0

# Mean and SD of the NPV in $ million, and the chance that it is positive in percent.
REFERENCE = {"hydrolysis": (33, 87, 67), "pyrolysis": (-35, 164, 41), "gasification": (-317, 122, 0)}

# Table 3: hydrolysis, pyrolysis and gasification, by whether credits are claimed and by oil price.
TABLE_3 = {
    (False, "low"): (56, 9, 0),
    (False, "reference"): (67, 41, 0),
    (False, "high"): (66, 84, 8),
    (True, "low"): (100, 100, 61),
    (True, "reference"): (100, 100, 82),
    (True, "high"): (100, 100, 95),
}

# Table 4: operating and fixed expenses are cut down the rows, and capital across them.
CUTS = (0, 25, 50)
TABLE_4 = {
    "hydrolysis": ((67, 92, 100), (79, 99, 100), (89, 100, 100)),
    "pyrolysis": ((41, 61, 80), (62, 80, 95), (81, 95, 99)),
    "gasification": ((0, 8, 41), (1, 12, 56), (3, 20, 71)),
}

# Table 5: by discount rate in percent, then gallons a ton, then CANE_YIELDS. The reference is printed as 17.
CANE_YIELDS = (10, 15, 17, 20)
TABLE_5 = {
    "hydrolysis": {
        7: {70: (2, 38, 65, 86), 80: (4, 54, 73, 92), 90: (11, 65, 79, 96)},
        8: {70: (0, 33, 57, 82), 80: (3, 45, 67, 89), 90: (6, 57, 75, 95)},
        9: {70: (0, 26, 48, 77), 80: (2, 37, 63, 85), 90: (3, 48, 70, 90)},
    },
    "pyrolysis": {
        7: {55: (3, 19, 28, 51), 65: (8, 30, 45, 64), 75: (11, 42, 57, 75)},
        8: {55: (3, 17, 26, 48), 65: (7, 27, 41, 61), 75: (10, 39, 57, 71)},
        9: {55: (3, 15, 24, 43), 65: (5, 25, 38, 58), 75: (9, 35, 51, 69)},
    },
    "gasification": {
        7: {50: (0, 2, 7, 16), 61: (0, 5, 10, 24), 70: (0, 7, 14, 30)},
        8: {50: (0, 2, 4, 13), 61: (0, 3, 8, 19), 70: (0, 5, 11, 25)},
        9: {50: (0, 0, 3, 10), 61: (0, 2, 6, 15), 70: (0, 3, 8, 19)},
    },
}

# Table F.1: by the farmer's return in percent, cane's standing and delivered cost, and the three chances.
TABLE_F1 = {
    10: (41, 57, (71, 46, 9)),
    15: (42, 59, (69, 43, 8)),
    20: (44, 61, (67, 41, 8)),
    25: (46, 63, (66, 38, 8)),
    30: (48, 65, (64, 36, 7)),
}

_PLANTS_WITH_FITTED_PRICES = ("hydrolysis", "pyrolysis")
_FITTED = "The fuel's price is fitted to the mean and SD of the NPV in this case, so it is no test."
_NO_POWER = "The model leaves out this plant's electricity sales, which are not printed."


def checks() -> list[Check]:
    return [*_reference(), *_table_3(), *_table_4(), *_table_5(), *_table_f1()]


def _reference() -> Iterator[Check]:
    for plant, (mean, sd, chance) in REFERENCE.items():
        result = plant_risk(plant, draws=DRAWS)
        fitted = plant in _PLANTS_WITH_FITTED_PRICES
        note, tolerance = (_FITTED, None) if fitted else (_NO_POWER, 2.0)
        yield Check(
            SOURCE, f"Reference, {plant}: mean NPV", "$ million", mean, result.npv_mean, None, note, fitted
        )
        yield Check(
            SOURCE, f"Reference, {plant}: SD of NPV", "$ million", sd, result.npv_sd, None, note, fitted
        )
        figure = f"Reference, {plant}: chance of a positive NPV"
        yield Check(
            SOURCE,
            figure,
            "%",
            chance,
            100 * result.probability_positive,
            tolerance,
            _FITTED * fitted,
            fitted,
        )


def _table_3() -> Iterator[Check]:
    for (claimed, oil), chances in TABLE_3.items():
        for plant, published in zip(REFERENCE, chances, strict=True):
            cell = f"{'credits' if claimed else 'no credits'}, {oil} oil price"
            yield _chance("3", plant, cell, published, {"credits.claimed": claimed}, oil)


def _table_4() -> Iterator[Check]:
    for plant, rows in TABLE_4.items():
        for expenses, row in zip(CUTS, rows, strict=True):
            for capital, published in zip(CUTS, row, strict=True):
                changes = {"operation.cost_factor": 1 - expenses / 100, "capital.factor": 1 - capital / 100}
                yield _chance(
                    "4", plant, f"expenses cut {expenses}%, capital cut {capital}%", published, changes
                )


def _table_5() -> Iterator[Check]:
    for plant, panels in TABLE_5.items():
        for rate, rows in panels.items():
            for gallons, row in rows.items():
                for cane, published in zip(CANE_YIELDS, row, strict=True):
                    changes = {
                        "finance.discount_rate": rate / 100,
                        "fuel.yield_gallons": gallons,
                        "feedstock.crops.cane.yield_factor": cane / 17,
                    }
                    cell = f"discount rate {rate}%, {gallons} gal/ton, {cane} tons/acre"
                    yield _chance("5", plant, cell, published, changes, _oil_price(plant))


def _table_f1() -> Iterator[Check]:
    for percent, (standing, delivered, chances) in TABLE_F1.items():
        changes = {"feedstock.farmer_return": percent / 100}
        cell = f"farmer's return {percent}%"
        cane = plant_risk("hydrolysis", draws=DRAWS, overrides=changes).crops["cane"]
        yield Check(SOURCE, f"Table F.1, standing cost: {cell}", "$/ton", standing, cane.standing_cost, 1.5)
        yield Check(
            SOURCE, f"Table F.1, delivered cost: {cell}", "$/ton", delivered, cane.delivered_cost, 1.5
        )
        for plant, published in zip(REFERENCE, chances, strict=True):
            yield _chance("F.1", plant, cell, published, changes, _oil_price(plant))


def _oil_price(plant: str) -> str:
    return "high" if plant == "gasification" else "reference"


@cache
def _reference_chance(plant: str) -> float:
    """Each table has one cell that repeats the reference case, and so gives exactly this."""
    return 100 * plant_risk(plant, draws=DRAWS).probability_positive


def _chance(
    table: str, plant: str, cell: str, published: int, changes: dict[str, Any], oil: str = "reference"
) -> Check:
    model = 100 * plant_risk(plant, draws=DRAWS, overrides=changes).probability_positive
    figure = f"Table {table}, {plant}: {cell}"
    if oil != "reference":
        note = (
            f"Not comparable: the paper's {oil} oil prices are not printed; the model has the reference ones."
        )
        return Check(SOURCE, figure, "%", published, model, None, note)
    if plant in _PLANTS_WITH_FITTED_PRICES and model == _reference_chance(plant):
        return Check(SOURCE, figure, "%", published, model, None, _FITTED, fitted=True)
    return Check(SOURCE, figure, "%", published, model, POINTS, _NO_POWER if plant == "gasification" else "")
