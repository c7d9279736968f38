"""Cellulosic supply: plant files, kinds of biomass, plants' size, growth, the long-run curve and mandates."""

import numpy as np
import pytest
from markets import INDEX, case, changed, failed_checks, instant, projected, run

from nems_ethanol import InputError, charts, compare, load_case, plant_breakeven, project, result_tables
from nems_ethanol.case.scenarios import read_scenario
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.reports.comparison.opening import opening

MANDATE = "cellulosic-mandate"
TECHNOLOGIES = ["cellulosic", "cellulosic_wood", "cellulosic_energy_crops"]
FROM_2018 = INDEX[2024] / 102.29
ONE_YEAR = {"first_year": 2040, "last_year": 2040, "foresight": "myopic", "plant_dynamics.lead_years": 0}
MATURE = {"plant_dynamics.pioneer_premium_share": 0}
AT_DESIGN = {"plant_costs.design_mgal": 0}
ON_PLANTS_AND_CROPS = (
    "nrel-stover",
    "tea-cellulosic",
    "tea-cellulosic-p90",
    "optimal-plant-size",
    "energy-crops",
)


def one_year(*scenarios, **changes):
    return project(load_case("reference", scenarios, ONE_YEAR | changes))


def long_run(results):
    return result_tables(results)["long_run_curves"]


def from_plants(results):
    return (results["cellulosic_mgal"] - results["kernel_fibre_mgal"]).round(6)


def with_mandate(**changes):
    """A billion gallons in one year, from mature plants."""
    more = {"mandates.rfs_cellulosic.volume_mgal+": 1000, "growth_limits.cellulosic.growth_mgal*": 5}
    return one_year(**MATURE | more | changes)


@pytest.mark.parametrize(
    ("plant", "technology", "price", "index"),
    [
        ("nrel-biochemical", "cellulosic", 69.30, 102.29),
        ("nrel-thermochemical", "cellulosic_wood", 69.30, 102.29),
        ("nrel-stover", "cellulosic", 58.50, 86.3515),
    ],
)
def test_a_mature_step_is_the_plants_own_breakeven_price(plant, technology, price, index):
    to_2024 = INDEX[2024] / index
    results = one_year(
        **MATURE | AT_DESIGN,
        **{
            f"technologies.{technology}.plant": plant,
            "biomass_market.fixed_usd_per_mmbtu": price * to_2024 / 17.2,
            "growth_limits.cellulosic.growth_mgal": 100_000,
        },
    )
    steps = result_tables(results)["supply_curves"].query("technology == @technology and division == 4")
    (step,) = (steps.price + steps.incentive).round(6).unique() / to_2024
    # The market's finance, as a cash flow: no tax or loan, a year to build, and a level charge for 20 years.
    capital = (
        results["input_plant_costs__capital_usd_per_annual_gal"].sel(technology=technology, division=4).item()
    )
    charge = steps.capital_cost.iloc[0] / capital
    rates = np.linspace(0.01, 0.3, 30_000)
    rate = float(np.interp(charge, rates / (1 - (1 + rates) ** -20), rates))
    same_finance = {
        "tax.rate": 0,
        "loan.share": 0,
        "operation.years": 20,
        "startup.years": 0,
        "capital.schedule": [1.0],
        "finance.construction_years": 1,
        "finance.working_capital_share": 0,
        "finance.real_discount_rate": rate,
    }
    assert step == pytest.approx(plant_breakeven(plant, draws=2, overrides=same_finance).mean, rel=0.003)
    assert step == pytest.approx(plant_breakeven(plant, draws=2).mean, rel=0.03)


def test_the_plant_files_give_nrels_figures():
    costs, year = case()["plant_costs"], 0
    gallons = {"cellulosic": 2205 * 329 * 79.0, "cellulosic_wood": 2205 * 329 * 83.8}
    capital = {"cellulosic": 471e6, "cellulosic_wood": 575e6}
    operating = {
        "cellulosic": 44e6 / gallons["cellulosic"] + (6.99 + 19.83 + 12.79) / 79,
        "cellulosic_wood": (27e6 + 9.4e6 - 15e6) / gallons["cellulosic_wood"] + (4.15 + 37.90) / 83.8,
    }
    for name, made in gallons.items():
        row = {key: values[year, costs.items.index((4, name))] for key, values in costs.columns.items()}
        assert row["design_mgal"] == pytest.approx(made / 1e6)
        assert row["capital_usd_per_annual_gal"] == pytest.approx(capital[name] / made * FROM_2018)
        assert row["operating_usd_per_gal"] == pytest.approx(operating[name] * FROM_2018)


