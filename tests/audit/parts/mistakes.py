"""Three policies that are wrong on purpose, each switched on by its column."""

from nems_ethanol.core.part import MONEY, VOLUME, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars, volume

TABLE = "mistakes"
COLUMNS = (dollars("unreported", "$/gal", 5), dollars("unpaid", "$/gal", 5), volume("unenforced"))

part = Part(TableSpec(TABLE, (), COLUMNS, optional=True))


@part.variable(over=())
def claimed_unseen(market):
    return Offer(-market[TABLE]["unreported"])


@part.row()
def claims_within_output(market):
    """It pays plants, but no Earning says so."""
    return market.claimed_unseen - market.production.sum() <= 0


part.adds_to("treasury_cost_musd")(lambda run: run.production_mgal * run[TABLE]["unreported"])
part.adds_to("producer_surplus_musd")(lambda run: run.production_mgal * run[TABLE]["unreported"])
part.adds_to("treasury_cost_musd")(lambda run: run.production_mgal * run[TABLE]["unpaid"])


@part.adds_to("limits")
def with_no_row(run):
    made = run.production_mgal.by()
    return Limit(
        "unenforced", "A cap", TABLE, "at most", run[TABLE]["unenforced"], made, VOLUME, 0 * made, MONEY
    )
