"""The parts' variables and rows as one Pyomo model. This is the only statement of the LP.

The first period's components are the model's own, so that `model.shipment[3, 9, "rail"]` is this year's.
Each later period is a block of `model.later_period`. Every number is a mutable parameter.
"""

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import EqualityExpression, InequalityExpression, LinearExpression
from pyomo.core.expr.numvalue import is_potentially_variable

from nems_ethanol.core.assembly import Assembly
from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Columns, Market
from nems_ethanol.core.named_arrays import Axes, noted
from nems_ethanol.core.part import Expression, Names
from nems_ethanol.solve.program import Program

# A number's name, or a table and its column.
Source = tuple[str] | tuple[str, str]


@dataclass(frozen=True)
class Structure:
    """All that the statement depends on. Runs with an equal structure share one compiled matrix."""

    assembly: Assembly
    periods: tuple[Axes, ...]

    @classmethod
    def of(cls, markets: Sequence[Market]) -> "Structure":
        """From the market of each period."""
        assembly = markets[0].assembly
        declared: list[Any] = [*assembly.variables.values(), *assembly.rows.values()]
        declared += [each for each in assembly.quantities.values() if not each.is_result]
        names = tuple(sorted({name for each in declared for name in each.over or ()}))
        return cls(assembly, tuple(market.axes(names) for market in markets))


def indices(axes: Axes) -> list[tuple[Any, ...]]:
    """Pyomo's index for each combination of the axes' places. With no axis it is the nation."""
    if not axes:
        return [("nation",)]
    return [sum(items, ()) for items in itertools.product(*(axis.items for axis in axes))]


@lru_cache(maxsize=512)
def _pyomo_indices(axes: Axes) -> list[Any]:
    return [index if len(index) > 1 else index[0] for index in indices(axes)]


@lru_cache(maxsize=256)
def _places(axes: Axes, keys: tuple[str, ...]) -> dict[tuple[Any, ...], list[int]]:
    """For each combination of these keys' labels, where the members that have it lie in a flat list."""
    columns = []
    for key in keys:
        holders = [axis for axis in axes if key in axis.keys]
        if len(holders) != 1:
            raise KeyError(f"A variable over {axes} cannot be summed by {key}.")
        columns.append(noted(holders[0], key).over(axes).values.ravel().tolist())
    places: dict[tuple[Any, ...], list[int]] = {}
    for at, *labels in zip(range(math.prod(map(len, axes))), *columns, strict=True):
        places.setdefault(tuple(labels), []).append(at)
    return places


class Family:
    """A variable or number of one period, as Pyomo's objects."""

    def __init__(self, component: Any, axes: Axes) -> None:
        self.axes, self.members = axes, [component[index] for index in _pyomo_indices(axes)]
        self._are_variables = component.ctype is pyo.Var

    def __getitem__(self, labels: Any) -> Expression:
        labels = labels if len(self.axes) > 1 else (labels,)
        at = 0
        for axis, label in zip(self.axes, labels, strict=True):
            at = at * len(axis.labels) + axis.position[label]
        return self.members[at]

    def sum(self, **labels: Any) -> Expression:
        """The sum of the members that have these labels, among the keys and notes of any axis."""
        places = _places(self.axes, tuple(labels)).get(tuple(labels.values()), ())
        members = [self.members[at] for at in places]
        # Pyomo would make a new expression for each member that `sum` adds.
        return LinearExpression(members) if len(members) > 1 and self._are_variables else sum(members)

    def as_given(self) -> Any:
        """A national variable or number needs no index."""
        return self if self.axes else self.members[0]


class StatedPeriod:
    """The `Statement` that a row's function is given."""

    def __init__(self, structure: Structure, block: Any, earlier: list["StatedPeriod"]) -> None:
        self._structure, self.block, self.earlier = structure, block, tuple(earlier)
        self._axes = {axis.name: axis for axis in structure.periods[len(earlier)]}
        self.variables: dict[str, Family] = {}
        self.numbers: dict[Source, Family] = {}
        block.market_numbers = pyo.Block()
        for name, variable in structure.assembly.variables.items():
            axes = self.axes(variable.over)
            block.add_component(name, pyo.Var(_pyomo_indices(axes)))
            self.variables[name] = Family(block.component(name), axes)
        self.columns = [each for family in self.variables.values() for each in family.members]

    def __getattr__(self, name: str) -> Any:
        if name in self.variables:
            return self.variables[name].as_given()
        quantity = self._structure.assembly.quantities.get(name)
        if quantity is None or quantity.is_result or quantity.over is None:
            message = f"A row uses '{name}', which is no variable, and no number with `over`."
            raise AttributeError(f"{message} An axis is market.axis(NAME)")
        return self._number((name,), quantity.over)

    def __getitem__(self, table: str) -> Columns:
        return Columns(self._column, table)

    def _column(self, table: str, column: str) -> Any:
        return self._number((table, column), self._structure.assembly.tables[table].axes)

    def _number(self, source: Source, over: Names) -> Any:
        if source not in self.numbers:
            axes = self.axes(over)
            parameter = pyo.Param(_pyomo_indices(axes), mutable=True, initialize=0.0, within=pyo.Any)
            self.block.market_numbers.add_component("__".join(source), parameter)
            self.numbers[source] = Family(parameter, axes)
        return self.numbers[source].as_given()

    def axis(self, name: str) -> Axis:
        return self.axes((name,))[0]

    def axes(self, names: Names) -> Axes:
        if unknown := [name for name in names if name not in self._axes]:
            raise ValueError(f"A row uses the axis {unknown[0]}, which no variable, row or number is over.")
        return tuple(self._axes[name] for name in names)

    def total(self, name: str, *labels: Any) -> Expression:
        return sum(term(self, *labels) for _, term in self._structure.assembly.terms[name])


