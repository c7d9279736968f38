"""What an analyst quotes from a comparison or a run: totals, peaks, the cost per tonne and the sentences."""

import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from markets import case, changed, run

from nems_ethanol import InputError, compare, load_case, project
from nems_ethanol.cli.run import _print_headline
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.model.parts import TABLES
from nems_ethanol.reports.comparison.opening import opening
from nems_ethanol.reports.comparison.story import comparison_story
from nems_ethanol.results.compare.abatement import tonne_cost
from nems_ethanol.results.compare.conclusions import conclusions
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.figures import figures_of
from nems_ethanol.results.headline import headline_years, turning_years

# The GDP price index of 2024, and of 2028 to 2030.
INDEX_2024, INDEX = 125.43, np.array([135.871, 138.282, 140.865])


@cache
def against(scenario, reverse=False, **options):
    runs = [("base", run()), (scenario, run("reference", scenario))]
    return compare(dict(runs[::-1] if reverse else runs), **options)


def story(comparison):
    scenario = comparison.scenarios[0]
    return " ".join([*opening(comparison, scenario), *comparison_story(comparison, scenario)])


def national_change(scenario, name, first=2028, last=2030):
    change = run("reference", scenario)[name] - run()[name]
    return change.sel(year=slice(first, last)).sum("division").values


@cache
def short_of_links():
    return project(changed(case(last_year=2024), {"links.destination:1.capacity_mgal": 0}))


@pytest.mark.parametrize(
    ("dollars", "levels", "year"),
    [(None, [INDEX_2024] * 3, 2024), ("nominal", INDEX, 2028), (2028, [INDEX[0]] * 3, 2028)],
)
def test_totals_and_present_values_by_hand(dollars, levels, year):
    comparison = against("no-45z", years="2028-2030", dollars=dollars, discount_rate_percent=3)
    totals, real = comparison.totals(), national_change("no-45z", "treasury_cost_musd")
    (found,) = totals["scenarios"]
    assert found["difference"]["treasury_cost_musd"] == pytest.approx(real @ levels / INDEX_2024)
    worth = (real[0] + real[1] / 1.03 + real[2] / 1.03**2) * levels[0] / INDEX_2024
    assert found["present_value"]["treasury_cost_musd"] == pytest.approx(worth) and worth < -10_000
    assert (totals["discounted_to"], totals["present_value_dollar_year"]) == (2028, year)
    assert found["difference"]["emissions_mt"] == pytest.approx(
        national_change("no-45z", "emissions_mt").sum()
    )
    unsummed = {"delivered_price", "corn_price", "capacity_mgal", "rin_bank_million", "ethanol_percent"}
    assert unsummed.isdisjoint(found["difference"]) and "emissions_mt" not in found["present_value"]
    row = comparison.tables()["totals"].set_index("variable").loc["treasury_cost_musd"]
    assert (row.present_value, row.present_value_unit) == (pytest.approx(worth), f"million {year} USD")


def test_a_runs_own_inflation_is_in_its_nominal_totals_and_not_in_its_present_values():
    base = run().sel(year=slice(2028, 2030))
    inflated = base.assign(input_macro__price_index=1.1 * base.input_macro__price_index)
    comparison = compare({"base": base, "inflated": inflated}, dollars="nominal")
    (found,) = comparison.totals()["scenarios"]
    spent = base.treasury_cost_musd.sum("division").values @ INDEX / INDEX_2024
    assert found["difference"]["treasury_cost_musd"] == pytest.approx(0.1 * spent)
    assert not any(found["present_value"].values())
    assert "difference in inflation" in comparison.warnings()[0]


def test_the_change_at_the_pump_is_the_fuel_bill_over_the_gallons_sold():
    def cents(results):
        year = results.sel(year=2028)
        return 100 * (year.consumer_fuel_bill_musd.sum() / year.fuel_mgal.sum()).item()

    comparison = against("drought", years=2028)
    (row,) = comparison.tables()["yearly_changes"].itertuples()
    assert row.pump_cents_per_gal == pytest.approx(cents(run("reference", "drought")) - cents(run()))
    # Gasoline is about a tenth ethanol.
    assert row.pump_cents_per_gal == pytest.approx(10.4 * row.delivered_price, rel=0.1)
    assert comparison.totals()["scenarios"][0]["pump_cents_per_gal"] == pytest.approx(row.pump_cents_per_gal)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"years": "2035-2026"}, "Write 2026-2035"),
        ({"years": (2020, 2030)}, "share only 2024-2050"),
        ({"years": "ten"}, "not a span"),
        ({"years": range(2026, 2036, 2)}, "not a span"),
        ({"discount_rate_percent": float("nan")}, "from 0 to 50"),
        ({"discount_rate_percent": -1}, "from 0 to 50"),
    ],
)
def test_a_bad_window_or_rate_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        compare({"a": run(), "b": run()}, **options)


