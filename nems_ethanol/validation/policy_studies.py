"""Published policy experiments, repeated as nearly as the model allows. The studies themselves disagree.

A range is matched if the model lies in it, and a single figure if the model is within a quarter of it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nems_ethanol.case.changes import apply_change
from nems_ethanol.case.load import load_case
from nems_ethanol.case.scenarios import override_as_change
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.results.figures import figures_of
from nems_ethanol.run.project import project
from nems_ethanol.validation.check import Check

SOURCE = "Policy studies (2012-2025)"
SINGLE_FIGURE_SHARE = 0.25
# What "about unchanged" is taken to mean.
UNCHANGED_PERCENT = 2.0
# 5,000 more stations, on the 2,616 that the US had in 2013.
E85_REACH_FACTOR = (2616 + 5000) / 2616


@dataclass(frozen=True)
class Experiments:
    case: Case

    def run(self, changes: Mapping[str, float] | None = None) -> pd.DataFrame:
        """National figures by year, in nominal dollars as the studies give them."""
        case = self.case
        for key, amount in (changes or {}).items():
            case = apply_change(case, override_as_change(case, key, amount), key)
        results = project(case)
        figures = pd.DataFrame({name: each[NATION] for name, each in figures_of(results).items()}, case.years)
        fuel = results["fuel_mgal"].sum(("division", "blend")).values
        figures["pool_price"] = figures["consumer_fuel_bill_musd"] / fuel
        money = [name for name in figures if name.endswith(("_price", "_musd"))]
        figures[money] = figures[money].mul(case.price_level, axis=0)
        return figures

    def conventional(self, volumes: Mapping[int, float]) -> dict[str, float]:
        """The changes to the total mandate that leave these volumes beyond the advanced one."""
        place = self.case.labels["mandate"].index("rfs_advanced")
        advanced = pd.Series(self.case["mandates"]["volume_mgal"][:, place], self.case.years)
        return {
            f"mandates.rfs_total.volume_mgal.{year}": advanced[year] + each for year, each in volumes.items()
        }


def _repealed(years: str) -> dict[str, float]:
    return {f"mandates.volume_mgal.{years}": 0, f"mandates.percent.{years}": 0}


def _check(
    study: str, figure: str, unit: str, published: tuple[float, ...], model: float, note: str = ""
) -> Check:
    low, high = published[0], published[-1]
    tolerance = (high - low) / 2 or SINGLE_FIGURE_SHARE * abs(low)
    return Check(f"{SOURCE}, {study}", figure, unit, (low + high) / 2, float(model), tolerance, note)


def _unchanged(study: str, figure: str, model: float, note: str = "") -> Check:
    return _check(study, figure, "%", (-UNCHANGED_PERCENT, UNCHANGED_PERCENT), model, note)


def _percent(changed: pd.Series, base: pd.Series, first: int, last: int) -> float:
    return 100 * (changed.loc[first:last].sum() / base.loc[first:last].sum() - 1)


def checks() -> list[Check]:
    past = Experiments(load_case("backcast", overrides={"last_year": 2019}))
    base = past.run()
    return [*_drought(past, base), *_mandates(past, base), *_cbo(past, base), *_today(), _amendments_to_45z()]


def _drought(past: Experiments, base: pd.DataFrame) -> Iterator[Check]:
    corn = base["corn_price"]
    waived = past.run(_repealed("2012-2013"))["corn_price"]
    change = (waived - corn).loc[2012:2013].mean()
    note = "The model waives calendar 2012 and 2013, and gives their mean. Its blenders keep most ethanol."
    figure = "Corn price under a full waiver"
    draws = f"{note} The mandate bound in only 11% of EPA's draws, and it binds in the model."
    yield _check("EPA 2012", f"{figure}, mean of all draws", "$/bu", (-0.07,), change, draws)
    yield _check("EPA 2012", f"{figure}, where the mandate binds", "$/bu", (-0.58,), change, note)
    yield _check(
        "Tyner et al. 2012", f"{figure}, if blenders can switch", "$/bu", (-1.3, -0.47), change, note
    )
    yield _check("Babcock 2012", figure, "%", (-4.8,), _percent(waived, corn, 2012, 2013), note)
    less = past.run({"corn_limits.cap_mgal.2012": base.at[2012, "production_mgal"] - 2000})
    figure = "Corn price with 2 billion gallons less in 2012"
    note = "Exports and stocks were at their lowest in 2012, so in the model they have little to give."
    yield _check(
        "Tyner et al. 2012", figure, "$/bu", (-0.67,), less.at[2012, "corn_price"] - corn[2012], note
    )


def _mandates(past: Experiments, base: pd.DataFrame) -> Iterator[Check]:
    years, as_set = range(2014, 2020), {"obligated_fuel.exempt_mgal": 0.0}
    as_set |= {f"known_law.mandates.{when}_multiple.2014-2019": 1 for when in ("next", "later")}
    stations = {"blend_limits.E85.maximum_share.2014-2019*": E85_REACH_FACTOR}
    high = past.run(as_set | stations | past.conventional({**dict.fromkeys(years, 15_000), 2014: 14_400}))
    low = past.run(as_set | past.conventional(dict.fromkeys(years, 13_000)))
    study, figure = "Babcock and Zhou 2013", "conventional mandate of 15 billion gallons against 13, 2014-19"
    note = "In the model, biomass-based diesel meets part of a higher mandate."
    rise = _percent(high["corn_price"], low["corn_price"], 2014, 2019)
    yield _check(study, f"Corn price, {figure}", "%", (5, 6), rise, note)
    note = "In the model it is set by biomass-based diesel, and in the study by E85."
    d6 = high["rin_price"].loc[2014:].mean()
    yield _check(study, "D6 price under the high mandate", "$/RIN", (0.5, 0.6), d6, note)

    without = past.run(_repealed("2008-2019"))
    note = "Without the RFS, the model still builds plants for the blender credit and for octane."
    for title, name, published in (("price", "corn_price", 30), ("area", "corn_planted_million_acres", 8.7)):
        rise = _percent(base[name], without[name], 2008, 2016)
        yield _check(
            "Lark et al. 2022", f"Corn {title} due to the RFS, 2008-16", "%", (published,), rise, note
        )
    held = past.run(
        {"growth_limits.growth_mgal": 0, "plant_dynamics.creep_share": 0, **_repealed("2005-2019")}
    )
    note = (
        "The study gives all crops' prices in the long run. The model gives corn's in a year of low stocks, "
        "and takes three quarters of ethanol's corn away along straight lines, with yields fixed."
    )
    rise = _percent(base["corn_price"], held["corn_price"], 2011, 2011)
    yield _check(
        "Taheripour et al. 2022", "Price due to biofuel growth, 2004-11", "%", (1.1, 5.5), rise, note
    )

    no_exemptions = {"obligated_fuel.exempt_mgal.2017-2019": 0.0}
    change = _percent(base["consumption_mgal"], past.run(no_exemptions)["consumption_mgal"], 2017, 2018)
    yield _unchanged("Irwin, farmdoc daily", "Ethanol use due to exemptions, 2017-18", change)
    capped = past.run(no_exemptions | {"mandates.rfs_total.buyout_usd_per_gal.2018-2019": 0.15})
    use = capped.at[2018, "consumption_mgal"]
    yield Check(
        f"{SOURCE}, CARD 2018", "Ethanol use with D6 capped at 15 cents", "million gal", 14_300, use, 286
    )


def _cbo(past: Experiments, base: pd.DataFrame) -> Iterator[Check]:
    repealed = past.run(_repealed("2015-2019"))
    change = _percent(repealed["consumption_mgal"], base["consumption_mgal"], 2017, 2017)
    note = "The model's blenders can leave E10 at once when gasoline is cheap, as it was in 2017."
    yield _unchanged("CBO 2014", "Ethanol use in 2017 after a repeal", change, note)
    statute = past.run(
        {
            "mandates.rfs_total.volume_mgal.2017-2019": 24_000,
            "mandates.rfs_advanced.volume_mgal.2017-2019": 9_000,
        }
    )
    note = "CBO gives an upper bound on retail prices, and the model wholesale prices."
    gasoline = _percent(statute["pool_price"], base["pool_price"], 2017, 2017)
    yield _check("CBO 2014", "Gasoline price in 2017 at the statute's volumes", "%", (0, 9), gasoline, note)
    at = past.case.years.index(2017)
    price = past.case["gasoline_prices"]["usd_per_gal"][at].mean()
    price += past.case["biomass_diesel"]["diesel_over_gasoline_usd_per_gal"][at]
    bill = past.case["obligated_fuel"]["diesel_mgal"][at] * price * past.case.price_level[at]
    diesel = 100 * (statute - base).at[2017, "diesel_fuel_bill_musd"] / bill
    yield _check("CBO 2014", "Diesel price in 2017 at the statute's volumes", "%", (0, 14), diesel, note)


def _today() -> Iterator[Check]:
    now, with_e15 = (
        Experiments(load_case("reference", each, {"last_year": 2033})) for each in ((), "e15-year-round")
    )
    base = now.run()
    change, study = with_e15.run() - base, f"{SOURCE}, FAPRI-MU"
    note = "e15-year-round opens pumps at this study's pace, and the model chooses how many are built."
    for year, published in ((2026, 264), (2030, 1370)):
        use = change.at[year, "consumption_mgal"]
        yield Check(
            study, f"Ethanol use due to E15, {year}", "million gal", published, use, note=note, fitted=True
        )
    for title, name, sign in (
        ("D6 price", "rin_price", -1),
        ("biomass-based diesel", "biomass_diesel_mgal", -1),
        ("ethanol price", "market_price", 1),
    ):
        model = float(np.sign(change[name].loc[2026:2030].mean()))
        yield Check(study, f"Direction of E15's effect on the {title}, 2026-30", "", sign, model, 0.5)
    without = now.run({"clean_fuel_credit.usd_per_gal.2027-2029": 0})
    change_percent = _percent(base["biomass_diesel_mgal"], without["biomass_diesel_mgal"], 2027, 2032)
    note = "Over years that let the bank even out."
    yield _unchanged(
        "Gerveni and Irwin 2025", "Biomass-based diesel due to 45Z, 2027-32", change_percent, note
    )


def _amendments_to_45z() -> Check:
    """Before July 2025, 45Z was to end after 2027, count land use change, and take tallow from anywhere."""
    now = Experiments(load_case("reference", overrides={"last_year": 2034}))
    before = {
        "clean_fuel_credit.usd_per_gal.2028-2029": 0,
        "clean_fuel_credit.land_use_counted": 1,
        "diesel_feedstocks.tallow.barred_from_45z_share": 0,
    }
    cost = (now.run() - now.run(before))[[f"{fuel}_45z_musd" for fuel in ("ethanol", "diesel", "jet")]]
    note = (
        "Nothing is fitted to it. The score is for all fuels, and the model has no biogas or hydrogen. "
        "It gives 45Z's own cost, before what is saved on 45Q."
    )
    figure = "Cost of 2025's amendments to 45Z, 2025-34"
    return _check("the score of P.L. 119-21", figure, "billion $", (25.7,), cost.values.sum() / 1000, note)