class StatedRow(NamedTuple):
    """One row of the family `name`, with its variables on the left."""

    name: str
    index: Any
    left: Expression
    sense: str
    right: Expression


class StatedRows:
    """The Pyomo model's variables and its rows' expressions, with every number at zero.

    `columns`, `sides` and `numbers` list them period by period, in the order of a Program's arrays.
    """

    def __init__(self, structure: Structure) -> None:
        self.model = model = pyo.ConcreteModel("ethanol_market")
        model.later_period = pyo.Block(range(1, len(structure.periods)))
        self.periods: list[StatedPeriod] = []
        for block in (model, *model.later_period.values()):
            self.periods.append(StatedPeriod(structure, block, self.periods))
        self.columns = [each for period in self.periods for each in period.columns]
        self.sides: list[StatedRow] = []
        for period in self.periods:
            for name, row in structure.assembly.rows.items():
                axes = period.axes(row.over)
                for index, labels in zip(_pyomo_indices(axes), itertools.product(*axes), strict=True):
                    self.sides.append(_row(name, index, row.rule(period, *labels)))
        self.numbers = [
            each for p in self.periods for family in p.numbers.values() for each in family.members
        ]


class StatedMarket(StatedRows):
    """The whole model, which `load` gives a year's numbers. `rows` lists its constraints."""

    def __init__(self, structure: Structure) -> None:
        super().__init__(structure)
        nudge = self.model.tie_nudge = pyo.Param(pyo.NonNegativeIntegers, mutable=True, default=0.0)
        self.rows: list[Any] = []
        self._loaded = np.zeros(len(self.numbers))
        self.bounded = list(self.columns)  # Those that take each column's bounds.
        for period in self.periods:
            for name, row in structure.assembly.rows.items():
                keys = _pyomo_indices(period.axes(row.over))
                period.block.add_component(name, constraint := pyo.Constraint(keys))
                for key in keys:
                    *_, left, sense, right = self.sides[len(self.rows)]
                    bound = right + nudge[len(self.rows)]
                    relations = {"==": (left, bound), "<=": (None, left, bound), ">=": (bound, left, None)}
                    constraint[key] = relations[sense]
                    self.rows.append(constraint[key])
        self.relations = [row.expr for row in self.rows]  # As stated, before any `customise`.
        cost = self.model.cost = pyo.Param(
            range(len(self.columns)), mutable=True, initialize=0.0, within=pyo.Any
        )
        self.model.total_cost = pyo.Objective(
            expr=pyo.quicksum(map(operator.mul, cost.values(), self.columns))
        )

    def load(self, program: Program, last: Program | None = None) -> list[Any]:
        """Gives the variables whose bounds moved. `last` is what the model is known to hold."""
        self.model.cost.store_values(dict(enumerate(program.cost.tolist())), check=False)
        self.model.tie_nudge.store_values(dict(enumerate(program.nudge.tolist())), check=False)
        changed = np.flatnonzero(program.numbers != self._loaded)
        for at, number in zip(changed.tolist(), program.numbers[changed].tolist(), strict=True):
            self.numbers[at].value = number
        self._loaded = program.numbers.copy()
        places, moved = np.arange(len(self.bounded)), []
        if last:
            places = places[(program.lower != last.lower) | (program.upper != last.upper)]
        lowers, uppers = program.lower[places].tolist(), program.upper[places].tolist()
        for at, lower, upper in zip(places.tolist(), lowers, uppers, strict=True):
            bounds = (None if lower == -math.inf else lower, None if upper == math.inf else upper)
            variable = self.bounded[at]
            if last or variable.bounds != bounds:  # Pyomo would send the solver even an equal bound again.
                variable.bounds = bounds
                moved.append(variable)
        return moved


def _row(name: str, index: Any, relation: Any) -> StatedRow:
    """The variables go on the left, so that a dual's sign does not depend on how its row is written."""
    if isinstance(relation, EqualityExpression | InequalityExpression):
        first, second = relation.args
        on_first, on_second = (is_potentially_variable(side) for side in relation.args)
        equal = isinstance(relation, EqualityExpression)
        if on_first and not on_second:
            return StatedRow(name, index, first, "==" if equal else "<=", second)
        if on_second and not on_first:
            return StatedRow(name, index, second, "==" if equal else ">=", first)
    raise ValueError(
        f"The row {name}[{index}] must compare two sides by ==, <= or >=, with its variables on one of them."
    )
