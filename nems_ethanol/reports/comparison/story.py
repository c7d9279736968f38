"""A few plain sentences on what a run changed and why, made from the comparison's numbers."""

from collections.abc import Mapping

import numpy as np

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.comparison.change_tables import input_amount
from nems_ethanol.reports.comparison.limits import limit_story
from nems_ethanol.reports.comparison.subjects import SUBJECTS, subject_is
from nems_ethanol.reports.names import capitalised, with_readable_keys
from nems_ethanol.reports.page import number
from nems_ethanol.reports.prose import listed, quoted, usd, usd_millions, years_text
from nems_ethanol.results.compare.abatement import TonneCost
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.input_changes import InputChange
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.compare.land_use import land_use
from nems_ethanol.results.compare.peaks import SMALLEST_MOVE, Peak, has_moved, is_notable, peak_of, peaks
from nems_ethanol.results.compare.price_parts import PARTS
from nems_ethanol.results.compare.runs import ComparedRun

INPUTS_NAMED, EFFECTS_NAMED, PARTIES_NAMED = 4, 3, 3
# A lesser part, party or reversal is named only if it is this share of the largest.
_WORTH_NAMING = 0.25
_SMALLEST_PARTY, _SMALLEST_MUSD = 0.05, 0.5
FARM_PROGRAMMES = (
    "Farm programmes and crop insurance, which would offset part of a gain or a loss, are left out."
)
# These have sentences of their own.
_TOLD_APART = ("delivered_price", "gasoline_pool_price", "emissions_mt", "net_cost_musd")
_PARTS = {
    "feedstock": "the cost of feedstock",
    "energy": "the cost of energy",
    "capital": "capital and operating costs",
    "incentive": "credits, premiums and taxes",
    "freight": "freight",
    "scarcity": "the rent of limits that bind",
    "margin": "plants' margin",
}
_PARTIES = {
    "treasury": "the treasury",
    "plants": "ethanol plants",
    "growers": "corn growers",
    "drivers": "drivers",
    "foreign_buyers": "foreign buyers of ethanol",
    "jet_plants": "jet fuel plants",
    "diesel_buyers": "diesel buyers",
    "other_biofuels": "makers of other biofuels",
    "importers_and_carriers": "importers and carriers",
    "livestock_feeders": "livestock feeders",
    "other_corn_buyers": "other US buyers of corn",
    "foreign_corn_buyers": "foreign buyers of corn",
    "soybean_growers": "soybean growers",
    "soybean_buyers": "buyers of soybeans and their oil",
    "highway_fund": "the highway fund",
}


def _unbuilt(comparison: Comparison, scenario: ComparedRun) -> str:
    """Why plants' costs or biomass can differ to no effect."""
    runs, names = (comparison.base, scenario.run), ("long_run_price", "long_run_quantity_mgal")
    if any(names[0] not in run.results or run.figures["biomass_ethanol_use_tbtu"].any() for run in runs):
        return ""
    if all(runs[0].results.variables[name].equals(runs[1].results.variables[name]) for name in names):
        return ""
    return (
        "The cellulosic curves differ, but neither run builds on them. "
        "To see an effect, stack both runs on the scenario cellulosic-mandate."
    )


def unmoved_text(comparison: Comparison, scenario: ComparedRun) -> str:
    """For a run that moves no headline figure."""
    period = period_of(comparison)
    if not any(np.nan_to_num(values[NATION]).round(4).any() for values in scenario.changes.values()):
        return f"No national figure differs {period}. {_unbuilt(comparison, scenario)}".strip()
    least = f"{SMALLEST_MOVE:.1%} of the market's size"
    unmoved = f"No headline figure changes by more than both {least} and one step of the curves {period}."
    reasons = _unbuilt(comparison, scenario), limit_story(comparison, scenario)
    return " ".join(filter(None, (unmoved, *reasons)))


