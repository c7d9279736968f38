"""Imports and exports, as steps of a quantity at a foreign price."""

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.checks import flag_near_penalty
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars, volume

part = Part(
    TableSpec(
        "trade",
        ("direction", "division", "step"),
        (
            volume("quantity_mgal"),
            dollars("usd_per_gal", "$/gal", 15),
            dollars("tariff_usd_per_gal", "$/gal", 5, default=0.0),
        ),
        layout="list",
        switch="quantity_mgal",
        optional=True,
    )
)
part.labels.update(direction=("import", "export"))
part.check(lambda market: flag_near_penalty(market, "trade"))


@part.axis
def import_step(market: Market) -> Axis:
    return market.axis("trade").subset("import_step", ("division", "step"), direction="import")


@part.axis
def export_step(market: Market) -> Axis:
    return market.axis("trade").subset("export_step", ("division", "step"), direction="export")


def _column(market: Market, column: str, steps: str) -> Array:
    return market["trade"][column].along(market.axis(steps))


def _charge(market: Market, name: str, steps: str) -> Array:
    """What the treasury takes on a gallon: the tariff, and what the policies add for each division."""
    by_policies = sum(term.along(market.axis(steps)) for term in market.terms(name))
    return _column(market, "tariff_usd_per_gal", steps) + by_policies


@part.number()
def import_charge(market: Market) -> Array:
    return _charge(market, "import_charge", "import_step")


@part.number()
def export_charge(market: Market) -> Array:
    return _charge(market, "export_charge", "export_step")


@part.variable(over=("import_step",))
def imports(market: Market) -> Offer:
    cost = _column(market, "usd_per_gal", "import_step") + market.import_charge
    return Offer(cost, upper=_column(market, "quantity_mgal", "import_step"))


@part.variable(over=("export_step",))
def exports(market: Market) -> Offer:
    cost = market.export_charge - _column(market, "usd_per_gal", "export_step")
    return Offer(cost, upper=_column(market, "quantity_mgal", "export_step"))


@part.adds_to("delivered_balance")
def net_imports(market: Statement, division: int) -> Expression:
    return market.imports.sum(division=division) - market.exports.sum(division=division)


part.publish("imports_mgal", VOLUME, value=lambda run: run.imports.by("division"), if_left_out=0.0)
part.publish("exports_mgal", VOLUME, value=lambda run: run.exports.by("division"), if_left_out=0.0)


@part.adds_to("export_revenue_musd")
def paid_by_foreign_buyers(run: Solution) -> Array:
    return run.exports * (run.delivered_price.along(run.axis("export_step")) + run.export_charge)


@part.adds_to("trade_rent_musd")
def rent_on_imports(run: Solution) -> Array:
    return run.imports * (run.delivered_price.along(run.axis("import_step")) - run.cost("imports"))


part.adds_to("import_cost_musd")(lambda run: run.imports * _column(run, "usd_per_gal", "import_step"))
part.adds_to("treasury_cost_musd")(lambda run: -run.imports * run.import_charge)
part.adds_to("treasury_cost_musd")(lambda run: -run.exports * run.export_charge)
