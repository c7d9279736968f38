"""The page's levers, and the changes that each stands for."""

from functools import cache
from typing import Any

from nems_ethanol.files.settings import Settings, read_toml, validate
from nems_ethanol.files.shipped import INPUTS

LEVERS_FILE = INPUTS / "levers.toml"
_NEUTRAL = {"add": 0, "scale": 1}


class PageLever(Settings):
    group: str
    title: str
    unit: str
    minimum: float
    maximum: float
    step: float
    rest: float = 0
    is_last_year: bool = False
    change: tuple[dict[str, Any], ...]

    @property
    def positions(self) -> list[float]:
        count = round((self.maximum - self.minimum) / self.step)
        return [round(self.minimum + at * self.step, 9) for at in range(count + 1)]

    @property
    def hint(self) -> str:
        return self.unit if self.is_last_year else f"Change, in {self.unit}"

    def told(self, value: float) -> str:
        amount = f"{value:+g}{' ' * (self.unit[0] != '%')}{self.unit}"
        return f"{self.title}: {format(value, 'g') if self.is_last_year else amount}"

    def changes(self, value: float) -> list[dict[str, Any]]:
        """As a scenario file holds them."""
        changes = [dict(each) for each in self.change]
        for change in changes:
            change.setdefault("source", f"Assumption: {self.told(value)}.")
            if self.is_last_year:
                change["to_year"] = int(value)
            for key in change.keys() & _NEUTRAL:
                change[key] = _stretched(change[key], _NEUTRAL[key], value - self.rest)
        return changes


def _stretched(amount: float | dict[str, float], neutral: float, units: float) -> Any:
    if isinstance(amount, dict):
        return {year: _stretched(each, neutral, units) for year, each in amount.items()}
    return round(neutral + units * (amount - neutral), 10) + 0.0


class _LeversFile(Settings):
    levers: dict[str, PageLever]


@cache
def shipped_levers() -> dict[str, PageLever]:
    return validate(_LeversFile, read_toml(LEVERS_FILE), LEVERS_FILE).levers
