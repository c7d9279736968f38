"""The story of a run's report: what happened, and which of the run's own figures account for it.

Production and the price are each split by an identity, so a part that is named is no guess.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.reports.page import number
from nems_ethanol.reports.prose import cents, listed, usd, years_text
from nems_ethanol.reports.run.limits import limit_phrase
from nems_ethanol.reports.run.policy_story import rin_story, treasury_story
from nems_ethanol.results.limits import SMALLEST_SHADOW_PRICE, limits_of
from nems_ethanol.results.names import STEP_FEEDSTOCK

# A move within one year has a sentence of its own if it is this share of the level before it.
SHARP_PRODUCTION_SHARE, SHARP_PRICE_SHARE = 0.03, 0.10
# That sentence leaves out a part that is under this share of the largest.
MINOR_SHARE = 0.15
# Less than these would be printed as zero.
HALF_A_CENT, SOME_MGAL = 0.005, 0.5
National = Mapping[str, Floats]


class Addend(NamedTuple):
    """One part of a total, by year, with the words for its level, for its adding more, and for less."""

    values: Floats
    level: str
    more: str
    less: str


def run_story(results: xr.Dataset, case: Case, figures: Mapping[str, Floats]) -> list[str]:
    """A paragraph each on production, the price, RINs and the treasury."""
    national = {name: values[NATION] for name, values in figures.items()}
    return [
        _production(results, np.array(case.years), national),
        _price(results, case, national),
        *_assumed_limits(results, case),
        rin_story(results, case, national),
        treasury_story(case, national),
    ]


def short_years(results: xr.Dataset) -> np.ndarray:
    return results.variables["unmet_mgal"].values.max(axis=1) > SMALLEST_SHORTAGE_MGAL


def _production(results: xr.Dataset, years: Floats, national: National) -> str:
    made, jet = national["production_mgal"], national["jet_mgal"]
    if made.max() < SOME_MGAL:
        return "No ethanol is made in the US."
    in_gasoline = national["consumption_mgal"] - jet
    parts = [
        Addend(in_gasoline, "use in gasoline is", "use in gasoline rises by", "use in gasoline falls by"),
        Addend(national["exports_mgal"], "exports are", "exports rise by", "exports fall by"),
        Addend(jet, "use for jet fuel is", "use for jet fuel rises by", "use for jet fuel falls by"),
        Addend(-national["imports_mgal"], "imports are", "imports fall by", "imports rise by"),
    ]
    if len(years) == 1:
        held = [
            f"{each.level} {_millions(each.values[0])}" for each in parts if abs(each.values[0]) > SOME_MGAL
        ]
        return f"Production is {_millions(made[0])} gallons in {years[0]}{_because(listed(held))}."
    text = f"Production {_course(made, years, _millions, 'gallons')}"
    text += f"{_because(_changes(parts, 0, -1, _millions, max(SOME_MGAL, 0.001 * made.max())))}."
    if in_gasoline.max() > SOME_MGAL:
        text += _gasoline(results, national)
    if at := _sharpest(made, years, SHARP_PRODUCTION_SHARE):
        change = made[at] - made[at - 1]
        text += f" Production moves most in {years[at]}, when it {_moves(change)} by {_millions(change)}"
        text += f"{_because(_changes(parts, at - 1, at, _millions, SOME_MGAL, MINOR_SHARE))}."
    return text


def _gasoline(results: xr.Dataset, national: National) -> str:
    """Ethanol in gasoline is the fuel sold times ethanol's share of it."""
    sold = results.variables["fuel_mgal"].values.sum(axis=(1, 2))
    if sold[0] < SOME_MGAL:
        return ""
    percent = round(100 * (sold[-1] / sold[0] - 1))
    sales = f"{_moves(percent)} by {abs(percent)}%" if percent else "ends about where it began"
    first, last = (f"{number(share, 1)}%" for share in national["ethanol_percent"][[0, -1]])
    share = f"is {last} in both years" if first == last else f"goes from {first} to {last}"
    return f" The volume of gasoline sold {sales}, and ethanol's share of it {share}."


def _price(results: xr.Dataset, case: Case, national: National) -> str:
    """A year with a shortage is passed over, since its price may be a penalty."""
    short = short_years(results)
    sound = ~short & (national["production_mgal"] >= SOME_MGAL)
    if not sound.any():
        if short.any():
            return "Prices reflect the shortage penalty wherever supply runs out, so none is quoted here."
        return "With no production, there is no price at the plant to explain."
    years, price = np.array(case.years)[sound], national["plant_gate_price"][sound]
    parts = [
        each._replace(values=each.values[sound]) for each in _price_parts(results, case, national, sound)
    ]
    text = f"{'Leaving out the years of shortage, the' if short.any() else 'The'} plant-gate price"
    if len(years) == 1:
        held = [
            f"{cents(each.values[0])} {'for' if each.values[0] > 0 else 'off for'} {each.level}"
            for each in parts
            if abs(each.values[0]) > HALF_A_CENT
        ]
        return f"{text} is {usd(price[0])} a gallon in {years[0]}{_because(listed(held))}."
    text += (
        f" {_course(price, years, usd, 'a gallon')}{_because(_changes(parts, 0, -1, cents, HALF_A_CENT))}."
    )
    if at := _sharpest(price, years, SHARP_PRICE_SHARE):
        change = price[at] - price[at - 1]
        text += f" The price moves most in {years[at]}, when it {_moves(change)} to {usd(price[at])}"
        text += f"{_because(_changes(parts, at - 1, at, cents, HALF_A_CENT, MINOR_SHARE))}."
    return text


