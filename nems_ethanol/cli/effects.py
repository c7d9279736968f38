"""What `check` says of each change: the rows that it touched, and their values before and after."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

from nems_ethanol.cli.printing import say

if TYPE_CHECKING:
    from nems_ethanol.core.case import Effect

LINES_SHOWN = 12


def print_effects(effects: Sequence["Effect"]) -> None:
    for (place, table), group in groupby(effects, attrgetter("place", "table")):
        lines = [_line(effect) for effect in group]
        say(f"\n{place}: {table}")
        for line in lines[:LINES_SHOWN]:
            say(f"  {line}")
        if len(lines) > LINES_SHOWN:
            say(f"  --json has {len(lines) - LINES_SHOWN} more.")


def _line(effect: "Effect") -> str:
    if not effect.column:
        return "Nothing changes."
    if not effect.measure:  # A setting.
        return f"{effect.column}: {'not given' if effect.before is None else effect.before} -> {effect.after}"
    counts = {"changed": effect.rows_changed, "added": effect.rows_added, "removed": effect.rows_removed}
    rows = [f"{count:,} row{'s' * (count > 1)} {what}" for what, count in counts.items() if count]
    name = f"{effect.column} ({effect.labels})" if effect.labels else effect.column
    when = f" in {effect.years}" if effect.years else ""
    before, after = _figure(effect.before), _figure(effect.after)
    values = f"{before} -> {after}"
    if before == after and effect.largest_change:  # The changes are tiny, or cancel out.
        values += f", no cell by more than {_figure(effect.largest_change)}"
    return f"{name}: {', '.join(rows)}{when}; {effect.measure} {values} ({effect.unit})"


def _figure(number: object) -> str:
    if not isinstance(number, float):
        return "none" if number is None else str(number)
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
