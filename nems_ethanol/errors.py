"""Bad input, described so that the user can find it and mend it."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Problem:
    """One fault in the input: what is wrong, how to mend it, and where it is.

    `kind` marks those that a caller treats apart from the rest.
    """

    message: str
    mend: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = None
    kind: Literal["does_nothing"] | None = None

    def __str__(self) -> str:
        labelled = [("", self.file), ("row ", self.row), ("column ", self.column), ("key ", self.key)]
        place = ", ".join(f"{label}{value}" for label, value in labelled if value is not None)
        text = f"{self.message} {self.mend}".strip()
        return f"{place}: {text}" if place else text


class InputError(Exception):
    """Every problem found in the input. The command line turns it into exit status 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class SolverError(RuntimeError):
    """The solver did not reach an optimum. The command line turns it into exit status 1."""


def suggest(word: object, choices: Iterable[object]) -> str:
    """A mend for an unknown name: the nearest choice, or else the list of them."""
    names = [str(choice) for choice in choices]
    lowered = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(str(word).lower(), lowered, n=1)
    if nearest:
        return f"Did you mean '{lowered[nearest[0]]}'?"
    if not names:
        return "Remove it."
    return f"Use one of: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
