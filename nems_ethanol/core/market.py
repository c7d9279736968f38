"""The market as a part's functions see it: before it is solved, in a row of the LP, and once it is solved.

Any number, variable or price that a part declares is an attribute, worked out when it is first read.
`market["links"]["capacity_mgal"]` is a column of the case.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import repeat
from typing import Any, Protocol

import numpy as np

from nems_ethanol.core.assembly import assemble
from nems_ethanol.core.axes import AHEAD, YEAR, Axis, Key, make_axis, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.named_arrays import Array, Axes, as_array
from nems_ethanol.core.part import Expression, Names, Part, Quantity
from nems_ethanol.core.span import YearSpan


class Columns:
    """A table's columns by name."""

    __slots__ = ("_column", "_table")

    def __init__(self, column: Callable[[str, str], Any], table: str) -> None:
        self._column, self._table = column, table

    def __getitem__(self, name: str) -> Any:
        return self._column(self._table, name)


class NeedsPeriodError(Exception):
    """A value depends on earlier years' results, so it cannot be worked out for all years at once."""


class NotSolvedError(NeedsPeriodError):
    """A variable, a price or a result is read before the solve."""


class Statement(Protocol):
    """What a row's function is given. Variables and numbers are Pyomo's, indexed by labels.

    `market.production.sum(division=4, feedstock="corn")` sums a variable by any of its axes' keys and notes.
    `earlier` holds the same for each period before this one.
    """

    earlier: Sequence["Statement"]

    def __getattr__(self, name: str) -> Any: ...
    def __getitem__(self, table: str) -> Columns: ...
    def axis(self, name: str) -> Axis: ...
    def total(self, name: str, *labels: Any) -> Expression: ...


class Solved(Protocol):
    """An LP's answer for one period, or for several with a year axis."""

    def flow(self, variable: str) -> Array: ...
    def cost(self, variable: str) -> Array: ...
    def price(self, row: str) -> Array: ...
    def operating_cost(self) -> Array: ...


class SolvedPeriod(Solved, Protocol):
    def worth(self, variable: str) -> Array: ...


