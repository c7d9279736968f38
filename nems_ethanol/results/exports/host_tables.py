"""A run's supply side as the tables of one LP for each year, which a larger model can rebuild."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.model.supply.kernel_fibre import TABLE as FIBRE
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.model.supply.steps import haul_per_unit
from nems_ethanol.results.names import NATIONAL_LIMIT, coordinate_of, input_name
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.tables import result_tables

_TECHNOLOGY, _CURVE = ["year", *PLANT], ["year", "division", "feedstock"]
# The steps that share these count alike in every limit.
_GROUP = [*_TECHNOLOGY, "plants"]


def host_tables(results: xr.Dataset) -> dict[str, pd.DataFrame]:
    """In the case's dollars, with more columns than are written. A limit's own figures are on its terms."""
    case, tables, corn_price = case_of(results), result_tables(results), results["corn_price"].to_series()
    curves = _standing_and_new(tables["supply_curves"], tables["capacity"], case)
    schedule = tables.get("corn_schedule", pd.DataFrame({"year": []}))
    if schedule.empty:
        curves["net_corn_bu_per_gal"] = 0.0
    groups = curves.groupby([*_GROUP, "feedstock"], as_index=False).agg(
        {"cleared_mgal": "sum", "feedstock_cost": "first"}
    )
    terms = pd.concat([*_corn_terms(groups, tables["policy"], case), *_fibre_terms(groups, results, case)])
    terms = terms.sort_values(["year", "limit"], kind="stable", ignore_index=True)

    # The host's own rows will charge for corn and for fibre, so what the run's rows charged comes off.
    corn = curves["net_corn_bu_per_gal"] * curves["year"].map(corn_price)
    use = tables["balance"].assign(cleared_price=tables["prices"]["delivered_price"])
    return {
        "curves": curves.assign(cost=curves["price"] - corn - by_step(curves, terms, terms["in_price"])),
        "premiums": results["feedstock_premium"].to_series().reset_index(name="premium"),
        "corn_schedule": schedule.assign(cleared_price_per_bu=schedule["year"].map(corn_price)),
        "links": tables["shipments"].rename(
            columns={"low_carbon_premium": "premium", "volume_mgal": "cleared_mgal"}
        ),
        "limits": terms.drop_duplicates(["year", "limit"]),
        "limit_terms": terms,
        "demand": use.assign(demand_mgal=use["consumption_mgal"] + use["exports_mgal"] - use["imports_mgal"]),
        "divisions": results["division_name"].to_series().reset_index(name="name"),
        "price_index": pd.DataFrame(sorted(case.price_index.items()), columns=["year", "price_index"]),
    }


def by_step(curves: pd.DataFrame, terms: pd.DataFrame, figures: pd.Series) -> pd.Series:
    """For each step, the total of a figure over the terms that count it."""
    totals = terms.assign(total=figures).groupby(_GROUP, as_index=False)["total"].sum()
    return curves[_GROUP].merge(totals, "left")["total"].fillna(0.0)


def _standing_and_new(steps: pd.DataFrame, capacity: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Without sunk capital a step can hold both kinds of plant, and is cut where the standing ones end."""
    width, made = steps["quantity_mgal"], steps["production_mgal"]
    standing = width * (steps["capital_cost"] == 0)
    if not case.settings.sunk_capital:
        plants = steps[_TECHNOLOGY].merge(capacity, "left")
        cheaper = steps.groupby(_TECHNOLOGY)["quantity_mgal"].cumsum() - width
        standing = (plants["capacity_mgal"] - plants["added_mgal"] - cheaper).clip(0.0, width)
    parts = (
        steps.assign(plants="standing", quantity_mgal=standing, cleared_mgal=made.clip(upper=standing)),
        steps.assign(plants="new", quantity_mgal=width - standing, cleared_mgal=(made - standing).clip(0.0)),
    )
    curves = pd.concat(parts).sort_index(kind="stable").query("quantity_mgal > 1e-9").reset_index(drop=True)
    return curves.assign(step=curves.groupby(_CURVE).cumcount() + 1)


def _corn_terms(groups: pd.DataFrame, policy: pd.DataFrame, case: Case) -> Iterator[pd.DataFrame]:
    """Each limit keeps the room that it had in the run, where creep and ordered plants took some too."""
    corn = groups[groups["feedstock"].isin(case.settings.feedstocks_from(CORN))]
    for name, counted in (("corn_cap", corn), ("corn_build_rate", corn[corn["plants"] == "new"])):
        limit = (
            counted[["year"]].merge(policy[policy[NATIONAL_LIMIT] == name], "left").set_index(counted.index)
        )
        room = (limit["limit_mgal"] - limit["volume_mgal"]).clip(0.0)
        most = counted.groupby("year")["cleared_mgal"].transform("sum") + room
        yield counted.assign(
            limit=name, coefficient=1.0, most_mgal=most, cleared_price=limit["price"], in_price=0.0
        )


def _fibre_terms(groups: pd.DataFrame, results: xr.Dataset, case: Case) -> Iterator[pd.DataFrame]:
    """In each division: the fibre's ethanol - each host's output x its share <= 0."""
    if FIBRE not in case.tables:
        return
    keys = {key: results[coordinate_of(FIBRE, key)] for key in ("technology", "host")}
    shares = xr.Dataset(keys | {"share": results[input_name(FIBRE, "share_of_host_output")]})
    hosts = shares.reset_coords().to_dataframe().reset_index()[["year", *keys, "share"]]
    # A run records what fibre plants pay their hosts only as a part of their feedstock's cost.
    market = Market(case, PARTS)
    listed = (market.listed_price + haul_per_unit(market)) / market["plant_process"]["yield_gal_per_unit"]
    listed_cost = results["capacity_mgal"].copy(data=listed.over(market.axes(tuple(_TECHNOLOGY))).values)
    fibre = groups[groups["technology"].isin(hosts["technology"])].join(
        listed_cost.to_series().rename("listed_cost"), on=_TECHNOLOGY
    )
    fibre = fibre.assign(
        limit=fibre["technology"] + "_hosts_" + fibre["division"].astype(str),
        cleared_price=(fibre["feedstock_cost"] - fibre["listed_cost"]).round(10),
    )
    limits = fibre.drop_duplicates(_TECHNOLOGY)[[*_TECHNOLOGY, "limit", "cleared_price"]].merge(hosts)
    mills = limits.assign(technology=limits["host"], coefficient=-limits["share"]).merge(groups)
    for terms in (fibre.assign(coefficient=1.0), mills):
        yield terms.assign(most_mgal=0.0, in_price=terms["coefficient"] * terms["cleared_price"])