def test_an_inputs_largest_change_is_found_in_the_dollars_shown():
    # The credit is the same in real terms each year, so in nominal dollars it is largest in its last.
    (change,) = against("no-45z", years=2028, dollars="nominal").scenarios[0].inputs
    assert change.example.startswith("2029") and change.unit == "nominal USD/gal"


def test_a_window_keeps_a_cause_that_lies_before_it():
    comparison = against("drought", years=range(2030, 2033))
    assert comparison.years == [2030, 2031, 2032] and not comparison.warnings()
    assert "the corn yield (2028)" in story(comparison)


def test_a_comparison_opens_with_the_scenarios_words_and_its_ten_year_means_and_totals():
    comparison = against("e15-year-round")
    described, changes = opening(comparison, comparison.scenarios[0])
    assert described.startswith("E15 may be sold all year") and "scope" not in described
    use, cost = (
        national_change("e15-year-round", name, 2026, 2035)
        for name in ("consumption_mgal", "treasury_cost_musd")
    )
    corn = (run("reference", "e15-year-round").corn_price - run().corn_price).sel(year=slice(2026, 2035))
    assert changes.startswith(
        f"In an average year of 2026-2035, US use of ethanol is {use.mean():,.0f} million gallons higher"
    )
    assert f"the corn price is {100 * corn.mean():.0f} cents a bushel higher" in changes
    assert f"the cost to the treasury is ${-cost.sum():.0f} million lower" in changes
    # Its mean at the pump is half of one step of the curves.
    assert "no clear change in the price at the pump" in changes


def test_the_opening_names_the_inputs_where_descriptions_do_not_tell_all():
    repealed = against("no-45z", reverse=True)
    assert story(repealed).startswith("The base has this, and the run does not: No 45Z")
    dearer = project(load_case("reference", "no-45z", {"gasoline_prices*": 1.2}))
    told = story(compare({"base": run(), "dearer": dearer}))
    assert told.startswith("No 45Z") and "differs from the base in gasoline prices and the 45Z credit" in told


def test_the_ten_years_follow_a_late_change_and_give_way_to_a_window():
    late = project(changed(case(), {"table": "carbon_price", "from_year": 2038, "set": 50}))
    assert compare({"base": run(), "late": late}).memo.years == list(range(2038, 2048))
    assert against("45z-extended").memo.years == list(range(2026, 2036))
    assert len(against("45z-extended", years="2024-2050").memo.years) == 27


@pytest.mark.parametrize(
    ("cents", "sign"),
    [
        ([5] * 10, 1),
        ([-1.5] * 10, 0),  # A step of ethanol's price is about 2 cents.
        ([3] + [0] * 9, 0),
        ([-12] + [0] * 9, -1),  # A short shock.
        ([12, -10] + [0] * 8, 0),
    ],
)
def test_a_mean_has_a_sign_only_if_the_curves_steps_cannot_explain_it(cents, sign):
    base = run().sel(year=slice(2026, 2035))
    dearer = base.assign(delivered_price=base.delivered_price + np.array(cents)[:, None] / 100)
    comparison = compare({"base": base, "dearer": dearer})
    found = conclusions(comparison.base, comparison.scenarios[0])["delivered_price"]
    assert (found.change, found.sign) == (pytest.approx(sum(cents) / 1000), sign)


def test_the_command_shows_a_short_shock_at_its_size_within_80_columns(command, monkeypatch, tmp_path):
    runs = {"base": run(), "shock": run("reference", "corn-shock")}
    monkeypatch.setattr("nems_ethanol.cli.compare._results_of", lambda *_: runs)  # Reading them is slow.
    outcome = command("compare", *runs, "--years", "2025-2036", "--out", tmp_path / "out")
    record = json.loads((tmp_path / "out/comparison.json").read_text())
    peak = record["scenarios"][0]["peaks"]["delivered_price"]
    # 70% of corn's rise is not made good by coproducts, and a bushel makes 2.95 gallons. Plants bear a part.
    corn = (runs["shock"].corn_price - runs["base"].corn_price).sel(year=peak["year"]).item()
    assert 0.75 < peak["difference"] / (corn * 0.7 / 2.95) < 1 and 1.5 < corn < 2
    assert peak["years_over_half"] == [2028, 2029]
    lines = outcome.out.splitlines()[:-1]
    assert max(map(len, lines)) <= 80
    assert any(
        line.split()[:1] == [str(peak["year"])] and f"{peak['difference']:+.3f}" in line for line in lines
    )
    assert "No cost per tonne is given" in outcome.out and "an assumption" in " ".join(lines)
    assert (record["totals"]["first_year"], record["totals"]["discount_rate_percent"]) == (2025, 7)
    assert len(pd.read_csv(tmp_path / "out/yearly_changes.csv")) == 12