class Market:
    """All years of a case, before any is solved. An array has a year axis only if it varies by year.

    A number is worked out here, once, unless it turns out to read a stock. Then it joins `by_period`, and
    each `Period` works it out for itself.

    If its `span` is a forecast, each year holds what investors then expect, and `by_year` has the law in each
    year of the span. `following` is their forecast of the next year. The forecasts of one LP share the
    numbers that are `same_in_forecasts` through `shared`.
    """

    def __init__(
        self,
        case: Case,
        parts: Sequence[Part],
        span: YearSpan | None = None,
        following: "Market | None" = None,
        shared: dict[str, Any] | None = None,
        by_year: Mapping[tuple[str, str], Any] | None = None,
    ) -> None:
        self._shared, self._law_by_year = {} if shared is None else shared, by_year or {}
        self.span, self.following = span or YearSpan(), following
        self.case, self.assembly = case, assemble(tuple(parts), case.settings.choices.union(case.tables))
        self.by_period = {YEAR, *self.assembly.stocks, *self.assembly.solved_names}
        self._axis: dict[str, Axis] = {}
        self._axes: dict[Names, Axes] = {}
        self._columns: dict[tuple[str, str], Array] = {}
        # What its periods have read, cut into years all at once, which is much quicker than year by year.
        self._numbers_by_year: list[dict[str, Any]] = [{} for _ in case.years]
        self._of_each_period: dict[str, tuple[Callable[[Any], Any], Axes | None]] = {}
        self._columns_by_year: dict[tuple[str, str], list[Array]] = {}

    def __getattr__(self, name: str) -> Any:
        if name[0] == "_":
            raise AttributeError(name)
        value = self.__dict__[name] = self._value(name)
        return value

    def __getitem__(self, table: str) -> Columns:
        return Columns(self._column, table)

    def axis(self, name: str) -> Axis:
        if name not in self._axis:
            self._axis[name] = self._new_axis(name)
        return self._axis[name]

    def axes(self, names: Names) -> Axes:
        if names not in self._axes:
            self._axes[names] = tuple(map(self.axis, names))
        return self._axes[names]

    def terms(self, name: str) -> list[Any]:
        """What the parts add to `name`, in the order of the parts."""
        return [term(self) for _, term in self.assembly.terms[name]]

    def terms_by_part(self, name: str) -> list[tuple[str, Any]]:
        return [(part, term(self)) for part, term in self.assembly.terms[name]]

    def known_terms(self, name: str) -> list[Any]:
        """Without those that read anything which is solved."""
        known = []
        for _, term in self.assembly.terms[name]:
            with suppress(NotSolvedError):
                known.append(term(self))
        return known

    def total(self, name: str) -> Array:
        first, *others = self.terms(name) or [0.0]
        return as_array(sum(others, first))

    def cost(self, variable: str) -> Array:
        """What the LP was charged for each unit."""
        raise NotSolvedError(variable)

    def next_year(self, name: str) -> Array:
        """A number that reads no stock, as it is expected to be a year on."""
        value = getattr(self.following or self, name)
        if -1 in self.span.earlier and value.has(YEAR):  # The LP's periods are this market's own years.
            return Array(np.concatenate([value.values[1:], value.values[-1:]]), value.axes)
        return value

    def in_each_year(self, table: str, column: str) -> Array:
        """A `foreseen` column along AHEAD. `market[table][column]` has one value for the whole period."""
        axes = self.axes((YEAR, AHEAD, *self.assembly.tables[table].axes))
        if (values := self._law_by_year.get((table, column))) is None:
            return self[table][column].over(axes)
        return Array(values.reshape([len(axis) for axis in axes]), axes)

    def opening_stocks(self) -> dict[str, Any]:
        return {name: stock.opening(self) for name, stock in self.assembly.stocks.items()}

    def for_all_years(self, name: str) -> Any:
        """A number, or None if each period has to work it out."""
        try:
            return None if name in self.by_period else getattr(self, name)
        except NeedsPeriodError:
            return None

    def _value(self, name: str) -> Any:
        quantity = self.assembly.quantities.get(name)
        if name in self.by_period:
            raise NotSolvedError(name) if name in self.assembly.solved_names else NeedsPeriodError(name)
        if quantity is None:
            raise AttributeError(f"No part declares a number '{name}'. An axis is market.axis(NAME)")
        try:
            if quantity.same_in_forecasts and name not in self._shared:
                self._shared[name] = self._worked_out(quantity)
            return self._shared[name] if quantity.same_in_forecasts else self._worked_out(quantity)
        except NeedsPeriodError:
            self.by_period.add(name)
            raise

    def _worked_out(self, quantity: Quantity) -> Any:
        value = quantity.function(self)
        if quantity.over is None:
            return value
        value = as_array(value)
        if value.axes == (axes := self.axes(quantity.over)):
            return value
        return value.over((self.axis(YEAR), *axes) if value.has(YEAR) else axes)

    def _new_axis(self, name: str) -> Axis:
        if name in self.assembly.axes:
            return self.assembly.axes[name](self)
        if name == AHEAD:
            return simple_axis(name, range(self.span.first, self.span.last + 1))
        if name not in self.assembly.lists:
            return simple_axis(name, self.case.years if name == YEAR else self.case.labels[name])
        spec = self.assembly.lists[name]
        table, keys = self.case.table_or_default(spec), []
        for key in spec.keys:
            parent = self.axis(spec.axis_of(key)) if spec.axis_of(key) in self.case.labels else None
            keys.append(Key(key, tuple(table.labels(key)), parent))
        return make_axis(name, *keys)

    def _column(self, table: str, column: str) -> Array:
        if (table, column) not in self._columns:
            spec = self.assembly.tables[table]
            array = Array(self.case.table_or_default(spec)[column], self.axes((YEAR, *spec.axes)))
            self._columns[table, column] = (
                array.sel(year=self.case.years[0]) if spec.years == "none" else array
            )
        return self._columns[table, column]

    def _column_by_year(self, table: str, column: str) -> list[Array]:
        if (table, column) not in self._columns_by_year:
            self._columns_by_year[table, column] = self._by_year(self._column(table, column))
        return self._columns_by_year[table, column]

    def _by_year(self, value: Any) -> list[Any]:
        years = self.axis(YEAR)
        if type(value) is Array:
            if value.axes and value.axes[0] is years:
                return list(map(Array, value.values, repeat(value.axes[1:])))
        elif isinstance(value, tuple) and value:
            return list(map(type(value), *map(self._by_year, value)))
        return [value] * len(years)


class _SomeYears(Market):
    """Whatever the whole market has worked out for all years is cut to these."""

    def __init__(self, market: Market) -> None:
        self.case, self.assembly, self._market = market.case, market.assembly, market
        self._axis, self._axes, self.span = market._axis, market._axes, market.span

    def _new_axis(self, name: str) -> Axis:
        return self._market.axis(name)


