"""The `backcast` case beside what happened."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.run.project import project
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.history import Histories, History, histories_of, mean_error
from nems_ethanol.validation.observed import Outcomes, observed_outcomes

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
class Backcast:
    """`years` has a row for each year, and `divisions` one for each observed year and division."""

    years: pd.DataFrame
    divisions: pd.DataFrame
    checks: list[Check]
    division_names: dict[int, str]
    histories: Histories

    @property
    def worst_division(self) -> int:
        """The one whose share of production errs most, on average, after the fitted years."""
        errors = pd.DataFrame({at: share.errors for at, share in self.histories.shares.items()})
        return int(errors.loc[LAST_CALIBRATION_YEAR + 1 :].abs().mean().idxmax())

    def headlines(self) -> dict[str, History]:
        """What is printed and plotted year by year, under its title."""
        scored, worst = self.histories, self.worst_division
        return {
            "National production": scored.production,
            "National use": scored.use,
            f"Share of production in the worst division, {self.division_names[worst]}": scored.shares[worst],
            "Iowa plant price": scored.price,
            "Iowa plant's margin over variable cost": scored.margin,
            "D6 RIN price": scored.d6,
            "D4 RIN price": scored.d4,
        }

    def errors(self) -> pd.DataFrame:
        """A row for each figure and observed year, with the model's error and that of last year's value."""
        scored, tables = self.histories, []
        for each in (scored.production, scored.use, *scored.prices, *scored.shares.values()):
            table = each.table().dropna(subset="observed").reset_index()
            table.insert(0, "figure", each.name + (f", division {each.division}" if each.division else ""))
            sample = np.where(table["year"] > LAST_CALIBRATION_YEAR, "out of sample", "in sample")
            tables.append(table.assign(unit=each.unit, error_unit=each.error_unit, sample=sample))
        return pd.concat(tables, ignore_index=True)


def model_outcomes(case: Case, results: xr.Dataset) -> Outcomes:
    """The results as the statistics count them, in nominal dollars."""
    iowa = results[["market_price", "plant_margin_without_capture"]].sel(division=IOWA_DIVISION)
    return Outcomes(
        production=results["production_mgal"].to_pandas(),
        national_production=results["production_mgal"].sum("division").to_series(),
        national_use=results["consumption_mgal"].sum("division").to_series(),
        plant_price=iowa["market_price"].to_series() * case.price_level,
        rin_price=results["rin_price"].to_series() * case.price_level,
        margin=iowa["plant_margin_without_capture"].to_series() * case.price_level,
        d4_price=results["d4_rin_price"].to_series() * case.price_level,
    )


def backcast(case: Case | None = None) -> Backcast:
    """Run the shipped case, or a variant of it, and score it."""
    case = case or load_case(CASE)
    results = project(case)
    model, observed = model_outcomes(case, results), observed_outcomes()
    scored = histories_of(model, observed)
    years = _by_year(case, results, scored)
    shares = pd.concat({at: each.table() for at, each in scored.shares.items()}, names=["division"])
    shares = shares.swaplevel().sort_index()
    divisions = pd.DataFrame(
        {
            "production_mgal": model.production.stack(),
            "observed_production_mgal": observed.production.stack(),
            "share_percent": shares["model"],
            "observed_share_percent": shares["observed"],
            "share_error_points": shares["error"],
        }
    ).dropna()
    checks = [
        *_in_sample(scored),
        *_turning_points(years),
        *_out_of_sample(scored, case.years[-1]),
        *_cellulosic(years),
        *_mandate_alone(years, scored.production),
    ]
    names = {division.number: division.name for division in case.divisions}
    return Backcast(years.reset_index(), divisions.reset_index(), checks, names, scored)


def _by_year(case: Case, results: xr.Dataset, scored: Histories) -> pd.DataFrame:
    years = scored.production.model.index
    pool = pd.Series(case["gasoline_demand"]["demand_mgal"].sum(axis=1), years)
    net_exports = (results["exports_mgal"] - results["imports_mgal"]).sum("division").to_series()
    required = results["rins_required_million"].to_pandas()
    columns = {
        "production_mgal": scored.production.model,
        "observed_production_mgal": scored.production.observed,
        "production_error_percent": scored.production.errors,
        "plant_price": scored.price.model,
        "observed_plant_price": scored.price.observed,
        "price_error_percent": scored.price.errors,
        "rin_price": scored.d6.model,
        "observed_rin_price": scored.d6.observed,
        "blend_percent": 100 * scored.use.model / pool,
        "observed_blend_percent": 100 * scored.use.observed / pool,
        "cellulosic_mgal": results["cellulosic_mgal"].sum("division").to_series(),
        "cellulosic_mandate_mgal": required["D3"],
        "mandate_and_net_exports_mgal": required["D6"] - required["D5"] + net_exports,
        "use_error_percent": scored.use.errors,
        "plant_margin": scored.margin.model,
        "observed_plant_margin": scored.margin.observed,
        "d4_price": scored.d4.model,
        "observed_d4_price": scored.d4.observed,
        "rin_bank_million": results["rin_bank_million"].to_series(),
    }
    return pd.DataFrame(columns, index=years)


def _in_sample(scored: Histories) -> list[Check]:
    def fitted(history: History, first_year: int = FIRST_SCORED_YEAR) -> list[Check]:
        return history.mean_checks(SOURCE, first_year, LAST_CALIBRATION_YEAR, fitted=True)

    whole = (scored.production, scored.use, *scored.shares.values(), scored.price, scored.margin, scored.d6)
    return [*(check for each in whole for check in fitted(each)), *fitted(scored.d4, FIRST_D4_YEAR)]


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


def _out_of_sample(scored: Histories, last_year: int) -> list[Check]:
    span = (SOURCE, LAST_CALIBRATION_YEAR + 1, last_year)
    wall = "An easy test: gasoline use is an input, and the blend wall all but fixes the share."
    trade = "An easy test: it is use plus net exports, which are an input."
    return [
        *scored.production.mean_checks(*span, note=trade),
        *scored.use.mean_checks(*span, tolerance=USE_TARGET_PERCENT, note=wall),
        *(check for each in (*scored.shares.values(), *scored.prices) for check in each.mean_checks(*span)),
    ]


def _cellulosic(years: pd.DataFrame) -> list[Check]:
    later = years.loc[LAST_CALIBRATION_YEAR + 1 :, "cellulosic_mgal"]
    if later.empty:
        return []
    nil = "Real output from plants of this kind is taken as nil."
    figure = f"Mean cellulosic ethanol, {later.index[0]}-{later.index[-1]}"
    return [Check(SOURCE, figure, "million gal", 0.0, later.mean(), NIL_MGAL, nil)]


def _mandate_alone(years: pd.DataFrame, production: History) -> list[Check]:
    """How near production is to the mandate plus net exports, which are inputs, with no model at all."""
    errors = replace(production, model=years["mandate_and_net_exports_mgal"]).errors
    spans = (errors.loc[FIRST_SCORED_YEAR:LAST_CALIBRATION_YEAR], errors.loc[LAST_CALIBRATION_YEAR + 1 :])
    note = "A yardstick with no model: production taken as the conventional mandate plus net exports."
    name = "Error of the mandate alone"
    return [mean_error(SOURCE, name, "%", span, note=note) for span in spans if len(span)]
