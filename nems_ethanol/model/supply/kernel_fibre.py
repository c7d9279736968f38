"""Ethanol from the fibre of corn kernels: a technology of its own, which only a running mill can feed."""

from collections.abc import Iterator

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import VOLUME, Expression, Part
from nems_ethanol.core.schema import TableSpec, share
from nems_ethanol.errors import Problem
from nems_ethanol.model.supply.priced_feedstocks import SUPPLY as PRICED

TABLE = "kernel_fibre"

part = Part(
    TableSpec(
        TABLE,
        ("technology", "host"),
        (share("share_of_host_output"), share("capital_spread_share", default=0.0)),
        layout="list",
        switch="share_of_host_output",
        optional=True,
        key_axes={"host": "technology"},
    )
)


@part.check
def added_to_another_technology(market: Market) -> Iterator[Problem]:
    rows = market.axis(TABLE)
    message, mend = "The technology has no priced feedstock", f'Give its feedstock supply = "{PRICED}".'
    yield from flag(market, TABLE, "technology", noted(rows, "supply") != PRICED, message, mend)
    is_fibre = market.makes_fibre_ethanol.along(rows, "host")
    yield from flag(market, TABLE, "host", is_fibre, "The host is itself an addition", "Name a grain mill.")


@part.number()
def makes_fibre_ethanol(market: Market) -> Array:
    return (noted(market.axis(TABLE), "technology") != "").by("technology") > 0


@part.axis
def fibre_technology(market: Market) -> Axis:
    return market.axis("technology").subset("fibre_technology", among=market.makes_fibre_ethanol.values)


@part.number(over=(TABLE,))
def share_of_host(market: Market) -> Array:
    return market[TABLE]["share_of_host_output"]


@part.row(over=("division", "fibre_technology"), price="fibre_rent")
def fibre_limit(market: Statement, division: int, technology: str) -> Expression:
    """production - each host's production x its share <= 0"""
    hosts = sum(
        market.share_of_host[row] * market.production.sum(division=division, technology=row[1])
        for row in market.axis(TABLE)
        if row[0] == technology
    )
    return market.production.sum(division=division, technology=technology) - hosts <= 0


@part.adds_to("cleared_feedstock_cost")
def paid_to_hosts(run: Solution) -> Array:
    return run.fibre_rent.by("division", "technology")


@part.adds_to("net_corn_credit")
@part.adds_to("cleared_coproduct_credit")
def earned_by_hosts(run: Solution) -> Array:
    rent = paid_to_hosts(run).along(run.axis(TABLE), "technology")
    return (rent * run.share_of_host).by("division", "host")


@part.adds_to("cellulosic_mgal")
@part.output(VOLUME, table="carbon", if_left_out=0.0)
def kernel_fibre_mgal(run: Solution) -> Array:
    return (run.technology_production_mgal * run.makes_fibre_ethanol).by("division")
