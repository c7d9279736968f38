"""The `backcast` case beside what happened."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.run.project import project
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.observed import Outcomes, national_volumes, observed_outcomes

CASE = "backcast"
SOURCE = "Backcast"
IOWA_DIVISION = 4
FIRST_SCORED_YEAR, LAST_CALIBRATION_YEAR = 2007, 2018
FIRST_D4_YEAR = 2011  # EPA's prices of 2010 are for half a year.
USE_TARGET_PERCENT = 3.0
# What counts as reaching the blend wall, and as a jump in the RIN price.
WALL_PERCENT, RIN_JUMP_USD = 9.5, 0.15
# Cellulosic output counts as nil up to what Appendix I lets one division add in a year.
NIL_MGAL = 50.0


@dataclass(frozen=True)
class Errors:
    """Model less observed, for the years that have both. `share_points` has a column for each division."""

    production_percent: pd.Series
    share_points: pd.DataFrame
    price_percent: pd.Series
    rin_usd: pd.Series
    margin_usd: pd.Series
    d4_usd: pd.Series


@dataclass(frozen=True)
class Backcast:
    """`years` has a row for each year, and `divisions` one for each observed year and division."""

    years: pd.DataFrame
    divisions: pd.DataFrame
    checks: list[Check]
    division_names: dict[int, str]


def model_outcomes(case: Case, results: xr.Dataset) -> Outcomes:
    """The results as the statistics count them, in nominal dollars."""
    iowa = results[["market_price", "plant_margin"]].sel(division=IOWA_DIVISION)
    return Outcomes(
        production=results["production_mgal"].to_pandas(),
        consumption=results["consumption_mgal"].to_pandas(),
        plant_price=iowa["market_price"].to_series() * case.price_level,
        rin_price=results["rin_price"].to_series() * case.price_level,
        margin=iowa["plant_margin"].to_series() * case.price_level,
        d4_price=results["d4_rin_price"].to_series() * case.price_level,
    )


def errors_of(model: Outcomes, observed: Outcomes) -> Errors:
    return Errors(
        production_percent=_percent_off(model.production.sum(axis=1), observed.production.sum(axis=1)),
        share_points=(_shares(model.production) - _shares(observed.production)).dropna(),
        price_percent=_percent_off(model.plant_price, observed.plant_price),
        rin_usd=(model.rin_price - observed.rin_price).dropna(),
        margin_usd=(model.margin - observed.margin).dropna(),
        d4_usd=(model.d4_price - observed.d4_price).dropna(),
    )


def backcast(case: Case | None = None) -> Backcast:
    """Run the shipped case, or a variant of it, and score it."""
    case = case or load_case(CASE)
    results = project(case)
    model, observed = model_outcomes(case, results), observed_outcomes()
    errors = errors_of(model, observed)
    years = _by_year(case, results, model, observed)
    divisions = pd.DataFrame(
        {
            "production_mgal": model.production.stack(),
            "observed_production_mgal": observed.production.stack(),
            "share_percent": _shares(model.production).stack(),
            "observed_share_percent": _shares(observed.production).stack(),
            "share_error_points": errors.share_points.stack(),
        }
    ).dropna()
    checks = [*_in_sample(errors), *_turning_points(years), *_out_of_sample(years), *_yardsticks(years)]
    names = {division.number: division.name for division in case.divisions}
    return Backcast(years.reset_index(), divisions.reset_index(), checks, names)


def _shares(production: pd.DataFrame) -> pd.DataFrame:
    return 100 * production.div(production.sum(axis=1), axis=0)


def _percent_off(model: pd.Series, observed: pd.Series) -> pd.Series:
    return (100 * (model / observed - 1)).dropna()


def _by_year(case: Case, results: xr.Dataset, model: Outcomes, observed: Outcomes) -> pd.DataFrame:
    production = model.production.sum(axis=1)
    national = national_volumes()
    actual = observed.production.sum(axis=1).combine_first(national["production_mgal"])
    use, actual_use = (
        model.consumption.sum(axis=1),
        observed.consumption.sum(axis=1).combine_first(national["consumption_mgal"]),
    )
    pool = pd.Series(case["gasoline_demand"]["demand_mgal"].sum(axis=1), production.index)
    net_exports = (results["exports_mgal"] - results["imports_mgal"]).sum("division").to_series()
    required = results["rins_required_million"].to_pandas()
    columns = {
        "production_mgal": production,
        "observed_production_mgal": actual,
        "production_error_percent": _percent_off(production, actual),
        "plant_price": model.plant_price,
        "observed_plant_price": observed.plant_price,
        "price_error_percent": _percent_off(model.plant_price, observed.plant_price),
        "rin_price": model.rin_price,
        "observed_rin_price": observed.rin_price,
        "blend_percent": 100 * use / pool,
        "observed_blend_percent": 100 * actual_use / pool,
        "cellulosic_mgal": results["cellulosic_mgal"].sum("division").to_series(),
        "cellulosic_mandate_mgal": required["D3"],
        "mandate_and_net_exports_mgal": required["D6"] - required["D5"] + net_exports,
        "use_error_percent": _percent_off(use, actual_use),
        "plant_margin": model.margin,
        "observed_plant_margin": observed.margin,
        "d4_price": model.d4_price,
        "observed_d4_price": observed.d4_price,
        "rin_bank_million": results["rin_bank_million"].to_series(),
    }
    return pd.DataFrame(columns, index=production.index)


def _mean_error(figure: str, unit: str, errors: pd.Series, **terms: Any) -> Check:
    span = f"{errors.index[0]}-{errors.index[-1]}"
    return Check(SOURCE, f"{figure}, {span}", unit, 0.0, float(errors.abs().mean()), **terms)


def _in_sample(errors: Errors) -> list[Check]:
    def fitted(figure: str, unit: str, by_year: pd.Series) -> Check:
        years = by_year.loc[FIRST_SCORED_YEAR:LAST_CALIBRATION_YEAR]
        return _mean_error(figure, unit, years, fitted=True)

    return [
        fitted("Production error", "%", errors.production_percent),
        *(fitted(f"Share error, division {at}", "points", each) for at, each in errors.share_points.items()),
        fitted("Iowa price error", "%", errors.price_percent),
        fitted("Iowa margin error", "$/gal", errors.margin_usd),
        fitted("D6 RIN price error", "$/gal", errors.rin_usd),
        fitted("D4 RIN price error", "$/gal", errors.d4_usd.loc[FIRST_D4_YEAR:]),
    ]


def _turning_points(years: pd.DataFrame) -> list[Check]:
    def first_year(figure: str, column: str, level: float) -> Check:
        observed, model = (
            float(min(years.index[years[name] > level], default=np.nan))
            for name in (f"observed_{column}", column)
        )
        return Check(SOURCE, figure, "year", observed, model, fitted=True)

    return [
        first_year(f"Ethanol first over {WALL_PERCENT}% of gasoline", "blend_percent", WALL_PERCENT),
        first_year(f"RIN price first over ${RIN_JUMP_USD}", "rin_price", RIN_JUMP_USD),
    ]


def _out_of_sample(years: pd.DataFrame) -> list[Check]:
    later = years.loc[LAST_CALIBRATION_YEAR + 1 :]
    if later.empty:
        return []
    wall = "An easy test: gasoline use is an input, and the blend wall all but fixes the share."
    trade = "Not scored: it is use plus net exports, which are an input."
    nil = "Real output from plants of this kind is taken as nil."
    figure = f"Mean cellulosic ethanol, {later.index[0]}-{later.index[-1]}"
    return [
        _mean_error("Use error", "%", later["use_error_percent"], tolerance=USE_TARGET_PERCENT, note=wall),
        _mean_error("Production error", "%", later["production_error_percent"], note=trade),
        Check(SOURCE, figure, "million gal", 0.0, later["cellulosic_mgal"].mean(), NIL_MGAL, nil),
    ]


def _yardsticks(years: pd.DataFrame) -> list[Check]:
    """How near production is to the mandate plus net exports, which are inputs, with no model at all."""
    errors = _percent_off(years["mandate_and_net_exports_mgal"], years["observed_production_mgal"])
    spans = (errors.loc[FIRST_SCORED_YEAR:LAST_CALIBRATION_YEAR], errors.loc[LAST_CALIBRATION_YEAR + 1 :])
    note = "A yardstick with no model: production taken as the conventional mandate plus net exports."
    return [_mean_error("Error of the mandate alone", "%", span, note=note) for span in spans if len(span)]
