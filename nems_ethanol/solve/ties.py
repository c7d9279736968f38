"""The rule that makes an LP's solution unique, whatever was solved before it. docs/model.md explains it.

Every optimal set of flows fits every optimal set of prices. So each is found in a solve that nudges only the
other's data, and neither carries a trace of the nudges. One basis usually serves both: see same_basis.py.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import TIE_NAME, Axis, simple_axis
from nems_ethanol.core.named_arrays import Axes
from nems_ethanol.solve.compiling import Compiled, Span, for_each, length
from nems_ethanol.solve.program import Engine, Program
from nems_ethanol.solve.statement import indices

# Each is far above the solver's tolerance and far below anything that an analyst would report.
SURCHARGE_USD = 5e-7  # The most that is added to a variable's cost, or taken off if it `wins_ties`.
EASING_MGAL = 1e-6  # The least by which a row is eased, or an equality raised. A row's `nudge` multiplies it.
OPENING_MGAL = 1e-5  # The least that is added to the bound of a variable that `opens_for_prices`.
# Periods whose quantities are alike would tie for the cost of a plant that serves them all.
GROWTH_PER_PERIOD = 0.01


@dataclass(frozen=True)
class Ties:
    surcharge: Floats
    opening: Floats
    nudge: Floats

    def for_flows(self, program: Program) -> Program:
        """Among equally cheap solutions, a tiny surcharge fixed by each variable's name picks one."""
        return program._replace(cost=program.cost + self.surcharge)

    def for_prices(self, program: Program) -> Program:
        """On a step's edge, the delivered price is that of the next gallon, and a limit's is its least."""
        return program._replace(upper=program.upper + self.opening, nudge=self.nudge)

    def solve(self, engine: Engine, years: Sequence[int], program: Program) -> tuple[Floats, Floats]:
        """The flows and the duals."""
        engine.start(years, program)
        flows, duals = engine.flows_and_prices(self.for_flows(program), self.for_prices(program))
        return flows.round(9) + 0.0, duals


@lru_cache(maxsize=16)
def ties_of(compiled: Compiled, weights: tuple[float, ...]) -> Ties:
    """A far period's costs have a small weight, so its surcharges must be as small."""
    scales = _by_period(compiled.columns, np.minimum(weights, 1.0))
    growth = 1 + GROWTH_PER_PERIOD * np.arange(len(weights))
    assembly, column_draws = compiled.structure.assembly, _draws(compiled.columns)
    opens = for_each(
        compiled.columns, {name: each.opens_for_prices for name, each in assembly.variables.items()}
    )
    signs = {name: -1.0 if each.wins_ties else 1.0 for name, each in assembly.variables.items()}
    nudges = for_each(compiled.rows, {name: row.nudge for name, row in assembly.rows.items()})
    nudges *= _by_period(compiled.rows, growth)
    return Ties(
        surcharge=SURCHARGE_USD * (0.1 + 0.9 * column_draws) * scales * for_each(compiled.columns, signs),
        opening=OPENING_MGAL * (1 + column_draws) * opens * _by_period(compiled.columns, growth),
        nudge=EASING_MGAL * (1 + _draws(compiled.rows)) * np.where(compiled.senses < 0, -nudges, nudges),
    )


def _by_period(periods: Sequence[dict[str, Span]], values: Floats) -> Floats:
    return np.repeat(values, [length(spans) for spans in periods])


def _as_named_for_ties(axis: Axis) -> Axis:
    return simple_axis(axis.name, axis[TIE_NAME]) if TIE_NAME in axis.keys else axis


def _draws(periods: Sequence[dict[str, Span]]) -> Floats:
    return np.concatenate([_draws_of(name, span.axes) for spans in periods for name, span in spans.items()])


@lru_cache(maxsize=512)
def _draws_of(name: str, axes: Axes) -> Floats:
    """A number from 0 to 1 for each variable or row, which depends on its name and index alone.

    Renaming one would therefore move ties, and with them some of the flows that a release gave.
    """
    digests = (
        hashlib.blake2s(f"{name}{index}".encode(), digest_size=4).digest()
        for index in indices(tuple(map(_as_named_for_ties, axes)))
    )
    return np.frombuffer(b"".join(digests), dtype="<u4") / 2.0**32
