"""Named arrays give what xarray gives."""

import operator

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from nems_ethanol.core.axes import Key, make_axis, simple_axis
from nems_ethanol.core.named_arrays import Array, listed, where

# Of one length, so that axes matched by position would go unnoticed but for their values.
YEAR, DIVISION, FUEL = (simple_axis(name, [1, 2, 3]) for name in ("year", "division", "fuel"))
LINK = make_axis("link", Key("origin", (3, 3, 1), DIVISION), Key("destination", (1, 2, 2), DIVISION))


@st.composite
def arrays(draw, *needed):
    axes = draw(
        st.permutations([axis for axis in (YEAR, DIVISION, FUEL) if draw(st.booleans()) or axis in needed])
    )
    return Array(np.random.default_rng(draw(st.integers(0, 999))).random([3] * len(axes)), tuple(axes))


def labelled(array):
    return xr.DataArray(array.values, dims=[axis.name for axis in array.axes])


def assert_same(array, expected):
    xr.testing.assert_allclose(labelled(array).transpose(*expected.dims), expected)


@given(arrays(), arrays(), st.sampled_from([operator.sub, operator.truediv, operator.lt, operator.ge]))
def test_arithmetic_aligns_by_name(first, second, function):
    assert_same(function(first, second), function(labelled(first), labelled(second)))
    assert_same(function(np.float64(0.5), second), function(0.5, labelled(second)))
    assert_same(where(first > 0.5, second, 2.0), xr.where(labelled(first) > 0.5, labelled(second), 2.0))


@given(arrays(FUEL))
def test_operations_along_one_axis(array):
    expected = labelled(array)
    assert_same(array.sel(fuel=2), expected.isel(fuel=1))
    assert_same(array.sum("fuel"), expected.sum("fuel"))
    assert_same(array.cumsum("fuel"), expected.cumsum("fuel"))
    assert_same(array.by("fuel"), expected.sum(set(expected.dims) - {"year", "fuel"}))
    for places in (1, -1, 0, 2, 4, -4):
        assert_same(array.shifted("fuel", places), expected.shift(fuel=places, fill_value=0))
    ordered = expected.copy(data=np.sort(expected.values, expected.get_axis_num("fuel")))
    assert_same(array.sorted("fuel"), ordered)
    assert_same(array.pick("fuel", array.order("fuel")), ordered)


@given(arrays(FUEL), arrays())
def test_picking_by_positions_over_any_axes(array, draws):
    positions = Array(np.asarray(3 * draws.values, dtype=int), draws.axes)
    assert_same(array.pick("fuel", positions), labelled(array).isel(fuel=labelled(positions)))


def test_values_move_between_an_axis_and_its_parents():
    price, flow = listed(DIVISION, [10.0, 20.0, 30.0]), listed(LINK, [1.0, 2.0, 4.0])
    assert price.along(LINK, "origin").values.tolist() == [30, 30, 10]
    assert flow.by("origin").values.tolist() == [4, 0, 3]
    assert flow.by("destination").values.tolist() == [1, 6, 0]
    assert flow.along(LINK.subset("inbound", destination=2)).values.tolist() == [2, 4]


def test_what_cannot_be_aligned_is_refused():
    price = listed(DIVISION, [10.0, 20.0, 30.0])
    with pytest.raises(TypeError, match="no names"):
        price * np.ones(3)
    with pytest.raises(ValueError, match="other labels"):
        price * listed(simple_axis("division", [3, 2, 1]), [1, 1, 1])
    with pytest.raises(KeyError, match="name one key"):
        price.along(LINK)
    with pytest.raises(KeyError, match="totalled by fuel"):
        price.by("fuel")


def test_places_are_reduced_by_their_parent_in_whatever_order_they_lie():
    routes = make_axis(
        "route", Key("route", (1, 2, 3, 4, 5)), notes=(Key("origin", (3, 1, 3, 2, 1), DIVISION),)
    )
    assert listed(routes, [7, 1, 9, 4, 2]).reduce_by(np.maximum, "origin").values.tolist() == [2, 4, 9]
    with pytest.raises(ValueError, match="no place on the axis link"):
        listed(LINK, [1, 2, 3]).reduce_by(np.maximum, "origin")
