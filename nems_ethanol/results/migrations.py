"""Bringing a run that an earlier release stored up to date, so that all else reads one format."""

import json

import numpy as np
import xarray as xr

from nems_ethanol.core.assembly import assemble
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.formats import Format
from nems_ethanol.model.parts import OUTPUTS, PARTS
from nems_ethanol.results.format_3 import add_prices_and_margins
from nems_ethanol.results.format_4 import add_carbon
from nems_ethanol.results.format_5 import add_earnings_and_capital
from nems_ethanol.results.names import REGIONAL_LIMIT, STEP, dimension_of
from nems_ethanol.results.stored_case import stored_contents

_AXES = {"year", "division", "link", STEP}
_TITLES_IN_FORMAT_1 = {
    "rfs_total": "Total mandate (RIN price)",
    "rfs_cellulosic": "Cellulosic mandate (premium)",
    "corn_cap": "Corn cap",
    "corn_build_rate": "Corn build rate",
    "corn_growth": "Growth of corn capacity",
    "cellulosic_growth": "Growth of cellulosic capacity",
    "ethanol_floor": "Octane and oxygenate floor",
}


def _spell_out_limits_and_premiums(run: xr.Dataset) -> xr.Dataset:
    """A reader of format 1 had to know its two feedstocks and seven limits. Format 2 describes its own."""

    def shadow_price(instrument: str) -> xr.DataArray:
        return run["policy_price"].sel(instrument=instrument, drop=True)

    def of_feedstock(name: str, feedstock: str) -> xr.DataArray:
        return run[name].where(run["technology_feedstock"] == feedstock, 0.0).sum("technology")

    limits = {
        f"{feedstock}_growth": (
            run["growth_limit_mgal"].sel(feedstock=feedstock),
            of_feedstock("added_mgal", feedstock),
            run["growth_shadow_price"].sel(feedstock=feedstock),
        )
        for feedstock in run["feedstock"].values.tolist()
    } | {"ethanol_floor": (run["floor_mgal"], run["consumption_mgal"], run["floor_shadow_price"])}
    level, volume, price = (
        xr.Variable.concat([each.variable for each in figures], REGIONAL_LIMIT).transpose(..., REGIONAL_LIMIT)
        for figures in zip(*limits.values(), strict=True)
    )
    added = {
        "rin_price": shadow_price("rfs_total"),
        "cellulosic_premium": shadow_price("rfs_cellulosic"),
        "cellulosic_mgal": of_feedstock("technology_production_mgal", "cellulosic"),
        "feedstock_premium": shadow_price("rfs_cellulosic") * (run["feedstock"] == "cellulosic"),
        "feedstock_cap_price": shadow_price("corn_cap") * (run["feedstock"] == "corn"),
        "regional_limit_mgal": level,
        "regional_volume_mgal": volume,
        "regional_buyout_mgal": xr.zeros_like(level),
        "regional_price": price,
    }
    variables = {
        name: (each.dims, each.values, {"units": OUTPUTS[name].unit}) for name, each in added.items()
    }
    run = run.assign(variables).assign_coords({REGIONAL_LIMIT: list(limits)})
    return run.assign_attrs(limit_titles=json.dumps(_TITLES_IN_FORMAT_1))


RUN_FORMAT = Format(
    (_spell_out_limits_and_premiums, add_prices_and_margins, add_carbon, add_earnings_and_capital)
)


def upgraded(results: xr.Dataset, file: str = "results") -> xr.Dataset:
    """The run in today's format, with each output that was added after it was stored.

    An output of a part that the run lacks takes its `if_left_out`. Any other that no migration works out is
    NaN, for "not recorded".
    """
    if not (isinstance(results, xr.Dataset) and results.sizes.keys() >= _AXES):
        mend = "Give the whole results. To keep one year, select it in a list, as in sel(year=[2030])."
        raise InputError(Problem("This is not a run's results, or is only a part of them.", mend, file))
    # Some of xarray's operations drop the attributes, but each format has an output that the last lacked.
    version = results.attrs.get(
        "format_version",
        1
        + sum(name in results for name in ("rin_price", "market_price", "step_intensity", "plant_earnings")),
    )
    if version != RUN_FORMAT.version:
        results = RUN_FORMAT.upgraded(results, version, file).assign_attrs(format_version=RUN_FORMAT.version)
    assembly, missing = assemble(PARTS, stored_contents(results)), {}
    for name, output in assembly.published.items():
        dims = ("year", *map(dimension_of, output.over or ()))
        if name not in results and output.over is not None and set(dims) <= set(results.dims):
            value = np.nan if name in assembly.outputs else output.if_left_out
            missing[name] = (
                dims,
                np.full([results.sizes[dim] for dim in dims], value),
                {"units": output.unit},
            )
    return results.assign(missing) if missing else results
