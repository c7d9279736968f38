"""Every published figure that the project reproduces, and the backcast, in one result."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from nems_ethanol.validation import (
    appendix,
    bio2energy,
    breakeven_paper,
    corn_history,
    marrison,
    monge,
    policy_studies,
    recent_years,
)
from nems_ethanol.validation.backcast import Backcast, backcast
from nems_ethanol.validation.check import Check

# To add a study, list its module here. It needs only `checks()`.
STUDIES = (appendix, breakeven_paper, monge, marrison, bio2energy, recent_years, corn_history, policy_studies)
SUMMARY_COLUMNS = ("Study", "Figures", "Match", "Miss", "No target", "In sample")
_RECORDED = (
    "source",
    "figure",
    "unit",
    "published",
    "model",
    "tolerance",
    "note",
    "error",
    "verdict",
    "sample",
    "last_year_value",
    "last_year_error",
    "worse_than_last_year",
)


@dataclass(frozen=True)
class Validation:
    published: list[Check]
    backcast: Backcast

    @property
    def checks(self) -> list[Check]:
        return [*self.published, *self.backcast.checks]

    def by_study(self) -> dict[str, list[Check]]:
        studies: dict[str, list[Check]] = {}
        for check in self.checks:
            studies.setdefault(check.study_and_place[0], []).append(check)
        return studies

    def summary(self) -> pd.DataFrame:
        rows = []
        for study, checks in self.by_study().items():
            count = Counter(check.verdict for check in checks)
            fitted = sum(check.fitted for check in checks)
            rows.append((study, len(checks), count["ok"], count["MISS"], count["no target"], fitted))
        return pd.DataFrame(
            rows, columns=["study", "figures", "matches", "misses", "without_target", "in_sample"]
        )

    def records(self) -> list[dict[str, Any]]:
        return [{name: getattr(check, name) for name in _RECORDED} for check in self.checks]


def validate() -> Validation:
    return Validation([check for study in STUDIES for check in study.checks()], backcast())
