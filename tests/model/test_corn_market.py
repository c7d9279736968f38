"""Corn as a market. The small case's figures are worked out in test_by_hand.py."""

import random
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from markets import STEPPED, assert_equilibrium, case, changed, run, without_carbon
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from small_case import write_small_case

from nems_ethanol import Stepper, export_results, load_case, project, result_tables, trace


def small(tmp_path, **changes):
    changes = {"corn_pricing": "market", "corn_market.response_percent": 10} | changes
    return project(load_case(write_small_case(tmp_path), overrides=changes))


def test_one_year_by_hand(tmp_path):
    # The mills use 1,320 / 2.5 = 528 million bushels. Tiers rise by 0.4 cents and are 10 wide, with one
    # centred on $4 at 500, so 528 lies in the tier at $4.012. A quarter of the rise comes back in coproducts.
    results = small(tmp_path)
    tables, gate = result_tables(results), 1.67 + 0.012 * 0.75 / 2.5
    assert_allclose(tables["corn"].price_per_bu, 4.012)
    assert results["plant_gate_price"].sel(division=2).item() == pytest.approx(gate)
    mills = tables["supply_curves"].query("feedstock == 'corn'")
    assert_allclose(mills.feedstock_cost, 4.012 / 2.5)
    assert_allclose(mills.coproduct_credit, 0.25 * 4.012 / 2.5)
    # The first tier is half as wide, at $3.80, and 52 whole ones follow.
    rent = 0.75 * (5 * 0.212 + sum(10 * (0.212 - 0.004 * tier) for tier in range(1, 53)))
    assert_allclose(tables["accounts"].feedstock_surplus_musd, [0, rent], atol=1e-6)
    assert_allclose(
        tables["accounts"].plant_surplus_musd, [0, 1_000 * 0.2 + 40 * (gate + 1 - 1.73)], atol=1e-6
    )
    assert_equilibrium(results, 2_040)


def test_with_steps_the_suppliers_surplus_is_what_the_earlier_steps_save(tmp_path):
    # The cheap mill's step is priced at 400 million bushels, $3.96, and the reported price at 528.
    results = small(tmp_path, corn_pricing="steps", **{"mandates.buyout_usd_per_gal": 3})
    saved = 1_000 * (4 * (1 + 0.1 * 0.028) - 3.96) * 0.75 / 2.5
    assert results["feedstock_surplus_musd"].sum().item() == pytest.approx(saved)


@pytest.mark.parametrize(
    "changes",
    [
        {"corn_market.response_percent": 0},
        {"corn_market.usd_per_bu": 0},
        {"corn_market.baseline_million_bu": 20_000},
        {"corn_limits.cap_mgal": 1e6},
        {"corn_limits.cap_mgal": 0, "ethanol_requirements.minimum_share": 0},
        {"coproducts.share_of_corn_price": 1},
    ],
)
def test_the_price_follows_the_schedule_at_its_extremes(tmp_path, changes):
    assert_equilibrium(small(tmp_path, **changes), 2_040)


def test_a_stored_case_can_switch_to_the_market():
    stored = load_case(STEPPED, overrides={"corn_pricing": "market", "last_year": 2030})
    assert_equilibrium(project(stored), stored["capacity"]["capacity_mgal"][0].sum())


@pytest.mark.parametrize(("name", "last_year"), [("reference", 2032), ("backcast", 2012)])
def test_the_order_of_technologies_and_rows_changes_nothing(name, last_year, command, tmp_path):
    # Every mill can be built and the two dry mills cost the same, so ties have to be broken too.
    tied = {"technologies.dry_mill.first_year": 2005, "last_year": last_year}
    tied |= {
        "plant_costs.dry_mill.new_dry_mill.capital_usd_per_annual_gal": 1,
        "carbon_intensity.total_kg_per_mmbtu": 45,
    }
    command("init", tmp_path / "mine", "--from", name)
    settings = (tmp_path / "mine/case.toml").read_text()
    sections = re.findall(r"\[technologies\.[^\[]*", settings)
    (tmp_path / "mine/case.toml").write_text(settings.replace("".join(sections), "".join(reversed(sections))))
    for path in (tmp_path / "mine").glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        random.Random(1).shuffle(rows)
        path.write_text("\n".join([header, *rows]))
    listed, turned = (project(load_case(each, overrides=tied)) for each in (name, tmp_path / "mine"))
    assert turned["technology"].values.tolist() == listed["technology"].values.tolist()[::-1]
    names = [name for name, values in listed.items() if not {"segment", "vintage"} & set(values.dims)]
    xr.testing.assert_allclose(
        turned[names].reindex(technology=listed["technology"]), listed[names], atol=1e-5
    )


