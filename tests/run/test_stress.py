"""`compare --stress`, and the stacking of scenarios that it rests on."""

import json

import pandas as pd
import pytest
from markets import STORED_1_1, case, changed, run

from nems_ethanol import InputError, compare, load_case, project, write_results
from nems_ethanol.case.stacking import stacked
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.reports.comparison.stress import stress_story, verdict
from nems_ethanol.results.compare.conclusions import Conclusion
from nems_ethanol.results.compare.stress import Stress, Trial
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.run.stress import read_alternatives, stressed

ALTERNATIVES = shipped_files("stress")


def stress_of(runs, *names, **options):
    comparison = compare({f"run {at}": each for at, each in enumerate(runs)}, **options)
    return stressed(comparison, runs, read_alternatives([ALTERNATIVES.get(name, name) for name in names]))


def ten_year_means(results):
    years = results.sel(year=slice(2026, 2035))
    totals = ("consumption_mgal", "production_mgal", "exports_mgal", "treasury_cost_musd", "emissions_mt")
    means = {name: years[name].sum().item() / 10 for name in totals}
    means["growers_gain_musd"] = years.grower_surplus_musd.sum().item() / 10
    means["delivered_price"] = (
        years.delivered_price.weighted(years.consumption_mgal).mean("division").mean().item()
    )
    return pd.Series(means | {name: years[name].mean().item() for name in ("corn_price", "rin_price")})


def test_e15_raises_use_under_every_alternative_as_the_same_runs_do_one_by_one(command, tmp_path):
    write_results(run("reference", "e15-year-round"), tmp_path / "e15")
    outcome = command("compare", "reference", tmp_path / "e15", "--stress", "--out", tmp_path / "out")
    table = pd.read_csv(tmp_path / "out/stress.csv")
    assert list(table)[:4] == ["assumption", "figure", "change", "same_sign"]
    assert set(table.assumption) == set(ALTERNATIVES)
    use = table[table.figure == "consumption_mgal"]
    assert use.same_sign.all() and (use.change > 0).all() and use.change.nunique() > 10
    for name, path in ALTERNATIVES.items():
        base, e15 = (project(load_case("reference", [*each, path])) for each in ([], ["e15-year-round"]))
        expected = ten_year_means(e15) - ten_year_means(base)
        found = table[table.assumption == name].set_index("figure").change[expected.index]
        pd.testing.assert_series_equal(found, expected, check_names=False, rtol=1e-6, atol=1e-6, obj=name)

    (record,) = json.loads((tmp_path / "out/comparison.json").read_text())["stress"]
    assert "consumption_mgal" in record["holds"] and record["turned_by"]["exports_mgal"] == ["exports-lower"]
    told = " ".join(outcome.out.split())
    assert "under each of 16 alternative assumptions, US use of ethanol is higher" in told
    assert "Exports are lower as run, but there is no clear change with “exports fixed at" in told
    assert max(map(len, outcome.out.splitlines()[:-1])) <= 80 and "Warning" not in outcome.err
    assert "Which signs hold" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_each_alternative_gives_a_stored_run_of_states_the_inputs_that_loading_would():
    stored = case_of(run("states"))
    for stack in read_alternatives():
        assert stacked(stored, stack).input_hash() == load_case("states", stack[-1].path).input_hash(), stack[
            -1
        ].name


def test_the_sentences_name_what_reverses_a_sign_apart_from_what_blurs_it():
    def signs(use, corn, pump):
        given = {"consumption_mgal": use, "corn_price": corn, "gasoline_pool_price": pump}
        return {name: Conclusion(0, sign, sign, sign) for name, sign in given.items()}

    trials = [
        Trial("a", "A", signs(1, 1, 1)),
        Trial("b", "B", signs(1, 0, 0)),
        Trial("c", "C", {}, "No use."),
    ]
    stress = Stress("run", [2026, 2027], 2024, signs(1, -1, 0), trials, [])
    assert stress_story(stress) == [
        "Over 2026-2027, under each of 2 alternative assumptions, US use of ethanol is higher.",
        "The corn price is lower as run, but higher with “A”, and there is no clear change with “B”.",
        "Not tried: “C”. No use.",
    ]
    assert [verdict(stress, name) for name in stress.as_run] == ["holds", "turns", "none"]
    assert stress.table().same_sign.tolist() == [True, False, False, True, False, True]


def test_an_alternative_that_would_erase_the_difference_or_repeat_itself_is_not_tried():
    runs = [run(), run("reference", "gasoline-decline"), run("reference", "drought")]
    names = "gasoline-higher", "gasoline-lower", "oil-lower"
    of_demand, of_drought = stress_of(runs, *names, years="2028-2029", dollars="nominal").stresses
    assert [trial.note for trial in of_demand.trials] == [
        "It would overwrite a difference between the runs, in gasoline demand.",
        "One of the runs has it already.",
        "",
    ]
    assert len(of_drought.tried) == 3 and "corn_price" in of_drought.holding
    assert set(of_drought.table().query("figure == 'corn_price'").unit) == {"nominal USD/bu"}
    assert of_drought.years == [2028, 2029]


def test_a_case_of_an_earlier_release_is_tried_with_what_fits_it():
    base = case(STORED_1_1, last_year=2028)
    runs = [project(base), project(changed(base, {"corn_market.usd_per_bu*": 1.5}))]
    (stress,) = stress_of(runs, "drivers-elasticity-lower", "trade-elasticity-lower").stresses
    assert "no gasoline_response table" in stress.trials[0].note and "delivered_price" in stress.holding
    with pytest.raises(InputError, match=r"No alternative could be tried(?s:.*)no gasoline_response"):
        stress_of(runs, "drivers-elasticity-lower")


def test_a_run_that_its_inputs_do_not_give_again_draws_a_warning():
    short = project(case(last_year=2026))
    other = short.assign(production_mgal=0.9 * short.production_mgal)
    warnings = stress_of([short, other], "oil-lower").warnings()
    assert [each[:5] for each in warnings if "comes out otherwise" in each] == ["run 1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[change]]\ntable = "trade"\ncolumn = "elasticty"\nscale = 2', "Did you mean 'elasticity'"),
        ('[settings]\nforesight = "myopic"', "It changes foresight"),
        ('builds_on = ["mine.toml"]', "key builds_on: The scenario builds on itself"),
        ('builds_on = ["drouht"]', "key builds_on: 'drouht' is neither.*Did you mean 'drought'"),
    ],
)
def test_a_fault_in_ones_own_alternative_is_named(text, words, tmp_path):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=f"mine.toml.*{words}"):
        stress_of([run(), run("reference", "drought")], tmp_path / "mine.toml")


def test_a_scenario_builds_on_others_as_if_they_were_named_before_it(tmp_path):
    (tmp_path / "first.toml").write_text(
        'builds_on = ["corn-shock"]\n[[change]]\ntable = "carbon_price"\nset = 10'
    )
    (tmp_path / "second.toml").write_text(
        'builds_on = ["first.toml"]\n[[change]]\ntable = "carbon_price"\nscale = 3'
    )
    loaded = load_case("reference", tmp_path / "second.toml")
    assert loaded.scenarios == ("corn-shock", "first", "second")
    assert loaded.input_hash() == changed(case("reference", "corn-shock"), {"carbon_price": 30}).input_hash()
