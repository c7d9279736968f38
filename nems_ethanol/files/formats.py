"""A stored format, with the migrations that bring each earlier version of it up to date."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from nems_ethanol.errors import InputError, Problem

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Format(Generic[Stored]):
    """The first migration takes version 1 to 2, and so on. Appending one makes a new version."""

    migrations: tuple[Callable[[Stored], Stored], ...] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1

    def upgraded(self, stored: Stored, version: Any, file: str) -> Stored:
        """What was stored in `version`, as it would be stored now. The file itself is never changed."""
        if isinstance(version, bool) or version not in range(1, self.version + 1):
            shown = repr(version) if isinstance(version, str) else version
            message = f"Format {shown} is not one that this release reads (up to {self.version})."
            mend = "Upgrade nems-ethanol, or correct the number, which takes no quotes."
            raise InputError(Problem(message, mend, file, key="format_version"))
        for migration in self.migrations[int(version) - 1 :]:
            stored = migration(stored)
        return stored