def test_with_no_balance_sheet_a_billion_gallons_more_raises_corn_by_two_to_three_percent():
    before, after = (
        project(
            changed(
                case(STEPPED.parents[2] / "release-1.1/cases/reference", last_year=2024),
                {"ethanol_requirements.4.etbe_mgal": more},
            )
        )
        for more in (0, 1_000)
    )
    billions = (after["production_mgal"] - before["production_mgal"]).sum().item() / 1_000
    assert billions > 0.5
    assert 0.02 < (after["corn_price"] / before["corn_price"] - 1).item() / billions < 0.03


def test_a_host_can_move_demand_with_the_written_curves_and_schedule():
    pinned = {"blend_limits.E15.E85.maximum_share": 0, "trade.elasticity": 0, "trade.export.usd_per_gal": 9}
    # The curves hold corn oil at the price that cleared, and have no schedule for it.
    pinned |= {"gasoline_prices": 10, "corn_oil.lb_per_bu": 0}
    base = changed(without_carbon(case(last_year=2024)), pinned)
    tables, more = (
        result_tables(project(base)),
        project(changed(base, {"ethanol_requirements.9.etbe_mgal": 900})),
    )
    curves, links, corn = tables["supply_curves"], tables["shipments"], tables["corn_schedule"]
    divisions = np.arange(1, 10)[:, None]
    made, sent, received = (
        1.0 * (divisions == each.values) for each in (curves.division, links.origin, links.destination)
    )
    no_corn, net_bushels = np.zeros((9, len(corn))), curves.net_corn_bu_per_gal.values
    solved = linprog(
        np.r_[
            curves.price - net_bushels * tables["corn"].national_price_per_bu[0],
            links.cost,
            corn.price_per_bu,
        ],
        A_eq=np.block(
            [
                [made, -sent, no_corn],
                [0 * made, received, no_corn],
                [-net_bushels, 0 * sent[0], 1 + no_corn[0]],
            ]
        ),
        b_eq=np.r_[np.zeros(9), (more.consumption_mgal + more.exports_mgal - more.imports_mgal)[0], 0],
        bounds=[
            (0, most)
            for most in (
                *curves.quantity_mgal,
                *links.capacity_mgal.fillna(np.inf),
                *corn.net_quantity_million_bu,
            )
        ],
    )
    assert more["corn_price"].item() > tables["corn"].national_price_per_bu[0] + 0.05
    assert_allclose(solved.eqlin.marginals[9:], [*more["delivered_price"][0], more["corn_price"].item()])


def test_the_nems_export_and_a_trace_carry_the_schedule(tmp_path):
    export_results(run(), tmp_path / "nems.csv", "nems")
    line = pd.read_csv(tmp_path / "nems.csv").query("year == 2024").iloc[0]
    trace(changed(case(last_year=2024), {"corn_market.response_percent": 7}), range=(1, 1.01)).write(
        tmp_path / "trace"
    )
    tiers = pd.read_csv(tmp_path / "trace/corn_schedule.csv")
    billions = (tiers.cumulative_million_bu - line.corn_use_million_bu) / 1_000
    in_1987 = line.corn_price_1987_per_bu + line.corn_slope_1987_per_billion_bu * billions
    # 700 million bushels are not returned as feed. They come out of USDA's feed, exports and stocks.
    give = 0.28 * (5454.49 + 5436.4 - 5471.49) + 0.84 * 2858.25 + 1.65 * 1551.29
    assert line.corn_slope_1987_per_billion_bu == pytest.approx(700 / give * 4.26 * 53.1262 / 125.43)
    # Far beyond, stocks run out and the schedule bends upwards.
    rise = tiers.price_per_bu - in_1987 * 125.43 / 53.1262
    assert_allclose(rise[billions < 2], 0, atol=0.015)
    assert rise.min() > -0.015


def test_a_host_whose_corn_needs_more_tiers_gets_the_same_run():
    stepper = Stepper(case(last_year=2025))
    for price in (None, 12):
        stepper.solve(corn_price=price)
        stepper.commit()
    same = project(changed(case(last_year=2025), {"corn_market.usd_per_bu.2025": 12}))
    assert same.sizes["corn_tier"] > run().sizes["corn_tier"]
    xr.testing.assert_allclose(stepper.results(), same, atol=1e-6)
