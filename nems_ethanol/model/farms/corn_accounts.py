"""What growers gain on their whole crop, and what corn costs its other buyers. docs/farms.md has the method.

These stand outside the identity in accounts.py, where the feedstock surplus is the area under one year's
schedule. A case without a balance sheet has only that area, which is net of what other buyers lose.
"""

from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.model.demand.blends import shared_by_demand
from nems_ethanol.model.farms.corn_balance import REGIONS, RESPONSES, TABLE, by_year
from nems_ethanol.model.prices import rent_on_cheaper_steps
from nems_ethanol.model.supply.corn import SUPPLY

part = Part()


def _on_the_whole_crop(run: Solution) -> Array:
    """An added acre costs what it earns at the price that just draws it in, forgone soybeans included."""
    extra, sheet = run.corn_years["extra_acres"], run[TABLE]
    steepness = run.corn_price_scale / run[RESPONSES]["acres_elasticity"].at_least(1e-9)
    crop = sheet["planted_million_acres"] * sheet["harvested_share"] * sheet["yield_bu_per_acre"]
    added = crop * extra * run[SUPPLY]["usd_per_bu"] * (1 + steepness * extra / 2)
    return run.corn_receipts_musd - sheet["planted_million_acres"] * sheet["cost_usd_per_acre"] - added


@part.output(MONEY, table="accounts", title="Growers' surplus")
def grower_surplus_musd(run: Solution) -> Array:
    """That of corn, and of any other feedstock."""
    if TABLE not in run.case.tables:
        return run.feedstock_surplus_musd
    on_corn = (rent_on_cheaper_steps(run) * run.uses_corn.along(run.axis("step"))).by("division")
    for account, name, entry in run.entries:
        on_corn = on_corn + entry * ((account, name) == ("feedstock_surplus_musd", "corn_market"))
    shares = run[REGIONS]["crop_share"]
    return run.feedstock_surplus_musd - on_corn + _on_the_whole_crop(run) * shares / shares.by()


def _cost(run: Solution, baseline: Array, bought: Array) -> Array:
    """The bill, with the worth of what is done without."""
    price = run[SUPPLY]["usd_per_bu"]
    return price * baseline + (run.corn_price - price) * (baseline + bought) / 2


@part.output(MONEY, table="accounts", title="Livestock feeders' cost of corn and coproducts")
def feed_cost_musd(run: Solution) -> Array:
    """The case does not say where livestock are, so this is shared as gasoline is."""
    if TABLE not in run.case.tables:
        return as_array(0.0)
    use = run.corn_use_million_bu.by()
    coproducts = (run.technology_production_mgal * run.bushels_of_corn_per_gal * run.feed_share).by()
    usual_coproducts = run[SUPPLY]["baseline_million_bu"] * coproducts / use.at_least(1e-9)
    usual_feed = by_year(run, [sheet.feed for sheet in run.corn_sheets[run.year_slice]])
    return shared_by_demand(
        run, _cost(run, usual_feed + usual_coproducts, run.corn_years["feed"] + coproducts)
    )


@part.output(MONEY, table="accounts", title="Other US buyers' cost of corn")
def other_corn_cost_musd(run: Solution) -> Array:
    """Food, seed and industry, less what those who hold stocks make by selling above the baseline price."""
    if TABLE not in run.case.tables:
        return as_array(0.0)
    sold = run.corn_years["opening_stocks"] - run.corn_years["stocks"]
    made = (run.corn_price - run[SUPPLY]["usd_per_bu"]) * sold
    return shared_by_demand(run, run.corn_price * run[TABLE]["other_million_bu"] - made)
