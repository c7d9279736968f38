"""The last years of a run are like the others, or else it warns."""

import numpy as np
import pytest
from markets import case, projected
from small_case import write_small_case

from nems_ethanol import load_case
from nems_ethanol.solve.expectations import Expectations


@pytest.mark.parametrize("last_year", [2040, 2045, None])
def test_the_last_d3_price_is_near_the_one_before(last_year):
    mandate = case("reference", "cellulosic-mandate", last_year=last_year)
    before, last = projected(mandate)["d3_rin_price"].values[-2:]
    # Plants set it, above biogas's $2.39.
    assert before > 2.5 and last == pytest.approx(before, rel=0.03) and mandate.warnings == ()


@pytest.mark.parametrize(
    ("volumes", "later"),
    [
        ((40, 70, 100), [130, 160, 190]),
        ((40, 50, 100), [110, 120, 130]),
        ((40, 40, 100), [100, 100, 100]),
        ((70, 40, 100), [100, 100, 100]),
        ((110, 80, 50), [20, 0, 0]),
    ],
)
def test_past_the_end_a_law_goes_on_with_its_trend(tmp_path, volumes, later):
    changes = {f"mandates.rfs_cellulosic.volume_mgal.{2030 + at}": each for at, each in enumerate(volumes)}
    small = load_case(write_small_case(tmp_path), overrides={"last_year": 2032} | changes)
    _, by_year = Expectations(small, 3).over(np.arange(4), np.full(4, 0.25))
    cellulosic = small.labels["mandate"].index("rfs_cellulosic")
    assert by_year["mandates", "volume_mgal"][-1, :, cellulosic].tolist() == [volumes[-1], *later]
    assert by_year["mandates", "volume_mgal"][0, :, cellulosic].tolist() == [*volumes, later[0]]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"foresight": "perfect"}, "no year after 2050 counts"),
        ({"last_year": 2028}, "the law of 2028 to go on, though clean_fuel_credit"),
    ],
)
def test_it_warns_where_its_end_matters(command, settings, words):
    outcome = command(
        "check", *(word for pair in settings.items() for word in ("--set", "{}={}".format(*pair)))
    )
    assert outcome.status == 0 and words in " ".join((outcome.err + outcome.out).split())


@pytest.mark.parametrize("settings", [{}, {"last_year": 2035}, {"last_year": 2028, "foresight": "myopic"}])
def test_and_nowhere_else(settings):
    assert load_case(overrides=settings).warnings == ()
