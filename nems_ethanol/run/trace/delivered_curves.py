"""Delivered supply curves, found by sweeping ethanol demand through one year's LP."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.run.trace.plants_on_offer import with_plants_on_offer
from nems_ethanol.solve.compiling import whole
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.program import PRIMAL_TOLERANCE
from nems_ethanol.solve.projection import ClearedYear, Projector, refuse_perfect_foresight

# Differences smaller than these are the solver's rounding: $/gal, and million gallons a year.
SAME_PRICE = 1e-8
SAME_VOLUME = 1e-6
NO_BOUND = 1e20  # What HiGHS takes for infinite. Arithmetic on np.inf would give NaN.
# Divisions times variables squared: the time grows with the curves, their steps and the size of a solve.
MAXIMUM_EXACT_WORK, MAXIMUM_WORK = 10**9, 3 * 10**10
# Beyond the first, a step may span this much in $/gal, and this share of its distance from the cleared price.
FINEST_SPAN, SPAN_SHARE = 0.005, 0.15


class Tangent(NamedTuple):
    """The least cost of meeting a demand, and a slope of that cost, which holds at least to `reach`.

    `emissions` is all ethanol used in the US times its intensity. At `is_end` no more can be delivered.
    """

    demand: float
    cost: float
    slope: float
    reach: float
    emissions: float
    is_end: bool


@dataclass(frozen=True)
class DeliveredCurve:
    """Steps by rising price from `start_mgal`, the point at which the run cleared, and the solves."""

    start_mgal: float
    quantity: Floats
    price: Floats
    cleared_mgal: float
    cleared_price: float
    tangents: list[Tangent]

    def intensity(self, ends: Floats) -> Floats:
        """Of the steps that end at these volumes, the first of them from zero."""
        demands, emissions = zip(*((each.demand, each.emissions) for each in self.tangents), strict=True)
        edges = np.append(0.0, ends)
        return np.diff(np.interp(edges, demands, emissions)) / np.diff(edges)


def cleared_for_trace(case: Case, years: list[int]) -> tuple[Projector, list[ClearedYear]]:
    refuse_perfect_foresight(case, "A trace")
    projector = Projector(case)
    _check_size(projector)
    return projector, projector.project(last_year=years[-1])[-len(years) :]


def delivered_curves(
    projector: Projector, cleared: ClearedYear, multiples: tuple[float, float] | None
) -> Iterator[DeliveredCurve]:
    """The nation's curve, then each division's, whole or between two multiples of its cleared quantity.

    A division's demand moves while the others' stay as they cleared. The nation's moves in cleared shares.
    """
    consumption = cleared.answer.flow("consumption").at_least(0.0).values
    prices = cleared.answer.price("delivered_balance").values
    candidates = (consumption, cleared.period.gasoline_bought.values)
    weights = next((each for each in candidates if each.sum() > SAME_VOLUME), np.ones_like(consumption))

    sweep, is_exact = _Sweep(projector, cleared), is_traced_exactly(projector)
    for shares in (weights / weights.sum(), *np.eye(len(consumption))):
        held = np.where(shares > 0, 0.0, consumption)
        volume, price = float((consumption - held).sum()), float(prices @ shares)
        start, end = 0.0, sweep.all_supply
        if multiples:
            # A market that cleared at its curve's end must still be left a step.
            start = max(min(multiples[0] * volume, volume - 1000 * SAME_VOLUME), 0.0)
            end = min(multiples[1] * volume, end)
        tangent_at = partial(sweep.tangent, held, shares)
        below = [tangent_at(0.0)] if start else []
        tangents = _tangents(tangent_at, start, end, None if is_exact else price)
        yield DeliveredCurve(start, *_merged(start, _pieces(tangents)), volume, price, below + tangents)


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
        intensities = {
            "production": projector.solution([cleared]).step_intensity.values.ravel(),
            "imports": projector.case.constants["imported_ethanol_kg_per_mmbtu"],
        }
        self._supplies, self._intensity = np.zeros((2, len(program.cost)))
        for name in intensities.keys() & columns.keys():
            self._supplies[columns[name]], self._intensity[columns[name]] = 1.0, intensities[name]
        self.all_supply = float(program.upper[self._supplies > 0].sum())

        upper, unmet = program.upper.copy(), np.zeros_like(program.cost)
        upper[columns["consumption"]], unmet[columns["consumption"]] = 0.0, -1.0
        # A mandate or floor on consumption is lifted, and whatever else meets it is paid its cleared price.
        matrix = compiled.matrix(program.coefficients).to_scipy()
        lifted = (matrix @ unmet != 0) & (compiled.senses < 0)
        program = program._replace(right=np.where(lifted, -NO_BOUND, program.right))
        cost = program.cost - (cleared.answer.duals * lifted) @ matrix
        cost = cost * self._on_supply_side(matrix * ~lifted[:, None], unmet == 0)
        dearer_than_any_supply = 100 * (1 + np.abs(cost).max())
        self._program = program._replace(upper=upper, cost=cost + dearer_than_any_supply * unmet)
        self._unmet = unmet

    def _on_supply_side(self, matrix: Any, besides_consumption: Any) -> Any:
        """Marks the variables that rows tie to the delivered balances other than through consumption.

        The rest, such as blends and the buy-out of a mandate on consumption, are the buyers' costs.
        """
        links = abs(matrix) * besides_consumption
        _, group = connected_components(links @ links.T != 0)
        return np.isin(group, group[self._balances]) @ links > 0

    def tangent(self, held: Floats, shares: Floats, demand: float) -> Tangent:
        right, direction = self._program.right.copy(), np.zeros_like(self._program.right)
        right[self._balances], direction[self._balances] = held + shares * demand, shares
        program = self._program._replace(right=right)
        flows = self._engine.flows(program)
        change, reach = self._engine.ray(program, flows, direction)
        # Ethanol is pooled, as in a run's emissions, so each gallon used carries the mean of all.
        pooled = float(self._intensity @ flows) / max(float(self._supplies @ flows), SAME_VOLUME)
        cost, slope = float(program.cost @ flows), float(program.cost @ change)
        is_end = float(self._unmet @ change) > PRIMAL_TOLERANCE
        return Tangent(demand, cost, slope, demand + reach, pooled * (held.sum() + demand), is_end)


def _tangents(
    tangent_at: Callable[[float], Tangent], start: float, end: float, finest_at: float | None
) -> list[Tangent]:
    """One just inside each linear piece of a convex cost, so that a solve takes only an iteration or two.

    With a price to be `finest_at`, it leaps ahead, and two near enough in slope stand for all between them.
    """
    found, waiting = [tangent_at(start)], list[Tangent]()
    while (left := found[-1]).demand < end and not left.is_end:
        nearest = min(left.reach + SAME_VOLUME, end)
        waiting = waiting or [tangent_at(nearest if finest_at is None else end)]
        right = waiting[-1]
        is_near_enough = finest_at is not None and right.slope - left.slope < FINEST_SPAN + SPAN_SHARE * min(
            abs(each.slope - finest_at) for each in (left, right)
        )
        between = max(nearest, _crossing(left, right))
        if between < right.demand - SAME_VOLUME and not is_near_enough:
            waiting.append(tangent_at(between))
        else:
            found.append(waiting.pop())
    return found


def _crossing(left: Tangent, right: Tangent) -> float:
    """A breakpoint, or a demand on a piece whose slope lies between theirs."""
    span, rise = right.demand - left.demand, right.slope - left.slope
    ahead = (left.cost + right.slope * span - right.cost) / rise if rise > SAME_PRICE else span
    return left.demand + min(max(ahead, 0.0), span)


def _pieces(tangents: list[Tangent]) -> Iterator[tuple[float, float]]:
    """The end and the slope of each piece."""
    for left, right in pairwise(tangents):
        yield _crossing(left, right), left.slope
        if not right.is_end:
            yield right.demand, right.slope


def _merged(start: float, pieces: Iterator[tuple[float, float]]) -> tuple[Floats, Floats]:
    """Widths and prices. A piece with no width goes, and neighbours at one price become one step."""
    ends = [start]
    prices: list[float] = []
    for end, price in pieces:
        if prices and price - prices[-1] <= SAME_PRICE:
            ends[-1] = end
        elif end - ends[-1] > 2 * SAME_VOLUME:
            ends.append(end)
            prices.append(price)
    return np.diff(ends), np.array(prices)
