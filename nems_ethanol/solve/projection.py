"""The year loop: clear each year's LP, and hand its stocks on to the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import YEAR, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market, Period, Solution
from nems_ethanol.core.part import Part
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.model.parts import PARTS
from nems_ethanol.solve.answers import Answer, PeriodAnswer
from nems_ethanol.solve.compiling import Compiled, compile_market
from nems_ethanol.solve.foresight import periods_of_a_year, periods_of_all_years, rolling_markets
from nems_ethanol.solve.magnified_engine import COARSE_SOLVERS, MagnifiedEngine
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.periods import Programs
from nems_ethanol.solve.program import Engine, Program
from nems_ethanol.solve.pyomo_engine import Customise, PyomoEngine
from nems_ethanol.solve.statement import Structure
from nems_ethanol.solve.ties import ties_of

ENGINES = ("matrix", "pyomo")


@dataclass(frozen=True)
class EngineChoice:
    """Another solver, or a `customise(model, year)` that adds constraints, needs the Pyomo engine."""

    engine: str | None = None
    solver: str = "highs"
    customise: Customise | None = None

    @property
    def name(self) -> str:
        needs_pyomo = self.solver != "highs" or self.customise is not None
        if self.engine not in (None, *ENGINES):
            raise InputError(
                Problem(f"There is no engine '{self.engine}'.", suggest(self.engine, ENGINES), "--engine")
            )
        if self.engine == "matrix" and needs_pyomo:
            message = "The matrix engine takes no other solver and no added constraints."
            raise InputError(Problem(message, "Use the pyomo engine.", "--engine"))
        return self.engine or ("pyomo" if needs_pyomo else "matrix")

    def start(self, compiled: Compiled, weights: Sequence[float] = ()) -> Engine:
        if self.name == "matrix":
            return MatrixEngine(compiled, weights)
        if self.solver in COARSE_SOLVERS and self.customise is None:
            return MagnifiedEngine(compiled, self.solver)
        return PyomoEngine(compiled.structure, self.solver, self.customise)


class ClearedYear(NamedTuple):
    """A year's part of a solved LP, and the `stocks` that the LP opened with. The rest is the whole LP's."""

    period: Period
    answer: Answer
    stocks: Mapping[str, Any]
    program: Program
    flows: Floats
    duals: Floats


class PeriodSolver:
    """The LP over one period of each of `markets`. It keeps no state but the solver's warm start."""

    def __init__(self, markets: Sequence[Market], choice: EngineChoice) -> None:
        self.markets, self.compiled = markets, compile_market(Structure.of(markets))
        self._programs = Programs(markets, self.compiled)
        self._engine = choice.start(self.compiled, [market.outlook.weight for market in markets])

    def solve(self, periods: Sequence[Period], stocks: Mapping[str, Any]) -> list[ClearedYear]:
        """Marks every period as solved, and gives those that are no forecast."""
        program, compiled = self._programs.program(periods), self.compiled
        ties = ties_of(compiled, tuple(period.weight for period in periods))
        years = [period.year for period in periods if not period.outlook.is_forecast]
        flows, duals = ties.solve(self._engine, years, program)
        cleared = []
        for place, period in enumerate(periods):
            answer = period.solved = PeriodAnswer(compiled, place, period.weight, program, flows, duals)
            cleared.append(ClearedYear(period, answer, stocks, program, flows, duals))
        return cleared[: len(years)]


def refuse_perfect_foresight(case: Case, what: str) -> None:
    if case.settings.foresight == "perfect":
        message = f"{what} takes one year at a time, but perfect foresight solves all years at once."
        raise InputError(Problem(message, 'Use foresight = "rolling" or "myopic".', key="foresight"))


class Projector:
    """One case, ready to clear its years."""

    def __init__(self, case: Case, choice: EngineChoice | None = None, parts: Sequence[Part] = PARTS) -> None:
        self.case, self.choice, self._parts = case, choice or EngineChoice(), parts
        if case.settings.foresight == "rolling":
            markets = rolling_markets(case, parts)
        else:
            markets = [Market(case, parts)] * (len(case.years) if case.settings.looks_ahead else 1)
        self._solver = PeriodSolver(markets, self.choice)
        self.markets, self.market, self.compiled = markets, markets[0], self._solver.compiled
        self._planners: dict[int, PeriodSolver] = {}

    def clear(self, year: int, stocks: Mapping[str, Any]) -> ClearedYear:
        periods = periods_of_a_year(self.markets, year, stocks)
        (cleared,) = self._solver.solve(periods, stocks)
        if forecasts := periods[1:]:
            further = [self._plan(lead, year, stocks) for lead in forecasts[-1].long_lead_times_wanted]
            cleared.period.plans, cleared.period.last_forecast = [forecasts[0], *further], forecasts[-1]
        return cleared

    def _plan(self, lead_years: int, year: int, stocks: Mapping[str, Any]) -> Period:
        """The year in which a plant with a long lead time would open, which the usual periods pass over."""
        if lead_years not in self._planners:
            markets = rolling_markets(self.case, self._parts, lead_years)
            self._planners[lead_years] = PeriodSolver(markets, EngineChoice())
        periods = periods_of_a_year(self._planners[lead_years].markets, year, stocks)
        self._planners[lead_years].solve(periods, stocks)
        return periods[1]

    def clear_next(self, cleared: Sequence[ClearedYear]) -> ClearedYear:
        """The year after those that are cleared."""
        stocks = cleared[-1].period.closing_stocks() if cleared else self.market.opening_stocks()
        return self.clear(self.case.years[len(cleared)], stocks)

    def project(
        self, last_year: int | None = None, on_year: Callable[[int], None] | None = None
    ) -> list[ClearedYear]:
        cleared: list[ClearedYear] = []
        at_once = self._all_years() if self.case.settings.foresight == "perfect" else None
        for count, year in enumerate(range(self.case.years[0], (last_year or self.case.years[-1]) + 1)):
            cleared.append(at_once[count] if at_once else self.clear_next(cleared))
            if on_year:
                on_year(year)
        return cleared

    def _all_years(self) -> list[ClearedYear]:
        rolling = replace(self.case, settings=self.case.settings.model_copy(update={"foresight": "rolling"}))
        guides = [each.period for each in Projector(rolling, parts=self._parts).project()]
        return self._solver.solve(periods_of_all_years(self.market, guides), self.market.opening_stocks())

    def solution(self, cleared: Sequence[ClearedYear]) -> Solution:
        """Consecutive cleared years, as the parts' outputs read them."""
        periods, answers = [each.period for each in cleared], [each.answer for each in cleared]
        flows, duals, costs = map(np.array, zip(*((a.flows, a.duals, a.costs) for a in answers), strict=True))
        years = simple_axis(YEAR, [period.year for period in periods])
        return Solution(self.market, periods, Answer(self.compiled, 0, flows, duals, costs, years))
