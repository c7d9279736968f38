"""Who pays and who gains. The parts add their entries, each of which must belong to a division.

No entry is a remainder, so nationally this is a check:

    consumer fuel bill + export revenue + treasury cost
        = blendstock + production + freight + import + buy-out costs + producer surplus + trade rent
"""

from functools import partial

from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import MONEY, Part

ACCOUNTS = (
    "consumer_fuel_bill_musd",
    "export_revenue_musd",
    "treasury_cost_musd",
    "blendstock_cost_musd",
    "production_cost_musd",
    "freight_cost_musd",
    "import_cost_musd",
    "buyout_cost_musd",
    "producer_surplus_musd",
    "trade_rent_musd",
    "driver_inconvenience_musd",  # No money changes hands for this one, so it is outside the identity.
)

part = Part()


def _total(run: Solution, account: str) -> Array:
    return as_array(sum((entry.by("division") for entry in run.terms(account)), 0.0))


for _account in ACCOUNTS:
    part.publish(_account, MONEY, value=partial(_total, account=_account))


@part.output(MONEY, table="accounts")
def plant_surplus_musd(run: Solution) -> Array:
    return run.producer_surplus_musd - run.feedstock_surplus_musd


@part.output(MONEY, table="accounts")
def feedstock_surplus_musd(run: Solution) -> Array:
    """The part of the producer surplus that goes to those who sell feedstock."""
    return _total(run, "feedstock_surplus_musd")
