"""The cost per tonne avoided, where it means something. docs/compare.md gives the conditions."""

from collections.abc import Mapping
from typing import NamedTuple

from nems_ethanol.arrays import Floats
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.compare.runs import ComparedRun, Run

# A smaller fall, as a share of the base's emissions, is rounding error.
_ROUNDING = 1e-6
# Supply comes in steps and RINs are banked, so runs with no bearing on carbon still move a year's emissions.
SMALLEST_ABATEMENT = 0.001
# The most of a sum that may be cancelled by something else, or be of another kind.
_MOST_CANCELLED = 0.5
_NOTABLE_TRANSFER = 0.1
_TOPICS_NAMED = 3


class TonneCost(NamedTuple):
    """`value` is None if it is withheld. `note` then says why, and otherwise gives any caution."""

    value: float | None
    note: str = ""


def tonne_cost(base: Run, scenario: ComparedRun, buyouts: bool = True) -> TonneCost:
    """Whether it is given is decided in real dollars, so it does not depend on the dollars shown."""
    real_cost, abroad = _cost(scenario.real_changes, buyouts), scenario.gain_abroad(real=True)
    goods = "ethanol and corn" if scenario.gains["foreign_corn_buyers"].any() else "ethanol"
    reason = (
        _unlike_runs(base, scenario)
        or _unsound_tonnes(base, scenario)
        or _unsound_cost(real_cost, abroad, _cost(scenario.real_changes, buyouts=False), goods)
    )
    if reason:
        return TonneCost(None, reason)
    cost, avoided = _cost(scenario.changes, buyouts), -scenario.total_change("emissions_mt")
    if abs(abroad) < _NOTABLE_TRANSFER * real_cost:
        return TonneCost(cost / avoided)
    without = (cost - scenario.gain_abroad()) / avoided
    transfer = "what foreign buyers gain from cheaper" if abroad > 0 else "what foreign buyers pay for dearer"
    return TonneCost(cost / avoided, f"Leaving out {transfer} {goods}, it would be ${without:,.0f}.")


def _cost(changes: Mapping[str, Floats], buyouts: bool) -> float:
    def total(*names: str) -> float:
        return float(sum(changes[name][NATION].sum() for name in names))

    # Biomass-based diesel's emissions are counted, so its cost stays in. A surplus is no cost.
    paid = total("buyout_cost_musd", "diesel_fuel_bill_musd")
    kept_in = total("biomass_diesel_cost_musd", "other_fuels_surplus_musd")
    return total("net_cost_musd") - (0.0 if buyouts else paid - kept_in)


def _unlike_runs(base: Run, scenario: ComparedRun) -> str:
    if short := sorted({*base.shortage_years, *scenario.run.shortage_years}):
        return (
            f"Demand goes unmet in {year_spans(short)}, so the costs hold the shortage penalty and leave out "
            "the fuel that is not sold."
        )
    topics = (topic_of(change.input) for change in scenario.inputs)
    if others := list(dict.fromkeys(topic.phrase for topic in topics if not topic.is_policy)):
        named = "; ".join(others[:_TOPICS_NAMED]) + "; and more" * (len(others) > _TOPICS_NAMED)
        return (
            f"The runs differ in something other than policy ({named}), so the change in cost is not what "
            "was paid to cut emissions. To price a policy, give the base the same changes."
        )
    return ""


def _unsound_tonnes(base: Run, scenario: ComparedRun) -> str:
    falls, level = -scenario.changes["emissions_mt"][NATION], abs(base.figures["emissions_mt"][NATION].mean())
    if abs(falls.mean()) <= _ROUNDING * level:
        return "Emissions do not change over these years."
    if abs(falls).max() < SMALLEST_ABATEMENT * level:
        return (
            f"Too few tonnes are at stake: in no year do emissions change by {SMALLEST_ABATEMENT:.1%} of the "
            "base's."
        )
    if abs(falls.sum()) < (1 - _MOST_CANCELLED) * max(falls[falls > 0].sum(), -falls[falls < 0].sum()):
        return "Emissions fall in some years and rise in others, and the two mostly cancel."
    if falls.sum() < 0:
        return "Emissions rise. If the run repeals a policy, make it the base to price that policy."
    return ""


def _unsound_cost(cost: float, abroad: float, without_buyouts: float, goods: str) -> str:
    """`abroad` is what foreign buyers gain, which is a part of the cost to the US."""
    resources = cost - abroad
    if resources > 0 and -abroad > _MOST_CANCELLED * resources:
        return (
            f"Foreign buyers pay more for US {goods}, and that transfer offsets "
            f"{'all' if cost <= 0 else 'most'} of the real cost. The ratio would measure the terms of trade."
        )
    if cost <= 0:
        return (
            "The net cost does not rise, so nothing is paid for the tonnes. A negative ratio would look "
            "better the fewer tonnes were avoided: quote the saving and the tonnes apart."
        )
    if resources <= 0:
        return f"All of the net cost is a transfer to foreign buyers, who pay less for US {goods}."
    if without_buyouts < (1 - _MOST_CANCELLED) * cost:
        return "Most of the net cost is for buy-outs and other fuels, whose emissions are not counted."
    return ""
