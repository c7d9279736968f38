"""A comparison's conclusions under other assumptions."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from nems_ethanol.results.compare.conclusions import QUOTED, Conclusion
from nems_ethanol.results.dollars import DollarYear


class Trial(NamedTuple):
    """One alternative on the base and a run. It has no `conclusions` if it was not tried, and a `note`."""

    assumption: str
    description: str
    conclusions: dict[str, Conclusion]
    note: str = ""


@dataclass(frozen=True)
class Stress:
    """That of one run against the base."""

    scenario: str
    years: list[int]
    dollar_year: DollarYear
    as_run: dict[str, Conclusion]
    trials: list[Trial]
    warnings: list[str]

    @property
    def tried(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.conclusions]

    @property
    def signed(self) -> list[str]:
        """The figures that there is a conclusion about."""
        return [name for name, each in self.as_run.items() if each.sign]

    @property
    def holding(self) -> list[str]:
        return [name for name in self.signed if not self.against(name)]

    def against(self, figure: str) -> list[Trial]:
        """Those that reverse its sign, or take it away."""
        return [each for each in self.tried if each.conclusions[figure].sign != self.as_run[figure].sign]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "assumption": trial.assumption,
                "figure": name,
                "change": each.change,
                "same_sign": each.sign == self.as_run[name].sign,
                "scenario": self.scenario,
                "unit": QUOTED[name].unit_in(self.dollar_year),
                "sign": each.sign,
                "change_as_run": self.as_run[name].change,
                "sign_as_run": self.as_run[name].sign,
                "first_year": self.years[0],
                "last_year": self.years[-1],
            }
            for trial in self.tried
            for name, each in trial.conclusions.items()
        )

    def record(self) -> dict[str, Any]:
        """What `comparison.json` holds of it."""
        turned = (name for name in self.signed if name not in self.holding)
        return {
            "scenario": self.scenario,
            "first_year": self.years[0],
            "last_year": self.years[-1],
            "tried": [trial.assumption for trial in self.tried],
            "holds": self.holding,
            "turned_by": {name: [trial.assumption for trial in self.against(name)] for name in turned},
            "notes": {trial.assumption: trial.note for trial in self.trials if trial.note},
        }