def comparison_story(comparison: Comparison, scenario: ComparedRun) -> list[str]:
    """What follows the opening: paragraphs on the largest effects, on prices, and on who pays."""
    if not peaks(comparison.base, scenario):
        return []
    is_longer = comparison.memo is not comparison  # Or the opening has said it.
    # A case that was edited between the runs differs in more than its scenarios say.
    _, is_described = _descriptions(comparison, scenario)
    paragraphs = (
        (_what_differs(comparison, scenario) * is_described, _effects(comparison, scenario)),
        (
            shortage_text(comparison, scenario) * is_longer,
            _price(comparison, scenario),
            _pump(comparison, scenario),
        ),
        (limit_story(comparison, scenario),),
        (_totals(comparison, scenario) * is_longer, _who_pays(scenario)),
        (_farms(comparison, scenario), _land_use(comparison, scenario)),
    )
    return [text for sentences in paragraphs if (text := " ".join(filter(None, sentences)))]


def tonne_cost_text(cost: TonneCost) -> str:
    if cost.value is None:
        return f"No cost per tonne is given. {cost.note}"
    return f"The net cost is {usd(cost.value, 0)} for each tonne avoided. {cost.note}".strip()


def period_of(comparison: Comparison) -> str:
    return f"{'over' if len(comparison.years) > 1 else 'in'} {year_spans(comparison.years)}"


def what_it_is(comparison: Comparison, scenario: ComparedRun) -> str:
    """In its scenarios' own words. The inputs that differ are named where those may not be all."""
    sentences, is_described = _descriptions(comparison, scenario)
    if not is_described:
        sentences += filter(None, (_what_differs(comparison, scenario), _how_much(scenario)))
    return " ".join(sentences)


def _descriptions(comparison: Comparison, scenario: ComparedRun) -> tuple[list[str], bool]:
    """With whether the runs seem to differ in nothing else."""
    base, run, sentences = comparison.base.case, scenario.run.case, []
    is_described = base.name == run.name and base.overrides == run.overrides
    for case, other, words in ((run, base, "{}"), (base, run, "The base has this, and the run does not: {}")):
        for name in (name for name in case.scenarios if name not in other.scenarios):
            text = case.descriptions.get(name, "").strip()
            sentences += [words.format(text + "." * (text[-1] not in ".?!"))] if text else []
            is_described &= bool(text)
    return sentences, bool(sentences and is_described and scenario.inputs)


def _what_differs(comparison: Comparison, scenario: ComparedRun) -> str:
    names = f"The run {quoted(scenario.run.name)}"
    if not scenario.inputs:
        return f"{names} has the same inputs as the base."
    topics: dict[str, list[InputChange]] = {}
    for change in scenario.inputs:
        topics.setdefault(topic_of(change.input).phrase, []).append(change)
    named = []
    for phrase, changes in topics.items():
        spans = {change.years for change in changes}
        dated = len(spans) == 1 and spans.isdisjoint({"", year_spans(comparison.terms.shared_years)})
        named.append(
            f"{phrase} ({changes[0].years})" if dated and changes[0].years.count(",") < 2 else phrase
        )
    if len(named) > INPUTS_NAMED + 1:
        named[INPUTS_NAMED:] = [f"{len(named) - INPUTS_NAMED} other inputs"]
    return f"{names} differs from the base in {listed(named)}."


def _how_much(scenario: ComparedRun) -> str:
    if len(scenario.inputs) != 1:
        return ""
    (first,) = scenario.inputs
    if not (first.unit and isinstance(first.base, float) and isinstance(first.value, float)):
        return ""
    amounts = f"from {input_amount(first.base)} to {input_amount(first.value)}"
    where = f" ({with_readable_keys(first.example)})" if first.example else ""
    return f"Where it differs most{where}, that input goes {amounts} ({first.unit})."


def _price_text(dollars: float) -> str:
    """The size of a change in a price, to two figures at least."""
    if (cents := abs(100 * dollars)) >= 99.5:
        return usd(abs(dollars))
    return f"{number(cents, 0 if cents >= 9.95 else 1 if cents >= 0.995 else 2)} cents"


