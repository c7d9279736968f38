"""The first years of `reference` beside EIA's volumes, to which it is fitted, and the observed prices."""

from nems_ethanol.case.load import load_case
from nems_ethanol.run.project import project
from nems_ethanol.validation.backcast import model_outcomes
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.history import History, histories_of
from nems_ethanol.validation.observed import CAUTIONS, national_volumes, observed_outcomes

VOLUMES, PRICES = "Reference beside EIA", "Reference beside observed prices"
_FITTED = (
    "The blends were chosen to reach these years' mean blend rate, and the export curves to pass near them."
)


def checks() -> list[Check]:
    # The whole run, as users get it. Refiners look ahead, so one that is cut short has other RIN prices.
    case = load_case("reference")
    results = project(case)
    scored = histories_of(model_outcomes(case, results), observed_outcomes())
    traded = (results["exports_mgal"] - results["imports_mgal"]).sum("division").to_series()
    net_exports = History("Net exports", "million gal", "%", traded, national_volumes()["net_exports_mgal"])
    volumes = [
        each.year_check(VOLUMES, year, note=_FITTED, fitted=True)
        for year in net_exports.errors.index
        for each in (scored.production, scored.use, net_exports)
    ]
    note = f"Nominal dollars. {CAUTIONS}"
    prices = [
        each.year_check(PRICES, year, note=note) for each in scored.prices for year in each.errors.index
    ]
    return [*volumes, *prices]