@pytest.mark.parametrize("density", [1.0, 8.0, 300.0])
def test_a_plant_has_the_size_that_a_search_finds_cheapest(density):
    step = (
        long_run(one_year(**{"biomass_density.tons_per_square_mile": density}))
        .query("division == 4 and technology == 'cellulosic'")
        .iloc[0]
    )
    design = long_run(one_year(**AT_DESIGN)).query("division == 4 and technology == 'cellulosic'").iloc[0]
    size = np.linspace(1e-3, 1, 200_000)
    radius = np.sqrt(size * 2205 * 329 / (0.5 * density * np.pi))
    per_mile = 0.18 * 1.609344 * 0.90718474 * INDEX[2024] / INDEX[1994]
    extra = design.capital_cost * (size**-0.35 - 1) + per_mile * (1.4 * 2 / 3 * radius - 28.8) / 79
    assert step.plant_mgal == pytest.approx(size[extra.argmin()] * 2205 * 329 * 79 / 1e6, rel=1e-3)
    assert step.price - design.price == pytest.approx(extra.min(), abs=1e-3)
    assert (step.plant_mgal < 57) == (density < 300)


def test_the_long_run_curve_of_2040():
    curve = long_run(run()).query("year == 2040")
    by_price = curve.sort_values("price")
    prices = np.interp([1000, 20_000, 60_000], by_price.quantity_mgal.cumsum(), by_price.price)
    assert curve.quantity_mgal.sum() > 20_000 and (np.diff(prices) > 0.1).all()
    assert (curve.groupby("division").price.diff().dropna() >= 0).all()
    # Billion-Ton 2016 has 185 and 609 million tons at $100. Other buyers burn under 3% of them.
    tons = curve.groupby("biomass_feedstock").quantity_mgal.sum() / 79
    assert 0.97 * 185 < tons["crop_residues"] <= 185.5 and 0.97 * 609 < tons["energy_crops"] <= 609.5
    # The published cuts from GREET's gasoline.
    cuts = 1 - curve.groupby("biomass_feedstock").intensity_kg_per_mmbtu.first() / 95.53
    assert cuts.round(2).to_dict() == {"crop_residues": 0.86, "energy_crops": 0.94, "wood": 0.74}


def test_the_long_run_curve_knows_no_limit_or_pioneer_and_is_charted():
    held = one_year(**{"growth_limits.cellulosic.growth_mgal": 0, "plant_dynamics.pioneer_premium_share": 9})
    assert long_run(held).equals(long_run(one_year()))
    bars = [each for each in charts(held)["Long-run cellulosic curve of the US"].data if each.type == "bar"]
    assert [each.name for each in bars] == ["Crop residues", "Wood", "Energy crops"]
    assert sum(np.sum(each.width) for each in bars) == pytest.approx(
        long_run(held).quantity_mgal.sum(), rel=0.006
    )


def test_two_technologies_on_one_biomass_offer_it_once():
    moved = one_year(**{"technologies.cellulosic_wood.biomass": "crop_residues", **AT_DESIGN})
    curve = long_run(moved).query("biomass_feedstock == 'crop_residues'")
    available = (
        moved["biomass_feedstock_available_million_dry_tons"]
        .sel(biomass_feedstock="crop_residues")
        .sum()
        .item()
    )
    assert set(curve.technology) == {"cellulosic_wood"}  # At its design size it is the cheaper.
    assert curve.quantity_mgal.sum() == pytest.approx(83.8 * available)


def test_energy_crops_take_years_to_establish():
    crops = (
        run()["biomass_feedstock_available_million_dry_tons"]
        .sel(biomass_feedstock="energy_crops")
        .sum("division")
    )
    assert not crops.sel(year=slice(None, 2027)).any()
    assert crops.sel(year=2028) / crops.sel(year=2040) == pytest.approx(1 / 13, rel=0.05)
    table = case("nems2006", "energy-crops")["biomass_supply"]
    offered = table["cumulative_tbtu"][:, np.array(table.labels("resource")) == "switchgrass"].sum(axis=1)
    assert 2004 + np.flatnonzero(offered)[0] == 2026 + 2


