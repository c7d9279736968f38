"""The names of a case's regions, and the Census Divisions that they lie in."""

from collections.abc import Sequence
from functools import lru_cache

from nems_ethanol.core.case import Division
from nems_ethanol.core.states import CENSUS_DIVISIONS, STATES
from nems_ethanol.files.tables.reader import normal_label

_CODES = {normal_label(state.name): state.code for state in STATES}


class Regions:
    """`members` has the regions of each Census Division, and is empty if they are not its states.

    `own` and `census` have the number that each name stands for. `elsewhere` has a message and a mend for
    each name that is well known, but is no region of this case.
    """

    def __init__(self, divisions: Sequence[Division]) -> None:
        self.by_number = {division.number: division for division in divisions}
        self.members: dict[int, list[int]] = {}
        for division in sorted(divisions, key=lambda each: each.census_division):
            if division.census_division:
                self.members.setdefault(division.census_division, []).append(division.number)
        self.own = {division.name: division.number for division in divisions}
        for name, number in list(self.own.items()):
            self.own.setdefault(_CODES.get(normal_label(name), name), number)
        self.census = {CENSUS_DIVISIONS[number]: number for number in self.members}

        self.elsewhere: dict[str, tuple[str, str]] = {}
        for state in STATES:
            if (within := CENSUS_DIVISIONS[state.division]) in self.own and state.name not in self.own:
                message = f"{state.name} is a state, and this case is by Census Division."
                mend = f"Use its division, {within}, or for the state itself use the case `states`."
                self.elsewhere |= dict.fromkeys((state.name, state.code), (message, mend))
        for name, number in self.census.items():
            states = ", ".join(self.by_number[each].name for each in self.members[number])
            hint = f"{name} is a Census Division, and one region is needed.", f"Name one of: {states}."
            self.elsewhere |= dict.fromkeys((name, str(number)), hint)

    def census_of(self, number: int) -> int:
        return self.by_number[number].census_division or number

    def weight(self, number: int, name: str) -> float | None:
        return dict(self.by_number[number].weights).get(name)


@lru_cache(maxsize=16)
def regions_of(divisions: tuple[Division, ...]) -> Regions:
    return Regions(divisions)
