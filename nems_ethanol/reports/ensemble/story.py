"""The sentences that open an ensemble's report."""

import pandas as pd

from nems_ethanol.reports.names import in_sentence
from nems_ethanol.reports.page import number
from nems_ethanol.reports.prose import counted, dollars_of, listed, usd, usd_millions, years_text
from nems_ethanol.results.ensemble.dataset import BASE, EFFECT, FAILED
from nems_ethanol.results.ensemble.summary import Ensemble
from nems_ethanol.results.ensemble.tables import mean_over_years

_SUBJECTS = {
    "production_mgal": "production",
    "plant_gate_price": "the plant-gate price",
    "rin_price": "ethanol's RIN price (D6)",
    "treasury_cost_musd": "the net cost to the treasury",
}
# An input is named only if it explains this share of the variance, and more than its own margin of error.
LEAST_SHARE = 0.2
LEAST_SLOPE = 0.3
# A ranking by a linear fit is noise unless there are several draws for each input.
DRAWS_FOR_EACH_INPUT = 3


def ensemble_story(ensemble: Ensemble) -> list[str]:
    """What was run, and a paragraph for each main figure. In a comparison those are of the effect."""
    of = EFFECT if EFFECT in ensemble.quantiles else BASE
    return [_what_was_run(ensemble), *(_figure(ensemble, name, of) for name in _SUBJECTS)]


def _what_was_run(ensemble: Ensemble) -> str:
    results, about = ensemble.results, ensemble.results.attrs
    draws, years = counted(results.sizes["draw"], "draw"), results["year"].values
    text = f"This is '{about['title']}' under {draws} of {counted(results.sizes['input'], 'input')}."
    if EFFECT in ensemble.quantiles:
        text += f" An effect is '{about['compared_title']}' less that case, with the same draw in both."
    kind = "national yearly means" if len(years) > 1 else "the nation's"
    text += f" Figures are {kind} for {years_text(years)}, in {dollars_of(results)}."
    if failed := int((results["status"] == FAILED).sum()):
        text += f" They leave out {counted(failed, 'draw')} that failed."
    if short := int((results["shortage"] != "").sum()):
        text += f" They include {counted(short, 'draw')} with unmet demand, where prices reflect a penalty."
    return text


def _figure(ensemble: Ensemble, name: str, of: str) -> str:
    means = mean_over_years(ensemble.results, name, of)
    subject = f"the effect on {_SUBJECTS[name]}" if of == EFFECT else _SUBJECTS[name]
    subject = subject[0].upper() + subject[1:]
    least, low, median, high, most = (_amount(name, each) for each in means.quantile([0, 0.05, 0.5, 0.95, 1]))
    unit = " gallons" if name.endswith("_mgal") else " a gallon" if name.endswith("_price") else ""
    if least == most:
        return f"{subject} is {median}{unit} in every draw."
    text = f"{subject} has a median of {median}{unit}, and its 5% to 95% range is {low} to {high}."
    if of == EFFECT:
        counts = {"above": int((means > 0).sum()), "below": int((means < 0).sum())}
        sides = [f"{side} zero in {count:,}" for side, count in counts.items() if count]
        text += f" It is {listed(sides)} of the {len(means):,} draws."
    table = ensemble.drivers.table
    return text + _driver(table[(table["of"] == of) & (table["variable"] == name)], len(means))


def _amount(name: str, value: float) -> str:
    if name.endswith("_musd"):
        return usd_millions(value)
    if name.endswith("_mgal"):
        return f"{number(value, 0)} million"
    return usd(value, 3 if 0 < abs(value) < 0.1 else 2)


def _driver(rows: pd.DataFrame, draws: int) -> str:
    """The rows are by rank. Morris's measure is no share of the variance, so only its first counts."""
    if rows.empty:
        return ""
    if draws < DRAWS_FOR_EACH_INPUT * len(rows):
        return " The draws are too few to say which input moves it most."
    clear = rows["value"] > rows["confidence"].fillna(0)
    if rows["measure"].iloc[0] == "morris_mu_star":
        leading = rows.head(1)[clear.head(1)]
    else:
        leading = rows[clear & (rows["value"] >= LEAST_SHARE)].head(2)
    if leading.empty:
        return " No one input clearly accounts for the spread."
    # Where a straight line explains little, the input has no one direction.
    inputs = [
        in_sentence(row.input)
        + f" (which {'raises' if row.slope > 0 else 'lowers'} it)" * (abs(row.slope) >= LEAST_SLOPE)
        for row in leading.itertuples()
    ]
    return f" It depends most on {' and on '.join(inputs)}."