@pytest.mark.parametrize(
    ("scenario", "reverse", "words"),
    [
        ("jet-credit", False, "Foreign buyers pay more"),
        ("aeo2025-prices", False, "other than policy (energy prices; gasoline prices)"),
        ("drought", False, "other than policy"),
        ("gasoline-decline", False, "other than policy (gasoline demand)"),
        ("canada-tariff", False, "Too few tonnes"),
        ("blender-credit", True, "Too few tonnes"),
        ("e15-nationwide", False, "net cost does not rise"),
        ("rfs-repeal", False, "Emissions rise"),
    ],
)
def test_a_cost_per_tonne_that_would_mislead_is_withheld_with_its_reason(scenario, reverse, words):
    (summary,) = against(scenario, reverse).summary()
    assert summary["cost_per_tonne"] is summary["cost_per_tonne_without_buyouts"] is None
    assert words in summary["cost_per_tonne_note"]


@pytest.mark.parametrize(
    ("yearly", "expected"),
    [
        ({}, 100),
        ({"foreign_buyers": -900}, 100),  # The real cost is 1,900, and less than half of it is offset.
        ({"foreign_buyers": -1100}, "offsets most"),
        ({"foreign_buyers": -600, "foreign_corn_buyers": -500}, "US ethanol and corn, and that transfer"),
        ({"foreign_buyers": 1100}, "All of the net cost is a transfer"),
        ({"buyout_cost_musd": 600}, "Most of the net cost is for buy-outs"),
    ],
)
def test_the_conditions_on_a_cost_of_1000_for_10_million_tonnes(yearly, expected):
    comparison = against("no-45z", years=2028)
    (scenario,) = comparison.scenarios
    given = {"net_cost_musd": 1000, "emissions_mt": -10} | yearly
    changes = {name: np.full((1, 1), given.get(name, 0.0)) for name in scenario.changes}
    gains = {party: np.full(1, given.get(party, 0.0)) for party in scenario.gains}
    made_up = replace(scenario, changes=changes, real_changes=changes, gains=gains, real_gains=gains)
    value, note = tonne_cost(comparison.base, made_up)
    assert value == 100 if expected == 100 else value is None and expected in note


def test_a_shortage_withholds_the_cost_per_tonne_and_is_told():
    comparison = compare({"short": short_of_links(), "whole": run()})
    assert "Demand goes unmet in 2024" in comparison.summary()[0]["cost_per_tonne_note"]
    assert "Demand goes unmet in the base in 2024" in story(comparison)


def test_every_input_is_known_to_be_a_policy_or_not():
    # An input that is not listed is called by its key, and would pass for a policy.
    names = {*TABLES, *CaseSettings.model_fields} - {
        "description",
        "shared_tables",
        "dollar_year",
        "last_year",
    }
    unlisted = {name for name in names if topic_of(name) == (name.replace("_", " "), True)}
    assert not unlisted
    assert topic_of("trade.tariff_usd_per_gal").is_policy and not topic_of("trade.usd_per_gal").is_policy


def test_the_sentences_follow_the_signs():
    text, reverse = story(against("drought")), story(against("drought", True))
    rise = (run("reference", "drought").corn_price - run().corn_price).sel(year=2028).item()
    assert f"The corn price is up to ${rise:.2f} a bushel higher (in 2028)" in text
    assert f"The corn price is up to ${rise:.2f} a bushel lower (in 2028)" in reverse
    assert "the cost of feedstock (plus" in text and "the cost of feedstock (minus" in reverse
    assert "losses fall on livestock feeders" in text and "gains go to livestock feeders" in reverse
    assert "gains go to the treasury" in story(against("no-45z", years=2028))


def test_identical_runs_are_said_to_be_so():
    assert story(compare({"a": run(), "b": run()}, years=2030)).endswith(
        "has the same inputs as the base. No national figure differs in 2030."
    )


def test_a_comparison_and_its_members_are_short_in_a_notebook():
    comparison = compare({"<b>base": run(), "<i>other": run("reference", "drought")})
    for each in (comparison, comparison.base, comparison.scenarios[0], comparison.scenarios[0].run):
        page = each._repr_html_()
        assert len(repr(each)) < 800 and "&lt;" in page and "<b>" not in page and "<i>" not in page
    assert "in 2028" in repr(comparison) and len(repr(comparison.terms)) < 800