def difference(change: float, unit: str) -> str:
    if unit.startswith("a "):
        amount = f"{_price_text(change)} {unit}"
    elif unit:
        amount = f"{number(abs(change), 0 if abs(change) >= 10 else 1)} {unit}"
    else:
        amount = usd_millions(abs(change))
    return f"{amount} {'higher' if change > 0 else 'lower'}"


def _at_its_peak(comparison: Comparison, scenario: ComparedRun, peak: Peak, unit: str) -> str:
    """As in "up to 48 cents a gallon higher (in 2028)", with any large change the other way."""
    if len(comparison.years) == 1:
        return f"{difference(peak.change, unit)} in {peak.year}"
    reversal = peak_of(comparison.base, scenario, peak.figure, -1 if peak.change > 0 else 1)
    both = [peak, *[reversal] * (has_moved(reversal) and reversal.size >= _WORTH_NAMING * peak.size)]
    return " and ".join(f"up to {difference(each.change, unit)} (in {each.year})" for each in both)


def _effects(comparison: Comparison, scenario: ComparedRun) -> str:
    moved = [
        peak for peak in peaks(comparison.base, scenario) if peak.figure in SUBJECTS.keys() - _TOLD_APART
    ]
    sentences = []
    for peak in sorted(moved, key=lambda peak: -peak.size)[:EFFECTS_NAMED]:
        subject, unit = capitalised(subject_is(peak.figure)), SUBJECTS[peak.figure][1]
        sentences.append(f"{subject} {_at_its_peak(comparison, scenario, peak, unit)}.")
    return " ".join(sentences)


def shortage_text(comparison: Comparison, scenario: ComparedRun) -> str:
    short = [
        f"in {name} in {years_text(run.shortage_years)}"
        for name, run in (("the base", comparison.base), ("this run", scenario.run))
        if run.shortage_years
    ]
    caution = "so prices and costs there reflect the shortage penalty and are no forecast"
    return f"Demand goes unmet {', and '.join(short)}, {caution}." if short else ""


def _unmoved(comparison: Comparison, scenario: ComparedRun, peak: Peak) -> str:
    if not is_notable(peak):
        return "hardly changes"
    step = _price_text(scenario.steps[peak.figure][comparison.years.index(peak.year)])
    return f"changes by no more than one step of the curves ({step} a gallon), so no direction is given"


def _price(comparison: Comparison, scenario: ComparedRun) -> str:
    peak = peak_of(comparison.base, scenario, "delivered_price")
    if not has_moved(peak):
        return f"The delivered price of ethanol {_unmoved(comparison, scenario, peak)}."
    sign, at = 1 if peak.change > 0 else -1, comparison.years.index(peak.year)
    parts = dict(zip(PARTS, scenario.price_parts["delivered_price"][NATION, at], strict=True))
    against, *_, main = sorted(parts, key=lambda part: sign * parts[part])

    def effect(part: str) -> str:
        return f"{_PARTS[part]} ({'plus' if parts[part] > 0 else 'minus'} {_price_text(parts[part])})"

    text = f"The delivered price of ethanol is {_at_its_peak(comparison, scenario, peak, 'a gallon')}"
    if len(peak.years) == peak.years[-1] - peak.years[0] + 1 > 1:
        text += f". The change is at least half that of {peak.year} throughout {year_spans(peak.years)}"
    text += f". The main part of the change in {peak.year} is {effect(main)}"
    if -sign * parts[against] >= _WORTH_NAMING * abs(parts[main]):
        text += f", partly offset by {effect(against)}"
    return f"{text}."


