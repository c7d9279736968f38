"""Sweeps, and the search for a target."""

import json

import pandas as pd
import pytest
from small_case import write_small_case

from nems_ethanol import InputError, load_case, project, sweep
from nems_ethanol.run.sweep_request import SweepTarget, VariedInput
from nems_ethanol.run.sweep_search import TargetReading, first_crossing

CORN = "corn_market.usd_per_bu"


@pytest.fixture
def small(tmp_path):
    return write_small_case(tmp_path / "small")


def test_each_point_of_a_grid_is_the_run_with_those_overrides(small, command, tmp_path):
    words = ["--vary", f"{CORN}*=1.2:0.8:2", "--vary", "gasoline_demand*=0.9:1:2", "--out", tmp_path / "out"]
    outcome = command("sweep", small, *words, "--target", "consumption_mgal>0", "--json")
    assert [each["status"] for each in json.loads(outcome.out)["answers"]] == ["met_at_start"] * 2
    table = pd.read_csv(tmp_path / "out/sweep.csv")
    assert table[["value", "second_value"]].values.tolist() == [[1.2, 0.9], [1.2, 1], [0.8, 0.9], [0.8, 1]]
    for row in table.itertuples():
        alone = project(load_case(small, (), {f"{CORN}*": row.value, "gasoline_demand*": row.second_value}))
        assert row.production_mgal == pytest.approx(alone.production_mgal.sum().item(), rel=1e-10)
        assert row.corn_price == pytest.approx(alone.corn_price.item(), rel=1e-10)


def test_refused_points_and_shortages_are_reported(small, tmp_path):
    swept = sweep(small, vary="gasoline_demand*=-98:100:3")
    assert swept.table.status.tolist() == ["refused", "ok", "shortage"]
    assert "could not be run" in repr(swept) and "had a shortage" in repr(swept)
    swept.write(tmp_path / "out")
    assert "Demand is unmet in 2030" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_credit_is_labelled_nominal_and_its_warning_is_told_once(small):
    record = sweep(small, vary="credits.blender_usd_per_gal=5:6:2").record
    assert record["varied"][0]["unit"] == "nominal $/gal"
    assert sum("blender_usd_per_gal" in warning for warning in record["warnings"]) == 1


def test_the_cases_own_value_is_no_fault_in_a_range(small):
    (idle,) = (each for each in load_case(small, (), {f"{CORN}*": 1}).warnings if each.kind == "does_nothing")
    assert str(idle) not in sweep(small, vary=f"{CORN}*=1:1.1:2").record["warnings"]


def test_an_answer_has_only_the_digits_that_its_bracket_fixes(small):
    # The price is the input itself.
    swept = sweep(small, vary=f"{CORN}=3:5:2", target="corn_price>=4.321")
    (answer,) = swept.record["answers"]
    assert "first met at about 4.32 " in repr(swept)
    assert answer["before"]["value"] < 4.321 <= answer["after"]["value"] < 4.324
    for before, after, refused, words in (
        (21363.15, 21365.12, [], "at about 21,400 "),
        (21360.5, 21362.5, [], "at about 21,360 "),
        (-0.2504, -0.2496, [], "at about -0.250 "),
        (0, 0.002, [], "between 0 and 0.002 "),
        (3, 4, [3.5], "between 3 and 4 "),
    ):
        answer["before"]["value"], answer["after"]["value"], answer["refused"] = before, after, refused
        assert words in repr(swept)


def search(response, comparison, level, whole_numbers=False):
    varied = VariedInput("x", (0, 10, 20, 30), whole_numbers=whole_numbers)
    target = SweepTarget("y", comparison, level, None)
    return first_crossing(varied, target, lambda value: TargetReading(value, response(value), 2030))


def test_the_search_brackets_the_first_step_that_meets_the_target():
    hump = search(lambda x: float(13.37 <= x < 25), ">=", 1)
    assert hump.before.value < 13.37 <= hump.after.value < hump.before.value + 0.011
    assert hump.lost_again == 30
    falling = search(lambda x: -x, "<", -16.5, whole_numbers=True)
    assert (falling.before.value, falling.after.value) == (16, 17)
    never = search(lambda x: x, ">", 30)
    assert (never.status, never.before.value) == ("never_reached", 30)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"vary": f"{CORN}=3:4"}, "FROM:TO:POINTS"),
        ({"vary": f"{CORN}=3:4:1"}, "cannot have 1 points"),
        ({"vary": f"{CORN}=3:nan:2"}, "finite ends"),
        ({"vary": [f"{CORN}=3:4:2"] * 2}, "given twice"),
        ({"vary": [f"{CORN}=3:4:30", "gasoline_demand*=1:2:30"]}, "900 points"),
        ({"vary": "dollar_year=2020:2030:2"}, "different dollars"),
        ({"vary": "foresight=1:2:2"}, "not a number"),
        ({"vary": "technologies.dear_mill.first_year=2030:2031:3"}, "whole numbers"),
        ({"vary": "corn_price=3:4:2"}, f"--vary corn_price: .* '{CORN}'"),
        ({"vary": f"{CORN}=3:4:2", "target": "rin_prise>1"}, "'rin_price'"),
    ],
)
def test_a_bad_request_is_refused(small, request_, words):
    with pytest.raises(InputError, match=words):
        sweep(small, **request_)


def test_a_target_that_the_case_has_no_figure_for_is_refused(small):
    with pytest.raises(InputError, match="--target: This case has no corn_planted_million_acres"):
        sweep(small, vary=f"{CORN}=3:4:2", target="corn_planted_million_acres>=9E1")


def test_a_sentence_rounds_its_figures_only_once(small, command, tmp_path):
    words = "--vary", f"{CORN}=3.0746:4:2", "--target", "corn_price>9", "--out", tmp_path / "out"
    assert "rises from 3.07 to 4.00" in command("sweep", small, *words).out
