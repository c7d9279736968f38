"""NumPy arrays that are aligned by the names of their axes.

xarray does the same, but one of its operations takes as long as about thirty of these. A projection does
thousands, so the market uses these and only its results are xarray's.
"""

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nems_ethanol.core.axes import YEAR, Axis

Axes: TypeAlias = tuple[Axis, ...]
Operand: TypeAlias = "Array | float"


def _operator(function: Callable[[Any, Any], Any]) -> Callable[["Array", Operand], "Array"]:
    new = object.__new__

    def method(self: "Array", other: Operand) -> "Array":
        result = new(Array)  # A projection does thousands of these, and calling the class is slower.
        if type(other) is not Array:
            number = other if type(other) is float else _plain_number(other)
            result.values, result.axes = function(self.values, number), self.axes
        elif self.axes == other.axes:
            result.values, result.axes = function(self.values, other.values), self.axes
        else:
            result.axes, (left, right) = _union(self.axes, other.axes)
            first = left(self.values) if left else self.values
            result.values = function(first, right(other.values) if right else other.values)
        return result

    return method


class Array:
    """Arithmetic matches axes by name, and repeats an array along any axis that it lacks."""

    __slots__ = ("axes", "values")
    __array_ufunc__ = None  # Makes a NumPy number on the left of an operator defer to this class.

    def __init__(self, values: Any, axes: Axes = ()) -> None:
        self.values, self.axes = values, axes

    def __repr__(self) -> str:
        return f"Array over {self.axes}:\n{self.values}"

    def __bool__(self) -> bool:
        return bool(self.values)

    __add__ = __radd__ = _operator(operator.add)
    __mul__ = __rmul__ = _operator(operator.mul)
    __sub__ = _operator(operator.sub)
    __rsub__ = _operator(lambda own, other: other - own)
    __truediv__ = _operator(operator.truediv)
    __rtruediv__ = _operator(lambda own, other: other / own)
    __and__, __or__ = _operator(operator.and_), _operator(operator.or_)
    __lt__, __le__ = _operator(operator.lt), _operator(operator.le)
    __gt__, __ge__ = _operator(operator.gt), _operator(operator.ge)
    at_least, at_most = _operator(np.maximum), _operator(np.minimum)

    def __eq__(self, other: Any) -> "Array":  # type: ignore[override]
        return apply(operator.eq, self, other)

    def __ne__(self, other: Any) -> "Array":  # type: ignore[override]
        return ~(self == other)

    def __neg__(self) -> "Array":
        return Array(-self.values, self.axes)

    def __invert__(self) -> "Array":
        return Array(~self.values, self.axes)

    def round(self, decimals: int) -> "Array":
        return Array(self.values.round(decimals), self.axes)

    def has(self, name: str) -> bool:
        return name in _names(self.axes)

    def axis(self, name: str) -> Axis:
        return self.axes[_find(self.axes, name)[0]]

    def sel(self, **labels: Any) -> "Array":
        """The values at one label of each named axis, as in `prices.sel(fuel="coal")`."""
        array = self
        for name, label in labels.items():
            at, others = _find(array.axes, name)
            array = Array(array.values[(slice(None),) * at + (array.axes[at].position[label],)], others)
        return array

    def without_repeats(self, name: str) -> "Array":
        """Without an axis along which it does not vary. Arithmetic gives the same results, and sooner."""
        at, others = _find(self.axes, name)
        first = self.values.take([0], at)
        return Array(first.squeeze(at), others) if (self.values == first).all() else self

    def sum(self, name: str) -> "Array":
        return self.reduce(np.add.reduce, name)

    def reduce(self, function: Callable[..., Any], name: str) -> "Array":
        """`function`, such as np.max, across one axis."""
        at, others = _find(self.axes, name)
        return Array(function(self.values, at), others)

    def reduce_by(self, function: np.ufunc, key: str) -> "Array":
        """`function`, such as np.maximum, across the places of the last axis that share a parent."""
        axis = self.axes[-1]
        order, starts = _groups(axis, key)
        values = function.reduceat(self.values.take(order, -1), starts, -1)
        return Array(values, (*self.axes[:-1], axis.parent(key)))

    def cumsum(self, name: str) -> "Array":
        return Array(self.values.cumsum(_find(self.axes, name)[0]), self.axes)

    def shifted(self, name: str, places: int = 1) -> "Array":
        """Each value moved on along an axis, or back if `places` is negative. Zeros fill the gap."""
        at = _find(self.axes, name)[0]
        values = np.zeros_like(self.values)
        moved, own = values.swapaxes(at, 0), self.values.swapaxes(at, 0)
        if places > 0:
            moved[places:] = own[:-places]
        else:
            moved[: places or None] = own[-places:]
        return Array(values, self.axes)

    def sorted(self, name: str) -> "Array":
        return Array(np.sort(self.values, _find(self.axes, name)[0]), self.axes)

    def order(self, name: str) -> "Array":
        """The positions that sort the values along an axis, for `pick`."""
        return Array(self.values.argsort(_find(self.axes, name)[0], kind="stable"), self.axes)

    def pick(self, name: str, positions: "Array") -> "Array":
        """The values at `positions` along one axis. The result has their axes in place of that one."""
        at, others = _find(self.axes, name)
        if not any(positions.has(axis.name) for axis in others):
            axes = (*self.axes[:at], *positions.axes, *self.axes[at + 1 :])
            return Array(self.values.take(positions.values, at), axes).over(_union(others, positions.axes)[0])
        rows = np.ascontiguousarray(np.moveaxis(self.values, at, -1))
        starts = np.arange(0, rows.size, rows.shape[-1]).reshape(rows.shape[:-1])
        return apply(rows.take, Array(starts, others) + positions)

    def by(self, *names: str) -> "Array":
        """Totals by these names, and by year. A name is an axis, or a key such as a link's `origin`."""
        order, summed, groupings, axes = _totalling(self.axes, names)
        values = (
            np.add.reduce(self.values.transpose(order), summed) if summed else self.values.transpose(order)
        )
        for at, membership in groupings:
            values = (values.swapaxes(at, -1) @ membership).swapaxes(at, -1)
        return Array(values, axes)

    def along(self, axis: Axis, key: str | None = None) -> "Array":
        """Each place of `axis` takes its parent's value: a step its technology's, or a link its origin's."""
        at, positions, axes = _gathering(self.axes, axis, key)
        return Array(self.values.take(positions, at), axes)

    def aligned(self, axes: Axes) -> Any:
        """The values with their axes in this order, and a length of one for those that they lack."""
        return self.values if axes == self.axes else _viewer(self.axes, axes)(self.values)

    def over(self, axes: Axes) -> "Array":
        """The same array with exactly these axes, in this order."""
        if axes == self.axes:
            return self
        values = np.empty([len(axis) for axis in axes], self.values.dtype)
        values[...] = self.aligned(axes)
        return Array(values, axes)


