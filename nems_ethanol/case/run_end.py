"""Warnings where the year in which a run ends changes its results."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nems_ethanol.case.build import Builder
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import Problem
from nems_ethanol.model.parts import TABLES

# A credit that begins or ends later than this hardly bears on the run's own years.
YEARS_THAT_MATTER = 5


def run_end_warnings(settings: CaseSettings, own_last_year: object, built: Builder) -> Iterator[Problem]:
    """`own_last_year` is that of case.toml, to which the case's tables reach."""
    last = settings.last_year
    if settings.foresight == "perfect":
        message = (
            f"Under perfect foresight no year after {last} counts. Late assets are judged on a few years "
            "alone, and the RIN bank is spent by the end."
        )
        yield Problem(message, "Quote the earlier years, or use rolling foresight.", key="foresight")
    elif settings.foresight == "rolling" and isinstance(own_last_year, int) and own_last_year > last:
        years = tuple(range(settings.first_year, min(own_last_year, last + YEARS_THAT_MATTER) + 1))
        if turning := list(_credits_that_turn(built, years, years.index(last))):
            message = (
                f"Investors take the law of {last} to go on, though {' or '.join(turning)} begins or "
                "ends soon after. So the run's last years differ from those of a longer one."
            )
            yield Problem(message, "To avoid that, run to a later year and pick out these.", key="last_year")


def _credits_that_turn(built: Builder, years: tuple[int, ...], last: int) -> Iterator[str]:
    frame = replace(built.frame, years=years, run=years)
    for name in built.tables:
        if (columns := TABLES[name].credits_and_taxes) and (table := built.again(name, frame)):
            amounts = np.stack([np.abs(table.columns[column][last:]).sum(axis=1) for column in columns], 1)
            in_force = amounts[~np.isnan(amounts).any(axis=1)] > 0
            if (in_force != in_force[:1]).any():
                yield name
