"""What is read from a download, and the tables that are made of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION

Dollars = int | Literal["nominal"] | None


@dataclass(frozen=True)
class YearlySeries:
    """One quantity in one place, in the model's unit. `source` starts with its kind.

    Series of one `publication` may be alternatives for a quantity, of which the lowest `rank` is used.
    """

    quantity: str
    division: int
    values: Mapping[int, float]
    dollar_year: Dollars
    source: str
    publication: str
    rank: int = 0


@dataclass(frozen=True)
class ImportedTable:
    """Rows in a case table's columns, and any further keys of the change that lays them over it."""

    name: str
    rows: list[dict[str, Any]]
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class DownloadReading:
    """`taken`, `left` and `warnings` are for the user to read."""

    file: str
    kind: str
    series: list[YearlySeries] = field(default_factory=list)
    tables: list[ImportedTable] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def spans(years: Iterable[int]) -> str:
    return year_spans(sorted(set(years)))


def places(divisions: Iterable[int]) -> str:
    numbers = set(divisions)
    listed = numbers - {NATION}
    named = [f"division{'s' * (len(listed) > 1)} {spans(listed)}"] if listed else []
    return " and ".join(["the nation"] * (NATION in numbers) + named)


def some_of(names: Iterable[str], most: int = 8) -> str:
    listed = list(dict.fromkeys(names))
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")