class Period(_SomeYears):
    """One `year` of an LP, with the stocks that the last solved year left. Its arrays have no year axis.

    `weight` multiplies its costs. Once it is `solved`, its variables, prices and results can be read too.
    `previous` is the year before it, if that is in its LP, and `forecasts` are those that it looks ahead to.
    """

    def __init__(
        self,
        market: Market,
        year: int,
        stocks: Mapping[str, Any],
        weight: float = 1.0,
        previous: "Period | None" = None,
    ) -> None:
        self._index = market.axis(YEAR).position[year]
        self.__dict__.update(market._numbers_by_year[self._index], **stocks)
        super().__init__(market)
        self.year, self.weight, self.previous = year, weight, previous
        self.solved: SolvedPeriod | None = None
        self.forecasts: list[Period] = []

    def closing_stocks(self) -> dict[str, Any]:
        stocks = {name: stock.closing(self) for name, stock in self.assembly.stocks.items()}
        self.forecasts = []  # They are spent, and would be two thirds of a run's memory.
        return stocks

    def expected_stocks(self, guide: "Period | None" = None) -> dict[str, Any]:
        return {name: stock.expected(self, guide) for name, stock in self.assembly.stocks.items()}

    def cost(self, variable: str) -> Array:
        return self._answer(variable).cost(variable)

    def worth(self, variable: str) -> Array:
        """What a unit of it earns in all of its rows, at their duals."""
        return self._answer(variable).worth(variable)

    def _answer(self, name: str) -> SolvedPeriod:
        if self.solved is None:
            raise NotSolvedError(f"'{name}' is read before its period is solved.")
        return self.solved

    def _column(self, table: str, column: str) -> Array:
        return self._market._column_by_year(table, column)[self._index]

    def __getattr__(self, name: str) -> Any:
        """A projection works out thousands of numbers, so those met before skip the search in `_value`."""
        if name[0] == "_" or (known := self._market._of_each_period.get(name)) is None:
            return super().__getattr__(name)
        function, axes = known
        value = function(self)
        if axes is not None and (type(value) is not Array or value.axes != axes):
            value = as_array(value).over(axes)
        self.__dict__[name] = value
        return value

    def _value(self, name: str) -> Any:
        market, assembly = self._market, self.assembly
        if name not in market.by_period and (value := market.for_all_years(name)) is not None:
            if name not in market._numbers_by_year[self._index]:
                for numbers, each in zip(market._numbers_by_year, market._by_year(value), strict=True):
                    numbers[name] = each
            return market._numbers_by_year[self._index][name]
        if name in assembly.variables:
            return self._answer(name).flow(name)
        if name in assembly.row_of_price:
            return self._answer(name).price(assembly.row_of_price[name])
        if name in assembly.solved_names:
            raise NotSolvedError(f"'{name}' is a result, which only a result or an output can read.")
        quantity = assembly.quantities[name]
        if name in market.by_period:
            axes = None if quantity.over is None else self.axes(quantity.over)
            market._of_each_period[name] = quantity.function, axes
        return self._worked_out(quantity)


class Solution(_SomeYears):
    """Consecutive solved years. A variable reads as its value, and a row's price as its dual."""

    def __init__(self, market: Market, periods: Sequence[Period], solved: Solved) -> None:
        first, years = (
            market.axis(YEAR).position[periods[0].year],
            simple_axis(YEAR, [p.year for p in periods]),
        )
        self.year_slice = slice(first, first + len(periods))
        super().__init__(market)
        self._all_years, self._years = market.axis(YEAR), years
        self._axis, self._axes = {YEAR: years}, {}
        self._periods, self._solved = periods, solved

    def cost(self, variable: str) -> Array:
        return self._solved.cost(variable)

    def operating_cost(self) -> Array:
        """That of all variables but those that build."""
        return self._solved.operating_cost()

    def output(self, name: str) -> Array:
        """A published value with all of its axes, the year first."""
        over = self.assembly.published[name].over
        return getattr(self, name) if over is None else getattr(self, name).over(self.axes((YEAR, *over)))

    def _value(self, name: str) -> Any:
        assembly = self.assembly
        if name in assembly.variables:
            return self._solved.flow(name)
        if name in assembly.row_of_price:
            return self._solved.price(assembly.row_of_price[name])
        if output := assembly.left_out_outputs.get(name):
            return as_array(output.if_left_out).over(self.axes(output.over or ()))
        if name in assembly.quantities and assembly.quantities[name].is_result:
            return self._worked_out(assembly.quantities[name])
        if (value := self._market.for_all_years(name)) is not None:
            return self._cut(value)
        return self._stacked([getattr(period, name) for period in self._periods])

    def _column(self, table: str, column: str) -> Array:
        return self._cut(self._market._column(table, column))

    def _cut(self, value: Any) -> Any:
        if type(value) is Array:
            if value.axes and value.axes[0] is self._all_years:
                return Array(value.values[self.year_slice], (self._years, *value.axes[1:]))
        elif isinstance(value, tuple):
            return type(value)(*map(self._cut, value))
        return value

    def _stacked(self, values: Sequence[Any]) -> Any:
        """Each period's array, or named tuple of arrays, as one with a year axis."""
        if isinstance(values[0], tuple):
            return type(values[0])(*map(self._stacked, zip(*values, strict=True)))
        axes = values[0].axes
        return Array(np.array([value.aligned(axes) for value in values]), (self._years, *axes))
