"""What every table is fitted to: the run's years and dollars, and the labels that its keys may take."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from nems_ethanol.case.tables.regions import Regions, regions_of
from nems_ethanol.core.case import Case, Division
from nems_ethanol.core.schema import (
    COUNTING_KEYS,
    DIVISION_KEYS,
    NOMINAL,
    USUAL_DOLLAR_YEAR,
    Label,
    TableSpec,
    Value,
)
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.tables.reader import normal_label

EVERY_YEAR = range(1900, 2301)


@dataclass
class Findings:
    """Collects problems so that the user sees them all at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


@contextmanager
def collecting(findings: Findings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        findings.problems += error.problems


@dataclass(frozen=True)
class Vocabulary:
    """The labels that each key may take. A key that is not in `labels` takes any.

    If it `takes_census_divisions`, one of those may stand for its states.
    """

    labels: Mapping[str, tuple[Label, ...]]
    divisions: Sequence[Division]
    takes_census_divisions: bool = False

    @cached_property
    def regions(self) -> Regions:
        return regions_of(tuple(self.divisions))

    @cached_property
    def places(self) -> dict[str, int]:
        """The number of each name that a division may be given by."""
        return self.regions.own | (self.regions.census if self.takes_census_divisions else {})

    @cached_property
    def _numbers(self) -> dict[str, int]:
        by_number = {str(number): number for number in self.places.values()}
        return {normal_label(name): number for name, number in self.places.items()} | by_number

    def of(self, spec: TableSpec) -> "Vocabulary":
        """With the labels that one table's keys take."""
        own = {key: self.labels[axis] for key, axis in spec.key_axes.items() if axis in self.labels}
        return Vocabulary({**self.labels, **own}, self.divisions, takes_census_divisions=True)

    def find(self, key: str, written: Label) -> Label | None:
        """The label as the case spells it, or None if there is no such label."""
        text = normal_label(str(written))
        if key in DIVISION_KEYS and text in self._numbers:
            return self._numbers[text]
        if key in self.labels:
            return next((label for label in self.labels[key] if normal_label(str(label)) == text), None)
        if key in (*COUNTING_KEYS, *DIVISION_KEYS):
            return int(text) if text.isdecimal() else None
        if key == "plant":
            return str(written)
        # Blends, modes and markets are declared by being used, so their spelling is settled here.
        return str(written).upper() if key == "blend" else str(written).lower()

    def hint(self, place: Label) -> tuple[str, str] | None:
        """A message and a mend for a state or a Census Division that is no region of the case."""
        hints = {normal_label(name): hint for name, hint in self.regions.elsewhere.items()}
        return None if self.find("division", place) else hints.get(normal_label(str(place)))

    def unknown(self, key: str, written: Label) -> tuple[str, str]:
        if key in DIVISION_KEYS and (hint := self.hint(written)):
            return hint
        choices: Sequence[Label] = self.labels.get(key, ())
        if key in DIVISION_KEYS and not str(written).isdecimal():
            choices = [division.name for division in self.divisions]
        mend = suggest(written, choices) if choices else "Use a whole number from 0 up."
        if not choices and key in self.labels:
            mend = "Declare it in case.toml, or remove the table."
        return f"'{written}' is not a known {'division' if key in DIVISION_KEYS else key}.", mend


def chosen_division(divisions: Sequence[Division], written: Label) -> int:
    """The number of the one region that `--division` names."""
    vocabulary = Vocabulary({"division": tuple(each.number for each in divisions)}, divisions)
    if (number := vocabulary.find("division", written)) is None:
        raise InputError(Problem(*vocabulary.unknown("division", written), "--division"))
    return int(number)


@dataclass(frozen=True)
class Frame:
    """A table has a value for each of `years`. They are those of the `run`, but for the price index's.

    `variants` has the technologies that each one stands for besides itself.
    """

    years: tuple[int, ...]
    run: tuple[int, ...]
    dollar_year: int
    price_index: Mapping[int, float]
    vocabulary: Vocabulary
    variants: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case) -> "Frame":
        vocabulary, settings = Vocabulary(case.labels, case.divisions), case.settings
        return cls(
            case.years, case.years, settings.dollar_year, case.price_index, vocabulary, settings.variants
        )

    @property
    def labels(self) -> Mapping[str, tuple[Label, ...]]:
        return self.vocabulary.labels

    def variants_in(self, spec: TableSpec) -> Mapping[str, Sequence[str]]:
        """A list's rows are plants or sites, which would be counted twice."""
        return self.variants if spec.layout == "grid" and "technology" in spec.keys else {}

    def conversion(self, value: Value, written_in: int | None, year: int) -> float:
        """The factor from the dollars written to the dollars kept. KeyError names a year with no index."""
        if value.money is None or written_in is None:
            return 1.0
        source = year if written_in == NOMINAL else written_in
        target = year if value.money == "nominal" else self.dollar_year
        return self.price_index[target] / self.price_index[source]

    def to_usual_dollars(self, value: Value, written_in: int | None, year: int | None) -> float:
        """The factor to the dollars of a column's usual range, or 1 if the price index cannot tell."""
        if value.money != "real":
            return 1.0
        source = year if written_in == NOMINAL else written_in or self.dollar_year
        if source is None or source not in self.price_index or USUAL_DOLLAR_YEAR not in self.price_index:
            return 1.0
        return self.price_index[USUAL_DOLLAR_YEAR] / self.price_index[source]


def no_index(year: int) -> tuple[str, str]:
    return (
        f"There is no price index for {year}.",
        f"Add {year} to the macro table, or use another dollar year.",
    )
