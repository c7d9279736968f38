"""Figures in the words of a page's opening sentences."""

from collections.abc import Iterable, Sequence

import xarray as xr

from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.page import number


def dollars_of(results: xr.Dataset) -> str:
    """The dollars that a run's or an ensemble's money is in. Every sentence takes it from here."""
    return f"{results.attrs['dollar_year']} dollars"


def quoted(text: str) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{text}\N{RIGHT DOUBLE QUOTATION MARK}"


def listed(words: Sequence[str], joint: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {joint} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def years_text(years: Iterable[int]) -> str:
    return listed(year_spans(years).split(", "))


def usd(value: float, decimals: int = 2) -> str:
    text = number(value, decimals)
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"


def usd_millions(value: float) -> str:
    if abs(value) >= 999.5:
        return f"{usd(value / 1000, 1)} billion"
    if not round(value, 1):
        return "$0"
    return f"{usd(value, 0 if abs(value) >= 10 else 1)} million"


def cents(dollars: float) -> str:
    """The size of a change in a price."""
    count = round(abs(dollars) * 100)
    return usd(abs(dollars)) if count >= 100 else f"{count} cent{'s' * (count != 1)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