def as_array(value: Any) -> Array:
    return value if isinstance(value, Array) else Array(np.asarray(_plain_number(value)))


def listed(axis: Axis, values: ArrayLike) -> Array:
    return Array(np.array(values), (axis,))


@lru_cache(maxsize=512)
def noted(axis: Axis, key: str) -> Array:
    """A key or note as an array, as in `noted(technologies, "feedstock") == "corn"`."""
    return listed(axis, axis[key])


def apply(function: Callable[..., Any], *operands: Operand) -> Array:
    """An element-wise NumPy function, such as np.where, of aligned arrays and plain numbers."""
    arrays = [operand if type(operand) is Array else as_array(operand) for operand in operands]
    axes, viewers = _union(*[array.axes for array in arrays])
    values = [
        view(array.values) if view else array.values for view, array in zip(viewers, arrays, strict=True)
    ]
    return Array(function(*values), axes)


def where(condition: Array, chosen: Operand, otherwise: Operand) -> Array:
    return apply(np.where, condition, chosen, otherwise)


def _plain_number(value: Any) -> Any:
    if type(value) is np.ndarray and value.ndim:
        raise TypeError("A NumPy array has no names to align by. Wrap it in an Array with its axes.")
    return value


@lru_cache(maxsize=2048)
def _names(axes: Axes) -> frozenset[str]:
    return frozenset(axis.name for axis in axes)


