"""The few figures and years that sum up a run."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.results.figures import FIGURES, figures_of, market_size

MOST_YEARS = 10
# A year is chosen for a turn in one of these.
_WATCHED = (
    *("production_mgal", "cellulosic_mgal", "consumption_mgal", "exports_mgal", "jet_mgal", "captured_mt"),
    *("plant_gate_price", "delivered_price", "rin_price", "corn_price", "treasury_cost_musd"),
)
# A turn counts if it is this share of the figure's range. A figure that hardly moves has no turns, so its
# range is taken to be at least the second share of the market's size.
_SMALLEST_TURN, _SMALLEST_RANGE = 0.15, 0.1


def headline(results: xr.Dataset) -> pd.DataFrame:
    """National figures for every year."""
    national = {name: values[NATION] for name, values in figures_of(results).items()}
    national["net_exports_mgal"] = national["exports_mgal"] - national["imports_mgal"]
    volumes = ("production_mgal", "cellulosic_mgal", "net_exports_mgal", "ethanol_percent")
    prices = ("plant_gate_price", "delivered_price", "rin_price")
    return pd.DataFrame(
        {"year": results["year"].values} | {name: national[name] for name in volumes + prices}
    )


def milestone_years(years: list[int]) -> list[int]:
    """The first year, the last, and the round years between; or all, if they are few."""
    interval = 1 if len(years) <= 8 else 5 if len(years) <= 40 else 20
    return [year for year in years if year in (years[0], years[-1]) or year % interval == 0]


def headline_years(years: Sequence[int], figures: Mapping[str, Floats]) -> list[int]:
    """The years in which things happen in a run.

    Those are the first and worst years of a shortage, the treasury's dearest year, and the turning points.
    """
    unmet, cost = (figures[name][NATION] for name in ("unmet_mgal", "treasury_cost_musd"))
    short = unmet > SMALLEST_SHORTAGE_MGAL
    # Where there is no shortage or no cost, each of these is the first year, which is shown anyway.
    needed = [short.argmax(), (unmet * short).argmax(), np.abs(cost.round()).argmax()]
    series = [(figures[name][NATION], market_size(figures, name)) for name in _WATCHED]
    return turning_years(years, [(values, _SMALLEST_RANGE * size) for values, size in series], needed)


def turning_years(
    years: Sequence[int], series: Sequence[tuple[Floats, float]], needed: Iterable[int | np.integer] = ()
) -> list[int]:
    """A few years such that straight lines between them follow every series, each with its least range.

    Starting from the ends and the `needed` positions, it adds the year that lies furthest from those lines.
    Round years then fill the widest gaps.
    """
    if len(years) <= MOST_YEARS:
        return list(years)
    scaled = [np.nan_to_num(values / max(np.ptp(values), least)) for values, least in series]
    places, chosen = np.arange(len(years)), {0, len(years) - 1, *map(int, needed)}
    rounds = [place for place in range(len(years)) if years[place] % 5 == 0]
    while len(chosen) < MOST_YEARS:
        known = sorted(chosen)
        misses = np.array([abs(each - np.interp(places, known, each[known])) for each in scaled])
        gaps = np.abs(np.subtract.outer(rounds, known)).min(axis=1)
        if misses.size and misses.max() >= _SMALLEST_TURN:
            chosen.add(int(np.square(misses).sum(axis=0).argmax()))
        elif gaps.max() > 1:
            chosen.add(rounds[gaps.argmax()])
        else:
            break
    return [years[place] for place in sorted(chosen)]


def not_all_zero(figures: Mapping[str, Floats], names: Iterable[str]) -> list[str]:
    """Without the figures that would be printed as zero in every year."""
    return [
        name for name in names if np.nan_to_num(figures[name][NATION]).round(FIGURES[name].decimals).any()
    ]


def by_movement(figures: Mapping[str, Floats], names: Iterable[str]) -> list[str]:
    """Those that are not all zero, beginning with the one that moves most for the size of the market."""
    return sorted(
        not_all_zero(figures, names),
        key=lambda name: -np.ptp(figures[name][NATION]) / market_size(figures, name),
    )
