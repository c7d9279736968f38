"""The year loop: clear each year's LP, and hand its stocks on to the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.core.axes import YEAR, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market, Period, Solution
from nems_ethanol.core.part import Part
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.model.parts import PARTS
from nems_ethanol.solve.compiling import Compiled, compile_market
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.periods import Answer, Programs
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
        return (
            MatrixEngine(compiled)
            if self.name == "matrix"
            else PyomoEngine(compiled.structure, self.solver, self.customise)
        )


class ClearedYear(NamedTuple):
    """A year's LP and its answer. `stocks` are those that it opened with."""

    period: Period
    stocks: Mapping[str, Any]
    program: Program
    answer: Answer


class Projector:
    """One case, ready to clear any of its years. It keeps no state but the solver's warm start."""

    def __init__(self, case: Case, choice: EngineChoice | None = None, parts: Sequence[Part] = PARTS) -> None:
        self.case, self.choice, self.market = case, choice or EngineChoice(), Market(case, parts)
        period_count = len(self.periods(case.years[0], {}))
        self.compiled = compile_market(Structure.of(self.market, period_count))
        self.ties, self._programs = ties_of(self.compiled), Programs(self.market, self.compiled)
        self._engine = self.choice.start(self.compiled)

    def periods(self, year: int, stocks: Mapping[str, Any]) -> list[Period]:
        """What the LP of a year looks at: first the year itself, with a weight of 1. It alone is kept."""
        return [Period(self.market, year, stocks)]

    def clear(self, year: int, stocks: Mapping[str, Any]) -> ClearedYear:
        periods = self.periods(year, stocks)
        program = self._programs.program(periods)
        answer = periods[0].solved = Answer(
            self.compiled, *self.ties.solve(self._engine, year, program), program.cost
        )
        return ClearedYear(periods[0], stocks, program, answer)

    def clear_next(self, cleared: Sequence[ClearedYear]) -> ClearedYear:
        """The year after those that are cleared."""
        stocks = cleared[-1].period.closing_stocks() if cleared else self.market.opening_stocks()
        return self.clear(self.case.years[len(cleared)], stocks)

    def project(
        self, last_year: int | None = None, on_year: Callable[[int], None] | None = None
    ) -> list[ClearedYear]:
        cleared: list[ClearedYear] = []
        for year in range(self.case.years[0], (last_year or self.case.years[-1]) + 1):
            cleared.append(self.clear_next(cleared))
            if on_year:
                on_year(year)
        return cleared

    def solution(self, cleared: Sequence[ClearedYear]) -> Solution:
        """Consecutive cleared years, as the parts' outputs read them."""
        periods, answers = [each.period for each in cleared], [each.answer for each in cleared]
        flows, duals, costs = map(np.array, zip(*((a.flows, a.duals, a.costs) for a in answers), strict=True))
        years = simple_axis(YEAR, [period.year for period in periods])
        return Solution(self.market, periods, Answer(self.compiled, flows, duals, costs, years))