@lru_cache(maxsize=2048)
def _find(axes: Axes, name: str) -> tuple[int, Axes]:
    """Where an axis is, and the other axes."""
    for at, axis in enumerate(axes):
        if axis.name == name:
            return at, axes[:at] + axes[at + 1 :]
    raise KeyError(f"An array over {axes} has no axis {name}.")


@lru_cache(maxsize=2048)
def _union(*several: Axes) -> tuple[Axes, list[Callable[[Any], Any] | None]]:
    """The axes of a result, with the year first, and how to view each operand that NumPy would misalign."""
    named = {axis.name: axis for axes in sorted(several, key=len, reverse=True) for axis in axes}
    union = tuple(sorted(named.values(), key=lambda axis: axis.name != YEAR))
    return union, [
        None if union[len(union) - len(axes) :] == axes else _viewer(axes, union) for axes in several
    ]


@lru_cache(maxsize=2048)
def _viewer(own: Axes, wanted: Axes) -> Callable[[Any], Any]:
    places = [_find(wanted, axis.name)[0] for axis in own]
    if any(axis.labels != wanted[at].labels for axis, at in zip(own, places, strict=True)):
        raise ValueError(f"The axes {own} and {wanted} have the same names but other labels.")
    order = tuple(np.argsort(places).tolist())
    index = tuple(slice(None) if at in places else None for at in range(len(wanted)))
    if places == sorted(places):
        return operator.itemgetter(index)
    return lambda values: values.transpose(order)[index]


@lru_cache(maxsize=512)
def _totalling(axes: Axes, names: tuple[str, ...]) -> tuple[list[int], tuple[int, ...], list[Any], Axes]:
    own = [axis.name for axis in axes]
    kept, groupings, result = [], [], []
    for place, name in enumerate([YEAR] * (YEAR in own) + list(names)):
        holders = [own.index(name)] if name in own else [at for at, a in enumerate(axes) if name in a.keys]
        if len(holders) != 1 or holders[0] in kept:
            raise KeyError(f"An array over {axes} cannot be totalled by {name}.")
        axis = axes[holders[0]]
        kept.append(holders[0])
        result.append(axis if name in own else axis.parent(name))
        if name not in own:
            membership = axis.positions_in_parent(name)[:, None] == np.arange(len(result[-1]))
            groupings.append((place, membership.astype(float)))
    order = kept + [at for at in range(len(axes)) if at not in kept]
    return order, tuple(range(len(kept), len(axes))), groupings, tuple(result)


@lru_cache(maxsize=512)
def _groups(axis: Axis, key: str) -> tuple[Any, Any]:
    """The order that brings each parent's places together, and where each parent's then start."""
    parents = axis.positions_in_parent(key)
    counts = np.bincount(parents, minlength=len(axis.parent(key)))
    if not counts.all():
        raise ValueError(f"Some {key} has no place on the axis {axis.name}.")
    return parents.argsort(kind="stable"), counts.cumsum() - counts


@lru_cache(maxsize=512)
def _gathering(axes: Axes, target: Axis, key: str | None) -> tuple[int, Any, Axes]:
    own = [axis.name for axis in axes]
    keys = [
        each.name
        for each in target.keys.values()
        if each.parent is not None and each.parent.name in own and key in (None, each.name)
    ]
    if len(keys) != 1:
        raise KeyError(f"To lay an array over {axes} along {target.name}, name one key of {keys}.")
    at = own.index(target.parent(keys[0]).name)
    return at, target.positions_in_parent(keys[0]), (*axes[:at], target, *axes[at + 1 :])
