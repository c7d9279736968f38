"""The page's settings as its address holds them. Nothing else of a request reaches the model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import parse_qsl

from nems_ethanol.errors import Problem, suggest

PRESET, YEAR, MAP = "preset", "year", "map"
_LONGEST_QUOTED, _MOST_PROBLEMS = 40, 5

Choice: TypeAlias = str | float
Choices: TypeAlias = Mapping[str, Choice]


@dataclass(frozen=True)
class Setting:
    """A lever or a menu: all that it may be, and what it is unless the address says otherwise."""

    title: str
    options: Sequence[Choice]
    usual: Choice

    def mend(self, written: str) -> str:
        if isinstance(self.usual, str):
            return suggest(written, filter(None, self.options))
        first, *rest = map(float, self.options)
        return f"Use {first:g}" + (f" to {rest[-1]:g}, in steps of {rest[0] - first:g}." if rest else ".")


def read_address(query: object, settings: Mapping[str, Setting]) -> tuple[Choices, list[Problem]]:
    """Every setting's choice. One that is given a bad value has its usual one, and a problem."""
    choices, problems = {name: each.usual for name, each in settings.items()}, []
    for name, written in parse_qsl(str(query or "").removeprefix("?"), keep_blank_values=True):
        if (setting := settings.get(name)) is None:
            problems.append(
                Problem(f"There is no setting '{_short(name)}'.", suggest(_short(name), settings))
            )
        elif (choice := _read(written, setting)) in setting.options:
            choices[name] = setting.options[setting.options.index(choice)]
        else:
            problems.append(
                Problem(f"{setting.title} cannot be '{_short(written)}'.", setting.mend(_short(written)))
            )
    return choices, problems[:_MOST_PROBLEMS]


def _read(written: str, setting: Setting) -> Choice:
    try:
        return written if isinstance(setting.usual, str) else float(written)
    except ValueError:
        return written


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]}..."