def _price_parts(results: xr.Dataset, case: Case, national: National, sound: np.ndarray) -> list[Addend]:
    """They sum to the price. Costs are the corn plants', since others often live on a mandate's premium."""
    variables, corn = results.variables, case.settings.feedstocks_from(CORN)
    steps, plants = (variables[f"{each}_production_mgal"].values for each in ("step", "technology"))
    corn_plants = plants * np.isin(variables["technology_feedstock"].values, corn)
    if of_corn := corn_plants.sum(axis=(1, 2))[sound].min() >= SOME_MGAL:
        steps, plants = steps * np.isin(variables[STEP_FEEDSTOCK].values, corn), corn_plants

    def mean(name: str, volumes: Floats) -> Floats:
        total = (variables[name].values * volumes).sum(axis=(1, 2))
        return total / np.maximum(volumes.sum(axis=(1, 2)), 1e-9)

    def cost(values: Floats, name: str) -> Addend:
        return Addend(values, name, f"dearer {name} adds", f"cheaper {name} takes off")

    credits = Addend(
        -mean("plant_earnings", plants), "credits", "smaller credits add", "larger credits take off"
    )
    if "carbon_price" in case.tables and case["carbon_price"]["usd_per_tonne"].any():
        both = "credits and the carbon price"
        credits = Addend(credits.values, both, f"{both} together add", f"{both} together take off")
    parts = [
        cost(mean("net_feedstock_cost", plants), f"{'corn' if of_corn else 'feedstock'} (net of coproducts)"),
        cost(mean("step_energy_cost", steps), "energy"),
        credits,
    ]
    if of_corn:
        words = "the plants' margin", "wider plant margins add", "narrower plant margins take off"
        parts.append(Addend(national["plant_margin"], *words))
    rest, other = "other costs" if of_corn else "margins and other costs", national["plant_gate_price"]
    return [
        *parts,
        Addend(other - sum(each.values for each in parts), rest, f"{rest} add", f"{rest} take off"),
    ]


def _assumed_limits(results: xr.Dataset, case: Case) -> list[str]:
    """The national ones that bind, but for mandates, whose prices are told as those of their RINs."""
    years, sentences = np.array(case.years), []
    for each in limits_of(results):
        binds = each.price[0] > SMALLEST_SHADOW_PRICE
        if each.is_national_assumption and each.name not in case.settings.mandate_scopes and binds.any():
            limit, when = limit_phrase(each, results.attrs["dollar_year"]), years_text(years[binds])
            sentences.append(f"{limit} binds in {when}, so the figures of those years rest on it.")
    return [" ".join(sentences)] * bool(sentences)


def _course(values: Floats, years: Floats, quoted: Callable[[float], str], unit: str) -> str:
    first, last = quoted(values[0]), quoted(values[-1])
    if first == last:
        return f"is {last} {unit} in both {years[0]} and {years[-1]}"
    return f"{_moves(values[-1] - values[0])} from {first} {unit} in {years[0]} to {last} in {years[-1]}"


def _sharpest(values: Floats, years: Floats, share: float) -> int | None:
    """The position of the year that differs most from the one before, if by so much as to mention."""
    moves = np.abs(np.diff(values)) * (np.diff(years) == 1)
    at = int(moves.argmax())
    return at + 1 if len(values) > 2 and moves[at] > share * abs(values[at]) else None


def _changes(
    parts: list[Addend], start: int, end: int, size: Callable[[float], str], least: float, minor: float = 0.0
) -> str:
    """The parts that change by more than `least`, and than a `minor` share of the largest, in order."""
    changes = [(float(each.values[end] - each.values[start]), each) for each in parts]
    changes.sort(key=lambda pair: -abs(pair[0]))
    least = max(least, minor * abs(changes[0][0]))
    return listed(
        [f"{each.more if by > 0 else each.less} {size(by)}" for by, each in changes if abs(by) > least]
    )


def _millions(mgal: float) -> str:
    return f"{number(abs(mgal), 0)} million"


def _because(reasons: str) -> str:
    return f": {reasons}" if reasons else ""


def _moves(change: float) -> str:
    return "rises" if change > 0 else "falls"
