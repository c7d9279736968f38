"""Who pays and who gains. The parts add their entries, each of which must belong to a division.

No entry is a remainder, so nationally this is a check:

    consumer fuel bill + export revenue + treasury cost
        = blendstock + production + freight + import + buy-out costs + producer surplus + trade rent
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nems_ethanol.core.axes import simple_axis
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.model.demand.blends import shared_by_demand
from nems_ethanol.model.supply.earnings import received

ACCOUNTS = {
    "consumer_fuel_bill_musd": "What drivers pay for gasoline",
    "export_revenue_musd": "What foreign buyers pay",
    "treasury_cost_musd": "What the treasury pays, less what it takes",
    "blendstock_cost_musd": "The cost of petroleum blendstock",
    "production_cost_musd": "The cost of making ethanol",
    "freight_cost_musd": "The cost of moving and dispensing it",
    "import_cost_musd": "What foreign sellers are paid",
    "buyout_cost_musd": "What is paid for buy-outs and other fuels",
    "producer_surplus_musd": "What plants and growers keep",
    "trade_rent_musd": "What importers and carriers keep",
    "driver_inconvenience_musd": "A cost to drivers that no one is paid, outside the identity",
}
_ALL = ACCOUNTS | {"feedstock_surplus_musd": "The part of the producer surplus that is feedstock sellers'"}

part = Part()


@part.result()
def entries(run: Solution) -> list[tuple[str, str, Array]]:
    """Each with its account and the name of its part. The payer of an `Earning` is charged it here."""
    # Many are by step, so each is totalled before the next is made.
    return [(account, name, entry.by("division")) for account, name, entry in _entries(run)]


def _entries(run: Solution) -> Iterator[tuple[str, str, Array]]:
    for account in _ALL:
        yield from ((account, name, term(run)) for name, term in run.assembly.terms[account])
    for name, earning in run.earnings:
        paid = run.step_production_mgal * received(run, earning) if earning.payer else 0.0
        if earning.payer == "treasury":
            yield "treasury_cost_musd", name, as_array(paid)
        elif earning.payer == "drivers":
            yield "consumer_fuel_bill_musd", name, shared_by_demand(run, as_array(paid).by())
        elif earning.payer is not None:
            raise ValueError(
                f"An Earning of {name} is paid by '{earning.payer}'. Use 'treasury', 'drivers' or None."
            )


def _total(run: Solution, account: str) -> Array:
    return as_array(sum((entry for own, _, entry in run.entries if own == account), 0.0))


for _account, _meaning in _ALL.items():
    part.term(_account, "result", MONEY, _meaning)
    part.publish(_account, MONEY, value=partial(_total, account=_account))

part.publish(
    "plant_surplus_musd", MONEY, value=lambda run: run.producer_surplus_musd - run.feedstock_surplus_musd
)


@part.output(MONEY, over=None)
def account_entries_musd(run: Solution) -> Array:
    """The nation's, by account and part."""
    parts = simple_axis("part", sorted({name for _, name, _ in run.entries}))
    axes = (run.axis("year"), simple_axis("account", _ALL), parts)
    values = np.zeros([len(axis) for axis in axes])
    for account, name, entry in run.entries:
        values[:, axes[1].position[account], parts.position[name]] += entry.by().values
    return Array(values, axes)
