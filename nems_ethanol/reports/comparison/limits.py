"""The limits whose shadow prices differ from the base's, in a sentence and in a table."""

import numpy as np

from nems_ethanol.core.part import PRICE
from nems_ethanol.reports.names import with_readable_keys
from nems_ethanol.reports.page import Block, TextTable, number
from nems_ethanol.reports.prose import years_text
from nems_ethanol.reports.run.limits import BASIS_NOTE, buyout_notes, limit_phrase
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.limit_changes import LimitChange
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.dollars import with_dollar_year
from nems_ethanol.results.figures import market_size
from nems_ethanol.results.limits import SMALLEST_SHADOW_PRICE, limits_of

LIMITS_NAMED = 3
# Another limit on gallons has a sentence if its rent ever changes by this share of the market's value.
_SMALLEST_RENT = 0.01
_NOTABLE_PRICE = 0.1  # Of its highest.


def limit_story(comparison: Comparison, scenario: ComparedRun) -> str:
    """On those that bind harder. A mandate's price is told as that of its RINs, unless it is an input."""
    known, mandates = (
        {each.name for each in limits_of(comparison.base.results)},
        scenario.run.case.settings.mandate_scopes,
    )
    least = _SMALLEST_RENT * market_size(comparison.base.figures, "net_cost_musd")

    def rent(each: LimitChange) -> float:
        if (
            each.limit.is_national_assumption
            or each.limit.name not in known
            or each.limit.price_unit != PRICE
        ):
            return np.inf
        return float((each.change.clip(min=0) * each.limit.amount).sum(axis=0).max())

    harder = [each for each in scenario.limits if each.change.max() > 0 and each.limit.name not in mandates]
    told = sorted((each for each in harder if rent(each) >= least), key=rent, reverse=True)[:LIMITS_NAMED]
    in_base = buyout_notes(comparison.base.results)
    bought_out = [note for note in buyout_notes(scenario.run.results) if note not in in_base]
    return " ".join([*bought_out, *(_sentence(comparison, each) for each in told)])


def _sentence(comparison: Comparison, each: LimitChange) -> str:
    limit, binds = each.limit, each.after > SMALLEST_SHADOW_PRICE
    verb = "binds"
    # A division's plants come a little early or late in most years, which is no news.
    if not limit.is_national and (binds != (hardest := each.after > _NOTABLE_PRICE * each.after.max())).any():
        verb, binds = "binds most", hardest
    where = "" if limit.is_national else f" in {binds.any(axis=1).sum()} of the divisions"
    years = years_text(np.array(comparison.years)[binds.any(axis=0)])
    price, unit = number(each.after.max(), 3), with_dollar_year(limit.price_unit, comparison.dollar_year)
    before = f"up to {number(each.before.max(), 3)}" if each.before.max() > SMALLEST_SHADOW_PRICE else "none"
    return (
        f"{limit_phrase(limit, comparison.base.case.settings.dollar_year)} {verb}{where} in {years}. "
        f"Its shadow price is up to {price} ({unit}), against {before} in the base."
    )


def limit_blocks(comparison: Comparison) -> list[Block]:
    rows = [
        [
            scenario.run.name,
            with_readable_keys(each.limit.title),
            each.limit.basis.capitalize(),
            with_dollar_year(each.limit.price_unit, comparison.dollar_year),
            *(
                number(value, 3)
                for prices in (each.before, each.after)
                for value in (prices.mean(), prices.max())
            ),
        ]
        for scenario in comparison.scenarios
        for each in scenario.limits
        if each.change.round(3).any()
    ]
    if not rows:
        return ["No limit's shadow price differs from the base's."]
    columns = ["Run", "Limit", "Basis", "Unit", "Base's mean", "Base's highest", "Mean", "Highest"]
    return [
        f"The shadow prices that differ, over all years and divisions. {BASIS_NOTE}",
        TextTable(columns, rows, left=4),
    ]