def _pump(comparison: Comparison, scenario: ComparedRun) -> str:
    peak = peak_of(comparison.base, scenario, "gasoline_pool_price")
    if not has_moved(peak):
        return f"The price at the pump {_unmoved(comparison, scenario, peak)}."
    text = f"At the pump, gasoline is {_at_its_peak(comparison, scenario, peak, 'a gallon')}"
    if len(comparison.years) == 1:
        return f"{text}."
    mean = scenario.mean_pump_cents_per_gal / 100
    average = difference(mean, "a gallon") if round(mean, 4) else "unchanged"
    return f"{text}. On average {period_of(comparison)} it is {average}."


def _totals(comparison: Comparison, scenario: ComparedRun) -> str:
    cost, emissions = map(scenario.total_change, ("net_cost_musd", "emissions_mt"))
    costs = f"is {difference(cost, '')} in {comparison.dollar_year} dollars,"
    if abs(cost) < _SMALLEST_MUSD:
        costs = "is unchanged"
    elif abs(cost) <= scenario.cost_within_steps:
        costs = "changes by no more than the curves' steps could explain,"
    tonnes = difference(emissions, "million tonnes of CO2e") if round(emissions, 1) else "about the same"
    opening = period_of(comparison).capitalize() + " as a whole" * (len(comparison.years) > 1)
    return f"{opening}, the net cost to the US {costs} and emissions are {tonnes}."


def _who_pays(scenario: ComparedRun) -> str:
    gains = {party: float(gain.sum()) for party, gain in scenario.gains.items() if party in _PARTIES}
    doubts = {party: scenario.doubt_about(party) for party in gains}
    unsigned = [party for party, gain in gains.items() if abs(gain) <= doubts[party]]
    gains["treasury"] = -scenario.total_change("treasury_cost_musd")
    least = max(_SMALLEST_PARTY * max(map(abs, gains.values())), _SMALLEST_MUSD)
    sentences = [
        f"{opening} {named}."
        for opening, sign in (("The largest losses fall on", -1), ("The largest gains go to", 1))
        if (
            named := _largest(
                scenario,
                {party: sign * gain for party, gain in gains.items() if party not in unsigned},
                least,
            )
        )
    ]
    if withheld := [doubts[party] for party in unsigned if abs(gains[party]) >= least]:
        sentences.append(
            f"Gains and losses of up to {usd_millions(max(withheld))} may come from the curves' steps alone."
        )
    return " ".join(sentences)


def _farms(comparison: Comparison, scenario: ComparedRun) -> str:
    price, acres = (
        peak_of(comparison.base, scenario, name) for name in ("corn_price", "corn_planted_million_acres")
    )
    if np.isnan(acres.change) or not has_moved(price):
        return ""
    gain = scenario.gains["growers"][comparison.years.index(price.year)]
    text = (
        f"Corn moves most in {price.year}, when it is {difference(price.change, 'a bushel')} and "
        f"{_party(scenario, 'growers')} {'gain' if gain > 0 else 'lose'} {usd_millions(abs(gain))}."
    )
    if has_moved(acres):
        text += f" Plantings of corn are {_at_its_peak(comparison, scenario, acres, 'million acres')}."
    return f"{text} {FARM_PROGRAMMES}"


def _land_use(comparison: Comparison, scenario: ComparedRun) -> str:
    if not has_moved(peak_of(comparison.base, scenario, "production_mgal")):
        return ""
    changes = [
        difference(each.emissions_mt, "million tonnes") for each in land_use(comparison.base, scenario)
    ]
    return f"At a low, a middle and a high value for land-use change, emissions in all are {listed(changes)}."


def _party(scenario: ComparedRun, party: str) -> str:
    has_biomass = scenario.changes["biomass_ethanol_use_tbtu"].any()
    return "growers of corn and biomass" if party == "growers" and has_biomass else _PARTIES[party]


def _largest(scenario: ComparedRun, amounts: Mapping[str, float], least: float) -> str:
    parties = sorted(
        (party for party in amounts if amounts[party] >= least), key=lambda party: -amounts[party]
    )
    return listed(
        [f"{_party(scenario, party)} ({usd_millions(amounts[party])})" for party in parties[:PARTIES_NAMED]]
    )
