"""The years over which a report's opening takes its means and totals."""

from bisect import bisect_left
from collections.abc import Sequence

FIRST_PROJECTED_YEAR = 2026  # The first that the shipped cases do not take from the record.
MEMO_LENGTH = 10


def memo_years(years: Sequence[int], first: int | None = None) -> list[int]:
    """Up to ten consecutive years from `first`, moved earlier where fewer than ten remain."""
    if first is None:
        first = FIRST_PROJECTED_YEAR if FIRST_PROJECTED_YEAR in years else years[0]
    start = max(min(bisect_left(years, first), len(years) - MEMO_LENGTH), 0)
    return [int(year) for year in years[start : start + MEMO_LENGTH]]
