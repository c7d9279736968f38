"""A table's rows as they were written, once their cells are known to be sound."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Item
from nems_ethanol.core.schema import Label, TableSpec
from nems_ethanol.model.supply.biomass_schedule import SUPPLY

SCHEDULE = SUPPLY
MACRO = "macro"
INDEX = "price_index"


@dataclass(frozen=True)
class Rows:
    """`keys` and `values` hold only the columns that the file has, and a cell that it omits is NaN.

    `all_read` is false if a row was lost to a faulty key. `passed_over` has the years of rows that the run
    has no use for.
    """

    spec: TableSpec
    file: str
    numbers: list[int]
    keys: dict[str, list[Label]]
    values: dict[str, Floats]
    dollar_years: list[int | None]
    sources: list[str]
    all_read: bool = True
    passed_over: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    def only(self, positions: Sequence[int]) -> "Rows":
        return replace(
            self,
            numbers=[self.numbers[position] for position in positions],
            keys={key: [labels[position] for position in positions] for key, labels in self.keys.items()},
            values={name: array[list(positions)] for name, array in self.values.items()},
            dollar_years=[self.dollar_years[position] for position in positions],
            sources=[self.sources[position] for position in positions],
        )

    def series(self, keys: Sequence[str]) -> dict[Item, list[int]]:
        """The positions of the rows that share each combination of `keys`, in order of year."""
        groups: dict[Item, list[int]] = defaultdict(list)
        columns = [self.keys[key] for key in keys]
        for position in sorted(range(len(self)), key=self.keys["year"].__getitem__):
            groups[tuple([column[position] for column in columns])].append(position)
        return dict(groups)
