"""Plants that differ in carbon intensity, and that can pay to cut it.

A technology's plants fall into five equal bands of a normal distribution. Its standing steps are dealt to the
bands in turn, so that a plant's intensity says nothing of its cost. Any other step holds all five alike.
"""

from collections.abc import Iterator
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, Axes, apply, listed
from nems_ethanol.core.part import Earning, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars
from nems_ethanol.errors import Problem
from nems_ethanol.model.carbon.cuts import Cut, CutTerms
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.policy.carbon_price import carbon_price_of
from nems_ethanol.model.policy.clean_fuel_credit import clean_fuel_law_of
from nems_ethanol.model.supply.plants import PLANT

TABLE = "plant_scores"
BANDS = 5
BY_BAND = (*PLANT, "band")
# The tables of the parts that take some plants' gallons and not others'.
USERS_OF_BANDS = ("capture_sites", "clean_fuel_standards", "jet_plants")
_DENSITIES = [0.0, *(NormalDist().pdf(NormalDist().inv_cdf(k / BANDS)) for k in range(1, BANDS)), 0.0]
# Each band's mean, in standard deviations.
_OFFSETS = -BANDS * np.diff(_DENSITIES)
# Slices narrow evenly, so going there and back gives each band the same capacity. The dearest comes first.
_DEAL = (*range(BANDS - 1, -1, -1), *range(BANDS))
_COLUMNS = (
    Value("spread_kg_per_mmbtu", INTENSITY, maximum=100, if_high="grams", default=0.0),
    Value("federal_adder_kg_per_mmbtu", INTENSITY, -500, 500, usual=(-50, 50), default=0.0),
    Value("most_cut_kg_per_mmbtu", INTENSITY, maximum=200, if_high="grams", default=0.0),
    *(dollars(f"{which}_cut_usd_per_tonne", "$/t CO2e", 2000, default=0.0) for which in ("first", "last")),
)

part = Part(TableSpec(TABLE, PLANT, _COLUMNS, optional=True), also_with=(*USERS_OF_BANDS, "plants"))
part.term("intensity_shift", "number", INTENSITY, "How a division's plants differ from their technology")
part.term("intensity_variance", "number", "Its square", "What is added to the square of their spread")


@part.check
def cuts_grow_dearer(market: Market) -> Iterator[Problem]:
    falls = market[TABLE]["last_cut_usd_per_tonne"] < market[TABLE]["first_cut_usd_per_tonne"]
    message, mend = (
        "The last tonne cut costs less than the first",
        "Make it at least first_cut_usd_per_tonne.",
    )
    return flag(market, TABLE, "last_cut_usd_per_tonne", falls, message, mend)


@part.axis
def band(market: Market) -> Axis:
    return simple_axis("band", range(1, BANDS + 1))


@part.number()
def has_bands(market: Market) -> Array:
    """By technology, in any year and division."""
    spread = market[TABLE]["spread_kg_per_mmbtu"].values
    return listed(market.axis("technology"), spread.any(axis=(0, 1)))


def mean_of_bands(by_band: Array) -> Array:
    return by_band.sum("band") / BANDS


def _national(values: Array) -> Array:
    """The search for the best cut works on every cell, and the divisions are usually alike."""
    return values.without_repeats("division") if values.has("division") else values


@part.number()
def intensity_shift(market: Market) -> Array:
    return market.total("intensity_shift")


@part.number()
def intensity_spread(market: Market) -> Array:
    """Plants that the table gives no spread stay alike."""
    own = _national(market[TABLE]["spread_kg_per_mmbtu"])
    return apply(np.sqrt, (own * own + market.total("intensity_variance")).at_least(0.0)) * (own > 0)


@part.number()
def band_offset(market: Market) -> Array:
    return market.intensity_shift + market.intensity_spread * listed(market.axis("band"), _OFFSETS)


@part.number()
def federal_score(market: Market) -> Array:
    """45Z's score of each band, before any cut."""
    own = clean_fuel_law_of(market).score(market["carbon_intensity"])
    return _national(own + market[TABLE]["federal_adder_kg_per_mmbtu"]) + market.band_offset


@part.number()
def cut_terms(market: Market) -> CutTerms:
    scores, tonnes = market[TABLE], market.tonnes_per_gal_for_each_kg
    first, last = (_national(scores[f"{which}_cut_usd_per_tonne"]) * tonnes for which in ("first", "last"))
    most = _national(scores["most_cut_kg_per_mmbtu"])
    tax = _national(carbon_price_of(market)) * tonnes
    return CutTerms(clean_fuel_law_of(market), tax, most, first, (last - first) / most.at_least(1e-12))


@part.number()
def band_cut(market: Market) -> Cut:
    return market.cut_terms.best_cut(market.federal_score)


@part.number()
def band_extra_45z(market: Market) -> Array:
    """Beyond that of the technology's mean intensity."""
    law = market.cut_terms.law
    return market.band_cut.credit - law.credit(_national(law.score(market["carbon_intensity"])))


@part.number()
def band_extra_subsidy(market: Market) -> Array:
    return market.band_extra_45z + market.cut_terms.carbon_tax * (market.band_cut.size - market.band_offset)


@part.number()
def share_in_band(market: Market) -> Array:
    """A forecast's few steps all hold every band."""
    dealt = market.has_bands.values & (not market.span.is_forecast)
    shares = _shares(tuple(market.terms("step")), tuple(dealt.tolist()))
    return Array(shares, market.axes(("step", "band")))


@lru_cache(maxsize=64)
def _shares(supplies: Axes, dealt: tuple[bool, ...]) -> Floats:
    """Slices are dealt in whole rounds from the dear end, where the market clears."""
    rows = []
    for steps in supplies:
        for place, technology in enumerate(steps.positions_in_parent("technology")):
            rows.append(np.full(BANDS, 1 / BANDS))
            if dealt[technology] and "slice" in steps.keys and steps["holds_standing"][place]:
                count = steps["slices"][place]
                if (from_the_end := count - steps["slice"][place]) < count - count % len(_DEAL):
                    rows[-1] = np.eye(BANDS)[_DEAL[from_the_end % len(_DEAL)]]
    return np.array(rows)


@part.number()
def step_holds(market: Market) -> Floats:
    """A matrix of each technology's bands by the steps."""
    steps, technologies = market.axes(("step", "technology"))
    own = steps.positions_in_parent("technology") == np.arange(len(technologies))[:, None]
    return (own[:, None, :] * market.share_in_band.values.T).reshape(-1, len(steps))


def by_step(market: Market, by_band: Array) -> Array:
    """Each step's mean over the bands that it holds."""
    kept = (*(axis for axis in by_band.axes if axis.name not in BY_BAND), market.axis("division"))
    values = by_band.over(kept + market.axes(BY_BAND[1:])).values
    return Array(values.reshape(*values.shape[:-2], -1) @ market.step_holds, (*kept, market.axis("step")))


@part.result()
def band_production(run: Solution) -> Array:
    made, bands = run.step_production_mgal, run.axes(BY_BAND[1:])
    totals = made.values @ run.step_holds.T
    return Array(totals.reshape(*totals.shape[:-1], *map(len, bands)), made.axes[:-1] + bands)


part.adds_to("plant_earnings")(lambda market: Earning(by_step(market, market.band_extra_subsidy), "treasury"))
part.adds_to("extra_operating_cost")(lambda market: by_step(market, market.band_cut.cost))
part.adds_to("step_credit_45z")(lambda run: by_step(run, run.band_extra_45z))
part.adds_to("step_intensity")(lambda run: by_step(run, run.band_offset - run.band_cut.size))
