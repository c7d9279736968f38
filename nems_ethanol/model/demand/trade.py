"""Imports and exports. A row is a quantity at a foreign price, or with an elasticity a point on a curve."""

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.checks import flag_near_penalty
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, as_array, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, volume

WORLD = "world"
# A curve runs from its row's price over this number to its price times this number.
CURVE_REACH = 3.0

part = Part(
    TableSpec(
        "trade",
        ("direction", "division", "step", "market"),
        (
            volume("quantity_mgal", adds_up=True),
            dollars("usd_per_gal", "$/gal", 15),
            dollars("tariff_usd_per_gal", "$/gal", 5, default=0.0),
            Value("elasticity", "ratio, without its sign", maximum=8, if_high="percent", default=0.0),
        ),
        layout="list",
        switch="quantity_mgal",
        optional=True,
        default_labels={"market": WORLD},
        foreseen={"tariff_usd_per_gal": "amount"},
        shared_by="hub",
    )
)
part.labels.update(direction=("import", "export"))
part.check(lambda market: flag_near_penalty(market, "trade"))
part.term("import_charge", "number", PRICE, "What the treasury takes on an import, by division")
part.term("export_charge", "number", PRICE, "What the treasury takes on an export, by division")
part.term("import_price", "result", PRICE, "What an import is paid over the delivered price")


def step_label(step: int, foreign_market: str) -> int | str:
    """Released programs index trade by division and step, so a named market goes into the step's label."""
    return step if foreign_market == WORLD else f"{foreign_market}_{step}"


def _steps(market: Market, direction: str) -> Axis:
    rows = market.axis("trade").subset("rows", direction=direction)
    steps = Key("step", tuple(map(step_label, rows["step"], rows["market"])))
    return make_axis(f"{direction}_step", rows.keys["division"], steps, notes=(rows.keys["trade"],))


@part.axis
def import_step(market: Market) -> Axis:
    return _steps(market, "import")


@part.axis
def export_step(market: Market) -> Axis:
    return _steps(market, "export")


@part.number()
def on_a_curve(market: Market) -> Array:
    return market["trade"]["elasticity"] > 0


def _by_policies(market: Market, name: str, steps: str) -> Array:
    return as_array(sum((term.along(market.axis(steps)) for term in market.terms(name)), 0.0))


@part.number()
def import_charge(market: Market) -> Array:
    tariff = market["trade"]["tariff_usd_per_gal"].along(market.axis("import_step"))
    return tariff + _by_policies(market, "import_charge", "import_step")


@part.number()
def export_charge(market: Market) -> Array:
    """An export's tariff goes to the buyer's government."""
    return _by_policies(market, "export_charge", "export_step")


def _terms(market: Market, steps: str) -> tuple[Array, Array]:
    """The foreign price, which on a curve its slices carry instead, and the most that can be traded."""
    trade, axis = market["trade"], market.axis(steps)
    most = trade["quantity_mgal"] * apply(pow, CURVE_REACH, trade["elasticity"])
    return where(market.on_a_curve, 0.0, trade["usd_per_gal"]).along(axis), most.along(axis)


@part.variable(over=("import_step",))
def imports(market: Market) -> Offer:
    price, most = _terms(market, "import_step")
    return Offer(price + market.import_charge, upper=most)


@part.variable(over=("export_step",))
def exports(market: Market) -> Offer:
    price, most = _terms(market, "export_step")
    tariff = market["trade"]["tariff_usd_per_gal"].along(market.axis("export_step"))
    return Offer(tariff + market.export_charge - price, upper=most)


@part.adds_to("delivered_balance")
def net_imports(market: Statement, division: int) -> Expression:
    return market.imports.sum(division=division) - market.exports.sum(division=division)


part.publish("imports_mgal", VOLUME, value=lambda run: run.imports.by("division"), if_left_out=0.0)
part.publish("exports_mgal", VOLUME, value=lambda run: run.exports.by("division"), if_left_out=0.0)


@part.result()
def import_price(run: Solution) -> Array:
    """The most that a foreign seller could be paid."""
    price = run.delivered_price + run.total("import_price")
    return price.along(run.axis("import_step")) - run.import_charge


@part.result()
def export_price(run: Solution) -> Array:
    """What a foreign buyer pays, before any tariff."""
    return run.delivered_price.along(run.axis("export_step")) + run.export_charge


@part.output(VOLUME, over=("trade",), table="trade")
def traded_mgal(run: Solution) -> Array:
    return run.imports.by("trade") + run.exports.by("trade")


@part.output(PRICE, over=("trade",), table="trade")
def border_price(run: Solution) -> Array:
    return run.import_price.by("trade") + run.export_price.by("trade")


@part.result()
def paid_for_imports(run: Solution) -> Array:
    """Sellers on a curve are all paid the last gallon's price. A plain step's rent goes to its importer."""
    steps = run.axis("import_step")
    return where(run.on_a_curve.along(steps), run.import_price, run["trade"]["usd_per_gal"].along(steps))


part.adds_to("export_revenue_musd")(lambda run: run.exports * run.export_price)
part.adds_to("import_cost_musd")(lambda run: run.imports * run.paid_for_imports)
part.adds_to("trade_rent_musd")(lambda run: run.imports * (run.import_price - run.paid_for_imports))
part.adds_to("treasury_cost_musd")(lambda run: -run.imports * run.import_charge)
part.adds_to("treasury_cost_musd")(lambda run: -run.exports * run.export_charge)
