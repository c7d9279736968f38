"""The first years of `reference` beside EIA's figures, to which its inputs are fitted."""

from nems_ethanol.case.load import load_case
from nems_ethanol.run.project import project
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.observed import national_volumes

SOURCE = "Reference beside EIA"
_NOTE = (
    "The blends were chosen to reach these years' mean blend rate, and the export curves to pass near them."
)


def checks() -> list[Check]:
    observed = national_volumes()
    case = load_case("reference", overrides={"last_year": int(observed.index[-1])})
    results = project(case)
    figures = {
        "Production": ("production_mgal", results["production_mgal"]),
        "Use": ("consumption_mgal", results["consumption_mgal"]),
        "Net exports": ("net_exports_mgal", results["exports_mgal"] - results["imports_mgal"]),
    }
    return [
        Check(
            SOURCE,
            f"{figure}, {year}",
            "million gal",
            float(observed.at[year, column]),
            model.sel(year=year).sum().item(),
            note=_NOTE,
            fitted=True,
        )
        for year in case.years
        for figure, (column, model) in figures.items()
    ]