@pytest.mark.parametrize("name", ["reference", "states", "backcast"])
def test_no_cellulosic_plant_is_built_without_a_policy(name):
    assert not from_plants(run(name)).any()


def test_kinds_of_biomass_share_one_growth_limit():
    results = with_mandate()
    assert not failed_checks(results)
    limit = results["growth_limit_mgal"].sel(feedstock="cellulosic", year=2040).to_series()
    steps = result_tables(results)["supply_curves"].query("feedstock == 'cellulosic'")
    np.testing.assert_allclose(steps.groupby("division").quantity_mgal.sum(), limit, atol=1e-5)
    assert steps.query("production_mgal > 1").technology.nunique() > 1


def test_the_growth_limit_follows_the_resource_and_the_industry():
    results = projected(instant(MANDATE, last_year=2031))
    opening = run()["growth_limit_mgal"].sel(feedstock="cellulosic", year=2040)
    tons = run()["biomass_available_tbtu"].sel(year=2040)
    assert opening.sum() == pytest.approx(450, abs=0.5) and np.corrcoef(opening, tons)[0, 1] > 0.97
    plants = results["capacity_mgal"].sel(technology=TECHNOLOGIES, year=2030).sum("technology")
    limit = results["growth_limit_mgal"].sel(feedstock="cellulosic", year=2031)
    assert plants.sum() > 100
    np.testing.assert_allclose(limit, opening + 0.22 * plants, rtol=1e-6)
    assert run("nems2006")["input_growth_limits__growth_mgal"].sel(feedstock="cellulosic").max() == 50


def test_pioneers_of_one_process_learn_from_each_other():
    results = run("reference", MANDATE).sel(year=2050, division=4)
    steps, mature = results["step_capital_cost"], results["long_run_capital_cost"]
    premium = {
        name: steps.where(results["segment_technology"] == name).max()
        / mature.where(results["biomass_step_technology"] == name).max()
        for name in TECHNOLOGIES
    }
    assert [round(each.item(), 2) for each in premium.values()] == [1, 3.14, 1]


def test_the_mandate_lowers_emissions_and_raises_the_price_of_biomass():
    base, results = run(), run("reference", MANDATE)
    emissions = (results["emissions_mt"] - base["emissions_mt"]).sum("division")
    assert emissions.sum() < -10 and (emissions.sel(year=slice(2032, None)) < 0).all()
    rise = results["biomass_price_per_dry_ton"] - base["biomass_price_per_dry_ton"]
    assert rise.min() >= 0 and (rise.where(from_plants(results) > 0).sel(year=2050).max() > 20)
    assert result_tables(results)["biomass"].columns[-1] == "price_per_dry_ton"
    per_ton = results["biomass_price_1987_per_mmbtu"] * 17.2 * INDEX[2024] / INDEX[1987]
    np.testing.assert_allclose(results["biomass_price_per_dry_ton"], per_ton)


def test_the_mandates_plants_stand_where_delivered_biomass_is_cheap():
    results = run("reference", MANDATE).sel(year=[2050])
    made, curve = from_plants(results).sel(year=2050), long_run(results)
    assert made.idxmax() == 4 and made.sel(division=[3, 4]).sum() > made.sum() / 2
    bought = result_tables(results)["supply_curves"].query(
        "feedstock == 'cellulosic' and production_mgal > 0"
    )
    by_cost = curve.sort_values("feedstock_cost")
    cheapest_fifth = np.interp(
        curve.quantity_mgal.sum() / 5, by_cost.quantity_mgal.cumsum(), by_cost.feedstock_cost
    )
    assert bought.production_mgal[bought.feedstock_cost <= cheapest_fifth].sum() > 0.95 * made.sum()


@pytest.mark.parametrize("name", ["reference", "states"])
def test_d3_is_steady_once_plants_meet_the_mandate(name):
    results = run(name, MANDATE)
    price = results["d3_rin_price"].sel(year=slice(2034, None))
    assert price.max() < 3.6 and np.abs(price.diff("year")).max() < 0.5
    assert not results["policy_buyout_mgal"].sel(instrument="rfs_cellulosic", year=price["year"]).any()


