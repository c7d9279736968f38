"""The year loop: clear each year's LP, and hand its stocks on to the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import YEAR, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Period, Solution
from nems_ethanol.core.part import Part
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.model.parts import PARTS
from nems_ethanol.solve.answers import Answer, PeriodAnswer
from nems_ethanol.solve.compiling import Compiled, compile_market
from nems_ethanol.solve.customised_engine import CustomisedEngine
from nems_ethanol.solve.foresight import markets_of, periods_of
from nems_ethanol.solve.magnified_engine import COARSE_SOLVERS, MagnifiedEngine
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.periods import Programs
from nems_ethanol.solve.persistent_engine import PersistentEngine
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

    def start(self, compiled: Compiled) -> Engine:
        if self.name == "matrix":
            return MatrixEngine(compiled)
        if self.solver in COARSE_SOLVERS and self.customise is None:
            return MagnifiedEngine(compiled, self.solver)
        if self.solver == "highs" and self.engine is None:
            return CustomisedEngine(compiled, self.solver, self.customise)
        if self.solver == "highs" and self.customise is None:
            return PersistentEngine(compiled)
        return PyomoEngine(compiled, self.solver, self.customise)


class ClearedYear(NamedTuple):
    """A year's part of a solved LP, and the `stocks` that the LP opened with. The rest is the whole LP's."""

    period: Period
    answer: Answer
    stocks: Mapping[str, Any]
    restate: Callable[[], Program]
    flows: Floats
    duals: Floats

    @property
    def program(self) -> Program:
        """It is worked out again for the few that ask, since most runs would hold it for nothing."""
        return self.restate()


def refuse_perfect_foresight(case: Case, what: str) -> None:
    if case.settings.foresight == "perfect":
        message = f"{what} takes one year at a time, but perfect foresight solves all years at once."
        raise InputError(Problem(message, 'Use foresight = "rolling" or "myopic".', key="foresight"))


class Projector:
    """One case, ready to clear its years. It keeps no state but the solver's warm start."""

    def __init__(self, case: Case, choice: EngineChoice | None = None, parts: Sequence[Part] = PARTS) -> None:
        self.case, self.choice, self._parts = case, choice or EngineChoice(), parts
        self.markets = markets = markets_of(case, parts)
        self.market, self.compiled = markets[0], compile_market(Structure.of(markets))
        self._programs = Programs(markets, self.compiled)
        self._engine: Engine | None = self.choice.start(self.compiled)

    def clear(self, year: int, stocks: Mapping[str, Any]) -> list[ClearedYear]:
        """Solves the LP that begins in the year, and gives its periods that are no forecast."""
        new_periods = partial(periods_of, self.markets, year, stocks, self._guides())
        periods, compiled, programs = new_periods(), self.compiled, self._programs
        program, restate = programs.program(periods), cache(lambda: programs.program(new_periods()))
        ties = ties_of(compiled, tuple(period.weight for period in periods))
        years = [period.year for period in periods if not period.span.is_forecast]
        self._engine = self._engine or self.choice.start(compiled)
        flows, duals = ties.solve(self._engine, years, program)
        cleared = []
        for place, period in enumerate(periods):
            answer = period.solved = PeriodAnswer(compiled, place, period.weight, program, flows, duals)
            cleared.append(ClearedYear(period, answer, stocks, restate, flows, duals))
        return cleared[: len(years)]

    def _guides(self) -> list[Period]:
        if self.case.settings.foresight != "perfect":
            return []
        rolling = replace(self.case, settings=self.case.settings.model_copy(update={"foresight": "rolling"}))
        return [each.period for each in Projector(rolling, parts=self._parts).project()]

    def clear_next(self, cleared: Sequence[ClearedYear]) -> list[ClearedYear]:
        """The LP after the years that are cleared."""
        stocks = cleared[-1].period.closing_stocks() if cleared else self.market.opening_stocks()
        return self.clear(self.case.years[len(cleared)], stocks)

    def project(
        self, last_year: int | None = None, on_year: Callable[[int], None] | None = None
    ) -> list[ClearedYear]:
        cleared: list[ClearedYear] = []
        years = range(self.case.years[0], (last_year or self.case.years[-1]) + 1)
        for count, year in enumerate(years):
            if count == len(cleared):
                cleared += self.clear_next(cleared)
            if on_year:
                on_year(year)
        self._engine = None  # The results can then have the solver's memory.
        return cleared[: len(years)]

    def solution(self, cleared: Sequence[ClearedYear]) -> Solution:
        """Consecutive cleared years, as the parts' outputs read them."""
        periods, answers = [each.period for each in cleared], [each.answer for each in cleared]
        flows, duals, costs = map(np.array, zip(*((a.flows, a.duals, a.costs) for a in answers), strict=True))
        years = simple_axis(YEAR, [period.year for period in periods])
        return Solution(self.market, periods, Answer(self.compiled, 0, flows, duals, costs, years))
