"""The sentences that open the validation's page."""

from collections import Counter

from nems_ethanol.reports.prose import cents, listed
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.gather import Validation

_BACKCAST_ERRORS = {
    "Production error": "production",
    "Use error": "use",
    "Iowa price error": "the Iowa price",
    "D6 RIN price error": "the D6 RIN price",
    "D4 RIN price error": "the D4 RIN price",
}


def validation_story(validation: Validation) -> list[str]:
    return [_matches(validation), _backcast(validation.backcast.checks)]


def _matches(validation: Validation) -> str:
    studies, count = validation.by_study(), Counter(check.verdict for check in validation.checks)
    targets = count["ok"] + count["MISS"]
    text = (
        f"The model is set beside {len(validation.checks):,} published or observed figures. "
        f"Of the {targets:,} that have a target, it matches {count['ok']:,} and misses {count['MISS']:,}."
    )
    misses = Counter(study for study, checks in studies.items() for each in checks if each.verdict == "MISS")
    if misses:
        places = [f"{number} in {study}" for study, number in misses.most_common()]
        text += f" The misses are {listed(places)}."
        if noted := sum(check.verdict == "MISS" and bool(check.note) for check in validation.checks):
            text += f" For {noted:,} of them, a note under the table says more."
    if count["no target"]:
        text += f" The other {count['no target']:,} are shown without a target."
    if fitted := sum(check.fitted for check in validation.checks):
        text += f" Inputs were fitted to {fitted:,} of those, so a match there would prove nothing."
    return text


def _backcast(checks: list[Check]) -> str:
    def errors(fitted: bool) -> str:
        found = []
        for check in checks:
            figure, _, years = check.figure.rpartition(", ")
            if check.fitted == fitted and figure in _BACKCAST_ERRORS:
                size = f"{check.model:.1f}%" if check.unit == "%" else cents(check.model)
                found.append(f"{size} in {_BACKCAST_ERRORS[figure]} ({years})")
        return listed(found)

    text = f"In the years on which it is calibrated, the backcast's mean error is {errors(True)}."
    if later := errors(False):
        text += (
            f" In later years it is {later}. That is an easy test, since gasoline use and net exports are "
            "inputs, and no later price is compared."
        )
    return text