def test_d3_is_steady_though_fibre_stops():
    stop = {"table": "growth_limits", "column": "growth_mgal", "where": {"feedstock": "kernel_fibre"}}
    stopped = changed(case("reference", MANDATE), stop | {"from_year": 2036, "set": 0})
    assert project(stopped)["d3_rin_price"].sel(year=slice(2034, None)).max() < 3.6


@pytest.mark.parametrize("scenario", ON_PLANTS_AND_CROPS)
def test_a_scenario_on_plants_or_crops_moves_a_price_under_the_mandate(scenario):
    base, results = (
        run("reference", MANDATE, *each).sel(year=slice(2036, None)) for each in ([], [scenario])
    )
    assert (base["d3_rin_price"] - results["d3_rin_price"]).mean() > 0.05  # Each makes a gallon cheaper.


def test_a_scenario_that_changes_nothing_by_itself_says_what_to_stack_it_on():
    for name in shipped_files("scenarios"):
        results = run("reference", name)
        if all(results[each].equals(run()[each]) for each in ("production_mgal", "treasury_cost_musd")):
            description = read_scenario(name).content.description
            assert description.endswith((f"only on top of {MANDATE}", "only in nems2006")), name
        if name in ON_PLANTS_AND_CROPS:
            comparison = compare({"base": run(), name: results})
            assert MANDATE in opening(comparison, comparison.scenarios[0])[1]


def test_a_breakthrough_builds_plants_with_no_new_mandate():
    results = run("reference", "cellulosic-breakthrough")
    assert from_plants(results).sel(year=2040).sum() > 500
    assert results["emissions_mt"].sum() < run()["emissions_mt"].sum()


def test_a_breakthrough_leaves_fewer_d6_rins_and_so_raises_their_price():
    """Each gallon takes a D3 RIN from biogas, and its place in gasoline from a gallon of corn ethanol."""
    years = slice(2040, 2047)
    base, results = (each.sel(year=years) for each in (run(), run("reference", "cellulosic-breakthrough")))
    gallons = (results["cellulosic_mgal"] - base["cellulosic_mgal"]).sum().item()
    rins = (results["rins_generated_million"] - base["rins_generated_million"]).sum("year").to_series()
    assert rins.to_dict() == pytest.approx(
        {"D3": 0, "D4": gallons, "D5": 0, "D6": -gallons}, abs=gallons / 20
    )
    assert (results["rin_price"] > base["rin_price"]).all()


def values_of(loaded, table, column):
    return [loaded[table].columns[column][-1, loaded[table].items.index((4, name))] for name in TECHNOLOGIES]


def test_what_is_said_of_cellulosic_holds_for_its_variants():
    column = "capital_usd_per_annual_gal"
    before = np.array(values_of(case(), "plant_costs", column))
    halved = changed(case(), {f"plant_costs.cellulosic.{column}*": 0.5})
    np.testing.assert_allclose(values_of(halved, "plant_costs", column), before / 2)
    own = changed(case(), {f"plant_costs.cellulosic_wood.{column}*": 0.5})
    np.testing.assert_allclose(values_of(own, "plant_costs", column), before * [1, 0.5, 1])

    rows = [{"technology": "cellulosic", "total_kg_per_mmbtu": 20}]
    by_rows = changed(case(), {"table": "carbon_intensity", "rows": rows})
    assert values_of(by_rows, "carbon_intensity", "total_kg_per_mmbtu") == [20, 20, 20]
    rows.append({"technology": "cellulosic_wood", "total_kg_per_mmbtu": 30})
    by_rows = changed(case(), {"table": "carbon_intensity", "rows": rows})
    assert values_of(by_rows, "carbon_intensity", "total_kg_per_mmbtu") == [20, 30, 20]

    later = load_case(
        overrides={"technologies.cellulosic.first_year": 2040, "technologies.cellulosic.plant": "hydrolysis"}
    )
    assert {later.settings.technologies[name].first_year for name in TECHNOLOGIES} == {2040}
    assert values_of(later, "plant_process", "yield_gal_per_unit") == pytest.approx([80] * 3)


