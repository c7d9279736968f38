"""From a solved LP's flat numbers back to named arrays."""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import Axis
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.solve.compiling import Compiled, whole
from nems_ethanol.solve.program import Program


class Answer:
    """One period's part of a solved LP, in its own year's dollars; or one such for each of `years`."""

    def __init__(
        self, compiled: Compiled, place: int, flows: Floats, duals: Floats, costs: Floats, *years: Axis
    ) -> None:
        self.compiled, self._years = compiled, years
        self._columns, self._rows = compiled.columns[place], compiled.rows[place]
        self.flows, self.duals, self.costs = flows, duals, costs

    def flow(self, variable: str) -> Array:
        return self._columns[variable].of(self.flows, *self._years)

    def cost(self, variable: str) -> Array:
        return self._columns[variable].of(self.costs, *self._years)

    def operating_cost(self) -> Array:
        operates = ~self.compiled.builds[: self.costs.shape[-1]]
        return Array((self.costs * self.flows) @ operates, self._years)

    def price(self, row: str) -> Array:
        """An equality's dual, or what easing an inequality by one unit would save."""
        span = self._rows[row]
        duals = span.of(self.duals, *self._years)
        return (
            Array(np.abs(duals.values), duals.axes) if self.compiled.senses[span.place].any() else duals + 0.0
        )


class PeriodAnswer(Answer):
    """From the whole LP's flows and duals."""

    def __init__(
        self, compiled: Compiled, place: int, weight: float, program: Program, flows: Floats, duals: Floats
    ) -> None:
        columns, rows = whole(compiled.columns[place]), whole(compiled.rows[place])
        own_duals, costs = (duals[rows] / weight).round(11), program.cost[columns] / weight
        super().__init__(compiled, place, flows[columns], own_duals, costs)
        self._weight, self._coefficients, self._all_duals = weight, program.coefficients, duals

    def worth(self, variable: str) -> Array:
        span = self._columns[variable]
        worth = self.compiled.matrix(self._coefficients).worth(self._all_duals, span.place)
        return Array(worth[span.place].reshape(span.shape) / self._weight, span.axes)
