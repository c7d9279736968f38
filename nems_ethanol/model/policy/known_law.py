"""How far ahead the investors of each year can read the law. solve/expectations.py applies it.

Beyond `years_known`, they expect the last terms that they know, with each amount times a multiple: 0 for a
credit that expires, and 1 for a law that goes on.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.market import Market
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value
from nems_ethanol.errors import Problem, suggest

TABLE = "known_law"
OTHER_LAWS = "all"
_COLUMNS = (
    Value("years_known", "years", maximum=math.inf, usual=(0, math.inf)),
    *(Value(f"{when}_multiple", "ratio", maximum=20, default=1.0) for when in ("next", "later")),
)

part = Part(TableSpec(TABLE, ("law",), _COLUMNS, layout="list", optional=True))


@part.check
def names_a_law(market: Market) -> Iterator[Problem]:
    table, choices = market.case[TABLE], (*market.assembly.laws, OTHER_LAWS)
    for name in table.labels("law"):
        if name not in choices:
            message = f"'{name}' is not a table that investors read ahead."
            yield Problem(message, suggest(name, choices), table.file, column="law")


class Knowledge(NamedTuple):
    """The table's columns for one law, by year."""

    years_known: Floats
    next_multiple: Floats
    later_multiple: Floats


def knowledge_of(case: Case, law: Table) -> Knowledge:
    """A law that the table does not cover is known in full."""
    listed = case[TABLE].labels("law") if TABLE in case.tables else []
    for name in (law.name, OTHER_LAWS):
        if name in listed:
            return Knowledge(*(case[TABLE][column][:, listed.index(name)] for column in Knowledge._fields))
    return Knowledge(*np.outer([np.inf, 1, 1], np.ones(len(case.years))))