def test_a_figure_that_a_plant_file_overrules_draws_a_warning(command, tmp_path):
    command("init", tmp_path / "mine")
    table = tmp_path / "mine/plant_costs.csv"
    table.write_text(table.read_text().replace("\ncellulosic_wood,0,", "\ncellulosic_wood,7,"))
    (warning,) = load_case(tmp_path / "mine").warnings
    assert (warning.file, warning.column) == (str(table), "capital_usd_per_annual_gal")
    assert "plant file of cellulosic_wood" in warning.message


def test_a_plant_that_is_listed_stands_once():
    row = {"division": 4, "technology": "cellulosic", "vintage": 2020, "capacity_mgal": 25}
    table = changed(case(), {"table": "capacity", "rows": [row]})["capacity"]
    assert [item for item in table.items if item[1] in TECHNOLOGIES] == [(4, "cellulosic", 2020)]


def test_a_resource_that_no_feedstock_lists_joins_the_first():
    eligible = [
        "crop_residue",
        "private_forest_residue",
        "public_forest_residue",
        "urban_and_mill_waste",
        "bagasse",
    ]
    loaded = load_case(overrides=ONE_YEAR | {"biomass.eligible": eligible, "biomass.excluded": []})
    row = {
        "division": 7,
        "resource": "bagasse",
        "usd_per_mmbtu": 9,
        "cumulative_tbtu": 172,
        "dollar_year": 2024,
    }
    available = project(changed(loaded, {"table": "biomass_supply", "rows": [row]}))[
        "biomass_feedstock_available_million_dry_tons"
    ]
    assert available.sel(division=7, biomass_feedstock="crop_residues").item() == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (
            "technologies.cellulosic_wood.biomass",
            "woods",
            "not under [biomass.feedstocks]. Did you mean 'wood'",
        ),
        ("technologies.dry_mill.biomass", "wood", "does not buy from the biomass schedule"),
        ("technologies.cellulosic_wood.variant_of", "dry_mill", "has its feedstock"),
        ("technologies.cellulosic.variant_of", "cellulosic", "is no variant itself"),
        ("biomass.feedstocks.wood", ["crop_residue"], "crop_residue is listed twice"),
        ("biomass.feedstocks.corn", ["cobs"], "both a feedstock and a kind of biomass"),
    ],
)
def test_bad_settings_name_their_mend(key, value, words):
    with pytest.raises(InputError) as error:
        load_case(overrides={key: value})
    assert words in str(error.value)


def fibre(results):
    return results["kernel_fibre_mgal"].sum("division")


def test_fibre_meets_epas_counts_and_then_grows_in_every_year():
    made = fibre(run())
    np.testing.assert_allclose(made.sel(year=[2024, 2025]), [43.3, 84.4], atol=0.5)
    added = made.diff("year")
    assert 0 < added.min() < 20 and added.max() < 43.3
    assert len(np.unique(added.round(1))) > 15


def test_fibre_answers_what_it_is_paid_by_degrees():
    paid = [{"rin_market.D3.other_fuels_usd_per_rin.2026-2050+": more} for more in (-0.3, -0.15, 0.15, 0.3)]
    made = [fibre(projected(changed(case(last_year=2035), each))).sel(year=2035).item() for each in paid]
    assert (np.diff(made) > 10).all() and (np.diff(made) < 80).all()


def test_the_next_mills_capital_rises_with_adoption():
    results = run().sel(division=4)
    is_fibre = results["segment_technology"] == "kernel_fibre"
    charge = results["step_capital_cost"].where(is_fibre).max("segment")
    hosts = (
        results["technology_production_mgal"].sel(technology=["dry_mill", "new_dry_mill"]).sum("technology")
    )
    adopted = results["capacity_mgal"].sel(technology="kernel_fibre") / (0.06 * hosts)
    alike = project(changed(case(), {"kernel_fibre.capital_spread_share": 0})).sel(division=4)
    mean = alike["step_capital_cost"].where(is_fibre).max("segment")
    # The year's adopters lie between last year's share and this year's.
    np.testing.assert_allclose((charge / mean)[1:], adopted[:-1].values + adopted[1:].values, atol=0.05)
    assert (charge / mean)[1] < 0.2 and (charge / mean)[-1] > 1
