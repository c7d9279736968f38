"""Delivered supply curves, found by sweeping ethanol demand through one year's LP."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.run.trace.plants_on_offer import with_plants_on_offer
from nems_ethanol.solve.compiling import whole
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.projection import ClearedYear, Projector, refuse_perfect_foresight

# Differences smaller than these are the solver's rounding: $/gal, and million gallons a year.
SAME_PRICE = 1e-8
SAME_VOLUME = 1e-6
NO_BOUND = 1e20  # What HiGHS takes for infinite. Arithmetic on np.inf would give NaN.
# Divisions times variables squared: the time grows with the curves, their steps and the size of a solve.
MAXIMUM_EXACT_WORK, MAXIMUM_WORK = 10**9, 3 * 10**10
# Beyond the first, a step may span this much in $/gal, and this share of its distance from the cleared price.
FINEST_SPAN, SPAN_SHARE = 0.005, 0.15


@dataclass(frozen=True)
class DeliveredCurve:
    """Steps by rising price, and the point at which the run cleared."""

    quantity: Floats
    price: Floats
    cleared_mgal: float
    cleared_price: float


class Tangent(NamedTuple):
    """The least cost of meeting a demand, and a slope of that cost."""

    demand: float
    cost: float
    slope: float


def cleared_for_trace(case: Case, year: int) -> tuple[Projector, ClearedYear]:
    refuse_perfect_foresight(case, "A trace")
    projector = Projector(case)
    _check_size(projector)
    return projector, projector.project(last_year=year)[-1]


def delivered_curves(projector: Projector, cleared: ClearedYear) -> Iterator[DeliveredCurve]:
    """The nation's curve, then each division's, with the plants that the run has brought to the year.

    A division's demand moves while the others' stay as they cleared. The nation's moves in cleared shares.
    """
    consumption = cleared.answer.flow("consumption").at_least(0.0).values
    prices = cleared.answer.price("delivered_balance").values
    candidates = (consumption, cleared.period.gasoline_bought.values)
    weights = next((each for each in candidates if each.sum() > SAME_VOLUME), np.ones_like(consumption))

    sweep, is_exact = _Sweep(projector, cleared), is_traced_exactly(projector)
    for shares in (weights / weights.sum(), *np.eye(len(consumption))):
        held = np.where(shares > 0, 0.0, consumption)
        volume = float((consumption - held).sum())
        end = max(sweep.most_deliverable(held, shares), volume)
        tangent_at, price = partial(sweep.least_cost, held, shares), float(prices @ shares)
        pieces = _pieces(tangent_at, [end]) if is_exact else _pieces(tangent_at, [end, volume], price)
        yield DeliveredCurve(*_merged(pieces), volume, price)


def _size(projector: Projector) -> tuple[int, int]:
    return len(projector.case.divisions), whole(projector.compiled.columns[0]).stop


def is_traced_exactly(projector: Projector) -> bool:
    divisions, variables = _size(projector)
    return divisions * variables**2 <= MAXIMUM_EXACT_WORK


def _check_size(projector: Projector) -> None:
    divisions, variables = _size(projector)
    if variables > (most := math.isqrt(MAXIMUM_WORK // divisions)):
        message = (
            f"The LP has {variables:,} variables; a trace of {divisions} divisions takes up to {most:,}."
        )
        raise InputError(Problem(message, "Give the technologies fewer steps.", "case.toml"))


class _Sweep:
    """The year's LP with its demand side made free of charge, and demand put on the delivered balances.

    `consumption` may then only be negative, where it is the demand that cannot be met. That keeps every
    solve feasible, and the curve is cut where it first appears.
    """

    def __init__(self, projector: Projector, cleared: ClearedYear) -> None:
        compiled, program = with_plants_on_offer(projector, cleared)
        columns = {name: span.place for name, span in compiled.columns[0].items()}
        if (states := compiled.rows[0].get("state_ethanol")) is not None:
            # A state's share of consumption is lifted below, as a floor is.
            senses = compiled.senses.copy()
            senses[states.place] = -1.0
            compiled = replace(compiled, senses=senses)
        self._engine, self._balances = MatrixEngine(compiled), compiled.rows[0]["delivered_balance"].place
        self._engine.start([cleared.period.year], program)
        supplies = (columns[name] for name in ("production", "imports") if name in columns)
        self._all_supply = float(sum(program.upper[place].sum() for place in supplies))

        upper, unmet = program.upper.copy(), np.zeros_like(program.cost)
        upper[columns["consumption"]], unmet[columns["consumption"]] = 0.0, -1.0
        # A mandate or floor on consumption is lifted, and whatever else meets it is paid its cleared price.
        matrix = compiled.matrix(program.coefficients).to_scipy()
        lifted = (matrix @ unmet != 0) & (compiled.senses < 0)
        program = program._replace(right=np.where(lifted, -NO_BOUND, program.right))
        cost = program.cost - (cleared.answer.duals * lifted) @ matrix
        cost = cost * self._on_supply_side(matrix * ~lifted[:, None], unmet == 0)
        dearer_than_any_supply = 100 * (1 + np.abs(cost).max())
        self._cost_program = program._replace(upper=upper, cost=cost + dearer_than_any_supply * unmet)
        self._unmet_program = program._replace(upper=upper, cost=unmet)

    def _on_supply_side(self, matrix: Any, besides_consumption: Any) -> Any:
        """Marks the variables that rows tie to the delivered balances other than through consumption.

        The rest, such as blends and the buy-out of a mandate on consumption, are the buyers' costs.
        """
        links = abs(matrix) * besides_consumption
        _, group = connected_components(links @ links.T != 0)
        return np.isin(group, group[self._balances]) @ links > 0

    def least_cost(self, held: Floats, shares: Floats, demand: float) -> Tangent:
        return self._solve(self._cost_program, held, shares, demand)

    def most_deliverable(self, held: Floats, shares: Floats) -> float:
        """Unmet demand is convex and piecewise linear, so Newton's method lands on the point it starts at."""
        demand = self._all_supply
        while (unmet := self._solve(self._unmet_program, held, shares, demand)).cost > SAME_VOLUME / 10:
            demand -= unmet.cost / unmet.slope
        return demand

    def _solve(self, program: Program, held: Floats, shares: Floats, demand: float) -> Tangent:
        right = program.right.copy()
        right[self._balances] = held + shares * demand
        prices = self._engine.prices(program._replace(right=right))[self._balances]
        return Tangent(demand, self._engine.highs.getObjectiveValue(), float(prices @ shares))


