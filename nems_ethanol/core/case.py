"""A case as the model sees it: checked, in one dollar year, and with a value for every year."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.digest import digest_of
from nems_ethanol.core.schema import Label, TableSpec
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.errors import Problem

Item = tuple[Label, ...]


@dataclass(frozen=True)
class Division:
    """A region of the case. One that lies in a `census_division` shares its volumes by the `weights`."""

    number: int
    name: str
    latitude: float
    longitude: float
    census_division: int = 0
    weights: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Source:
    """Where some of a table's figures come from. `kind` is published, derived, assumed or unstated."""

    table: str
    kind: str
    reference: str


@dataclass(frozen=True)
class Effect:
    """What one change did to one column, or to one setting. `before` and `after` are None where it had none.

    They are the `measure`, a mean or a total, of the cells that changed. A change that did nothing has no
    `column`.
    """

    place: str
    table: str
    column: str = ""
    before: object = None
    after: object = None
    labels: str = ""
    years: str = ""
    measure: str = ""
    unit: str = ""
    rows_changed: int = 0
    rows_added: int = 0
    rows_removed: int = 0
    largest_change: float | None = None  # In any one cell.


@dataclass(frozen=True, eq=False)
class Table:
    """Each column is a read-only array of years by items. An item is one combination of the keys."""

    spec: TableSpec
    items: tuple[Item, ...]
    shape: tuple[int, ...]
    columns: Mapping[str, Floats]
    file: str = ""
    # The years that an interpolated table gives for each item. Its other years are filled in.
    listed_years: Mapping[Item, frozenset[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for array in self.columns.values():
            array.flags.writeable = False

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def is_whole(self) -> bool:
        """Whether it has rows and a value in every cell, as the defaults of a left-out table may not."""
        return bool(self.items) and not any(np.isnan(array).any() for array in self.columns.values())

    @property
    def keys_in_use(self) -> tuple[str, ...]:
        """Without any that every row leaves at its default, so that adding such a key changes nothing."""
        defaults = self.spec.default_labels
        return tuple(
            key for key in self.spec.keys if key not in defaults or set(self.labels(key)) - {defaults[key]}
        )

    def __getitem__(self, column: str) -> Floats:
        """A column with years first, then one axis for each key of a grid."""
        array = self.columns[column]
        return array.reshape(len(array), *self.shape)

    def labels(self, key: str) -> list[Label]:
        return list(map(itemgetter(self.spec.keys.index(key)), self.items))


def grid_of(
    spec: TableSpec, labels: Mapping[str, tuple[Label, ...]]
) -> tuple[tuple[Item, ...], tuple[int, ...]]:
    """The items of a grid table, and their shape."""
    keys = [labels[axis] for axis in spec.axes]
    return tuple(itertools.product(*keys)), tuple(map(len, keys))


def default_table(spec: TableSpec, labels: Mapping[str, tuple[Label, ...]], years: int) -> Table:
    """For a table that is left out: an empty list, or a grid of its defaults, NaN where it has none."""
    items, shape = grid_of(spec, labels) if spec.layout == "grid" else ((), (0,))
    columns = {value.name: np.full((years, len(items)), value.default, dtype=float) for value in spec.values}
    return Table(spec, items, shape, columns, spec.name)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Immutable. `labels` gives the order of each key's axis, and `price_index` the case's dollar years.

    `tables` lacks the optional tables that the case leaves out. `reconvert` takes another price index, and
    gives the tables that hold money as they would have been read with it. `descriptions` has those that its
    scenarios give of themselves, by name.
    """

    name: str
    settings: CaseSettings
    divisions: tuple[Division, ...]
    labels: Mapping[str, tuple[Label, ...]]
    price_index: Mapping[int, float]
    tables: Mapping[str, Table]
    sources: tuple[Source, ...] = ()
    scenarios: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    effects: tuple[Effect, ...] = ()
    reconvert: Callable[[Mapping[int, float]], Mapping[str, Table]] | None = None
    descriptions: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        settings = self.settings
        lines = [
            settings.description,
            f"Changes: {', '.join(self.overrides)}" if self.overrides else "",
            f"Dollar year: {settings.dollar_year}. Foresight: {settings.foresight}. "
            f"Divisions: {len(self.divisions)}. Tables: {len(self.tables)}.",
            f"Technologies: {', '.join(settings.technologies)}",
            f"Warnings: {len(self.warnings)}, listed in .warnings" if self.warnings else "",
        ]
        heading = f"Case {' + '.join((self.name, *self.scenarios))}, {self.years[0]} to {self.years[-1]}"
        return Synopsis(heading, list(filter(None, lines)))

    def __getitem__(self, table: str) -> Table:
        return self.tables[table]

    @property
    def title(self) -> str:
        return " + ".join((self.name, *self.scenarios, *self.overrides))

    @cached_property
    def years(self) -> tuple[int, ...]:
        return self.settings.years

    @cached_property
    def constants(self) -> dict[str, float]:
        table = self["constants"]
        return {
            str(name): float(value) for (name,), value in zip(table.items, table["value"][0], strict=True)
        }

    @property
    def price_level(self) -> Floats:
        """Dollars of each year per dollar of the case."""
        return self["macro"]["price_index"] / self.price_index[self.settings.dollar_year]

    @property
    def inflation(self) -> Floats:
        index = self["macro"]["price_index"]
        return index / np.r_[self.price_index[self.years[0] - 1], index[:-1]] - 1

    def dollar_factor(self, from_year: int) -> float:
        """Dollars of the case per dollar of `from_year`."""
        return self.price_index[self.settings.dollar_year] / self.price_index[from_year]

    def table_or_default(self, spec: TableSpec) -> Table:
        return self.tables.get(spec.name) or default_table(spec, self.labels, len(self.years))

    def with_table(self, table: Table) -> "Case":
        return replace(self, tables={**self.tables, table.name: table})

    def input_hash(self) -> str:
        """A digest of the resolved inputs, which is the same however their files were laid out."""
        return digest_of(self)
