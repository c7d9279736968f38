"""Each check can fail, and the command says which did."""

import pytest
from markets import case, changed, failed_checks, run
from releases import RELEASES

from nems_ethanol import InputError, project, write_results
from nems_ethanol.audit.auditing import audit


def off_by(results, amount, *names):
    """With each figure moved in one year."""
    moved = amount * (results["year"] == results["year"][8])
    return results.assign({name: (results[name] + moved).assign_attrs(results[name].attrs) for name in names})


# A figure, how far it is moved, and a claim that it then breaks.
FAULTS = [
    ("imports_mgal", 1, "supply equals its use"),
    ("imports_mgal", -1e4, "No volume is negative"),
    ("step_production_mgal", 1, "The steps' output is the production"),
    ("step_production_mgal", 1, "No step makes more than its width"),
    ("step_production_mgal", 1, "No technology makes more than its capacity"),
    ("link_volume_mgal", 1, "All that is made is shipped"),
    ("etbe_mgal", 1, "Consumption holds each use"),
    ("plant_gate_price", -0.01, "No step runs at a loss"),
    ("plant_gate_price", 0.05, "No step that would pay is idle"),
    ("step_energy_cost", 0.01, "the sum of its terms"),
    ("feedstock_premium", 0.01, "the price of its mandates"),
    ("link_cost", -0.01, "No link with room would pay"),
    ("link_cost", 0.01, "No shipment loses money"),
    ("retired_mgal", 1, "Capacity is last year's"),
    ("retired_mgal", -1, "Nothing added or retired is negative"),
    ("policy_amount", 1e5, "Each national limit is kept"),
    ("policy_price", 0.01, "A national limit has a price only where it binds"),
    ("policy_price", -0.01, "No national limit has a negative price"),
    ("regional_amount", 1e5, "Each division's limit is kept"),
    ("regional_price", 0.01, "A division's limit has a price only where it binds"),
    ("corn_price", 0.02, "The corn price is the schedule's"),
    ("corn_tier_use", 1, "The corn bought is that used"),
    ("rins_used_million", 1, "No RIN is used that was not made"),
    ("rins_used_million", 1, "Spare RINs have no price"),
    ("rins_used_million", -1, "Each obligation is met"),
    ("rins_banked_million", -1, "No price, bank or deficit is negative"),
    ("rins_owed_million", 5e3, "Deficits are within their limit"),
    ("rins_generated_million", 5e3, "The RINs made are those of the fuels used"),
    ("step_intensity", 1, "A division's intensity is its steps' mean"),
    ("site_captured_mt", 1, "The tonnes captured are those of the gallons"),
    ("site_capacity_mgal", -1, "Capture is within its capacity"),
    ("site_under_45q_mt", 1, "45Q is paid on no more than is captured"),
    ("site_under_older_45q_mt", 1, "The older 45Q is paid on no more than has 45Q"),
    ("site_under_older_45q_mt", 1, "45Q is its amount on its tonnes"),
    ("capture_45q_musd", 1, "45Q is its amount on its tonnes"),
    ("programme_ethanol_mgal", 1, "A state uses its share"),
    ("programme_premium", 0.01, "Its premium is their worth"),
    ("state_credits_musd", 1, "The pool buys the credits that it lacks"),
    ("jet_fuel_mgal", 1, "Jet plants make no more than their capacity"),
    ("jet_ethanol_mgal", 1, "Jet fuel takes its ethanol"),
    ("kernel_fibre_mgal", 500, "Fibre is within its share"),
    ("freight_cost_musd", 1, "What is paid equals what is spent and kept"),
    ("plant_surplus_musd", 1, "The producer surplus is plants' and growers'"),
    ("production_cost_musd", 1, "The production cost is that of the steps"),
    ("capital_cost_musd", 1, "Each asset's capital is charged in each year"),
    ("fixed_cost_musd", 1, "The plants' capital and fixed costs are in the accounts"),
]


@pytest.mark.parametrize(("name", "amount"), dict.fromkeys(fault[:2] for fault in FAULTS))
def test_a_figure_that_is_off_is_found(name, amount):
    failed = failed_checks(off_by(run().sel(year=slice(2033)), amount, name))
    for claim in (fault[2] for fault in FAULTS if fault[:2] == (name, amount)):
        assert [each.years for each in failed if claim in each.claim] == ["2032"], claim


@pytest.mark.parametrize(
    "names", [("reference",), ("reference", "carbon-price"), ("backcast",), ("nems2006",)]
)
def test_the_treasurys_account_is_checked_whatever_the_credits(names):
    # The accounts still close, since drivers are taken to pay that much less.
    wrong = off_by(off_by(run(*names), 1, "treasury_cost_musd"), -1, "consumer_fuel_bill_musd")
    (failure,) = failed_checks(wrong)
    assert failure.claim.startswith("The treasury pays") and failure.gap == pytest.approx(9)


def with_capital(technology, usd):
    return project(
        changed(case(last_year=2034), {f"plant_costs.{technology}.capital_usd_per_annual_gal": usd})
    )


def test_plants_that_cost_no_capital_pass_and_are_still_checked():
    free = with_capital("cellulosic", 0)
    assert failed_checks(free) == []
    (failure,) = failed_checks(free.assign(building_limit_price=0 * free["building_limit_price"]))
    assert failure.claim == "No step that would pay is idle"


def test_a_free_plant_that_is_too_late_has_the_rent_of_one_that_is_nearly_free():
    free, nearly = (with_capital("kernel_fibre", usd) for usd in (0, 1e-4))
    assert failed_checks(free) == []
    rents = [each["growth_shadow_price"].sel(year=2024, division=4) for each in (free, nearly)]
    assert rents[0].values == pytest.approx(rents[1].values, abs=1e-3) and rents[0].max() > 1


def test_the_command_passes_a_sound_run_and_names_what_is_wrong_with_another(command, tmp_path):
    sound = command("audit", "nems2006")
    assert sound.status == 0 and "passes all" in sound.out
    write_results(off_by(run("nems2006"), 0.5, "link_cost"), tmp_path / "run")
    wrong = command("audit", tmp_path / "run")
    assert wrong.status == 1 and "No shipment loses money: not so in 2012. It is out by 0.5" in wrong.out
    found = command("audit", tmp_path / "run", "--json")
    assert found.status == 1 and not found.json["ok"]
    assert "nems-ethanol run" in command("audit", tmp_path / "absent").err


def test_a_released_run_fails_for_the_capital_that_its_accounts_lack(command):
    outcome = command("audit", RELEASES["1.1"] / "runs/backcast.nc")
    printed = " ".join(outcome.out.split())
    assert outcome.status == 1 and "fails 1 of" in printed and "capital and fixed costs" in printed
    assert "Run its case again" in printed
    assert command("audit", RELEASES["1.1"] / "runs/nems2006.nc").status == 0


def test_later_years_alone_are_refused_and_a_missing_figure_is_no_pass():
    with pytest.raises(InputError, match="from its first year"):
        audit(run().sel(year=slice(2030, None)))
    (failure,) = failed_checks(off_by(run("nems2006"), float("nan"), "step_energy_cost"))
    assert failure.gap is None and "is missing" in failure.hint