def _pieces(
    tangent_at: Callable[[float], Tangent], ends: list[float], finest_at: float | None = None
) -> Iterator[tuple[float, float]]:
    """The end and the slope of each linear piece of a convex cost, from no demand through falling `ends`.

    Two tangents cross either at a breakpoint, or below a piece whose slope lies between theirs. With a price
    to be `finest_at`, two whose slopes are near enough stand for all the pieces between them.
    """
    left, waiting = tangent_at(0.0), list(map(tangent_at, ends))
    while waiting:
        right = waiting[-1]
        span, rise = right.demand - left.demand, right.slope - left.slope
        ahead = (left.cost + right.slope * span - right.cost) / rise if rise > SAME_PRICE else span
        crossing = left.demand + min(max(ahead, 0.0), span)
        is_near_enough = finest_at is not None and rise < FINEST_SPAN + SPAN_SHARE * min(
            abs(each.slope - finest_at) for each in (left, right)
        )
        if SAME_VOLUME < ahead < span - SAME_VOLUME and not is_near_enough:
            middle = tangent_at(crossing)
            if left.slope + SAME_PRICE < middle.slope < right.slope - SAME_PRICE:
                waiting.append(middle)
                continue
        yield crossing, left.slope
        yield right.demand, right.slope
        left = waiting.pop()


def _merged(pieces: Iterator[tuple[float, float]]) -> tuple[Floats, Floats]:
    """Widths and prices. A piece with no width goes, and neighbours at one price become one step."""
    ends: list[float] = [0.0]
    prices: list[float] = []
    for end, price in pieces:
        if prices and price - prices[-1] <= SAME_PRICE:
            ends[-1] = end
        elif end - ends[-1] > 2 * SAME_VOLUME:
            ends.append(end)
            prices.append(price)
    return np.diff(ends), np.array(prices)