def test_the_years_chosen_are_the_corners_of_a_series():
    years = list(range(2021, 2051))
    spike = np.isin(years, [2033]) * 1.0
    assert {2021, 2032, 2033, 2034, 2050} <= set(turning_years(years, [(spike, 0.1)]))
    # The same spike is no turn in a figure whose least range is far greater.
    assert turning_years(years, [(spike, 100)]) == [2021, *range(2025, 2051, 5)]


def test_a_runs_headline_has_its_drought_its_credits_and_its_shortage(capsys):
    _print_headline(run("reference", "drought"))
    lines = capsys.readouterr().out.splitlines()
    assert {"2026", "2028", "2029", "2030"} <= {word for line in lines for word in line.split()[:1]}
    assert max(map(len, lines)) <= 80 and "Treasury" in "".join(lines) and "Unmet" not in "".join(lines)
    figures = figures_of(run())
    figures["unmet_mgal"][0, [17, 19]] = 1, 5
    assert {2041, 2043} <= set(headline_years(range(2024, 2051), figures))
    _print_headline(short_of_links())
    assert "Unmet" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("scenario", "has_shares"),
    [("no-45z", True), ("45z-extended", True), ("e15-year-round", False), ("carbon-price", False)],
)
def test_the_treasurys_money_is_shared_out_only_if_a_credit_changed(scenario, has_shares):
    (compared,) = against(scenario).scenarios
    shares = compared.shares_of_treasury_cost
    assert abs(compared.total_change("treasury_cost_musd")) > 1
    assert sum(shares.values()) == pytest.approx(1) if has_shares else shares is None


def test_a_cost_per_tonne_is_withheld_if_the_years_mostly_cancel():
    (summary,) = against("e15-year-round", reverse=True, years=(2024, 2041)).summary()
    assert summary["cost_per_tonne"] is None and "mostly cancel" in summary["cost_per_tonne_note"]


def test_a_cap_that_is_assumed_is_named_as_such():
    capped = [
        changed(case("reference", *each), {"corn_limits.cap_mgal*": 0.8})
        for each in ((), ("high-oil-price",))
    ]
    told = story(compare(dict(zip("ab", map(project, capped), strict=True))))
    assert "of 17,600 million gal/yr, which is an assumption, binds in" in told and "scarcity" not in told


def test_a_price_that_is_only_the_buy_out_is_named_as_such():
    # The mandate begins in 2026, before a plant can open.
    told = story(against("cellulosic-mandate"))
    assert re.search(
        r"bought out in 202[67]-[\d, -]+, so its price then equals the assumed buy-out price", told
    )
    assert "bought out" not in story(against("cellulosic-mandate", reverse=True))


def test_a_change_within_one_step_has_no_sign():
    # A cent more for freight cannot be told from a move along the curve's steps of about two cents.
    base = case(last_year=2025)
    slight, clear = (
        story(
            compare(
                {
                    "base": project(base),
                    "dearer": project(changed(base, {"links.freight_usd_per_gal+": more})),
                }
            )
        )
        for more in (0.01, 0.1)
    )
    assert "one step of the curves" in slight and "price of ethanol is up to" not in slight
    assert re.search(r"price of ethanol is up to \S+ cents a gallon higher", clear)


def test_an_opening_says_when_the_price_is_net_of_a_blender_credit():
    credit, drought = against("blender-credit", years=2028), against("drought")
    changes = credit.scenarios[0].changes
    # 45 cents of 2028, which moves the one price and not the other.
    gap = changes["market_price"][0, 0] - changes["plant_gate_price"][0, 0]
    assert gap == pytest.approx(0.45 * INDEX_2024 / INDEX[0], abs=0.001)
    assert "net of the blender credit" in story(credit) and "blender credit" not in story(drought)


def test_an_opening_says_why_dearer_corn_lowers_the_net_cost():
    comparison = against("corn-shock", years="2026-2035")
    gains = comparison.tables()["incidence"].groupby("party").gain_musd.sum()
    abroad = gains["foreign_corn_buyers"] + gains["foreign_buyers"]
    net_cost = comparison.scenarios[0].changes["net_cost_musd"][0].sum()
    assert net_cost == pytest.approx(abroad, rel=0.1) and net_cost < 0
    assert "net cost to the US only by what foreign buyers pay" in story(comparison)


def test_an_opening_names_a_peak_that_the_means_hide():
    corn = (run("reference", "drought").corn_price - run().corn_price).sel(year=2028).item()
    assert f"hide a larger change: in 2028, the corn price is ${corn:.2f} a bushel" in story(
        against("drought")
    )
