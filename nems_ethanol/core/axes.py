"""Named axes, such as `division` or `link`. They index arrays, variables and rows alike."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.arrays import Integers

YEAR = "year"
# The years of a period, counted from its market's own.
AHEAD = "ahead"
# A note that names a place for the breaking of ties, where its keys depend on the order of a list.
TIE_NAME = "tie_name"


class Key(NamedTuple):
    """One label for each place on an axis. `parent` is the axis that the labels come from, if any."""

    name: str
    labels: tuple[Any, ...]
    parent: "Axis | None" = None


class Axis:
    """`keys` identify a place, as origin, destination and mode do a link. `notes` say more about it.

    An axis also has the notes of its parents: a step's technology gives it a feedstock. Make one with
    `make_axis`.
    """

    def __init__(self, name: str, keys: tuple[Key, ...], notes: tuple[Key, ...]) -> None:
        self.name, self.key_names = name, tuple(key.name for key in keys)
        self.items = list(zip(*(key.labels for key in keys), strict=True))
        self.labels = keys[0].labels if len(keys) == 1 else tuple(self.items)
        self.keys = {key.name: key for key in (*keys, *notes)}
        self._positions_in_parents: dict[str, Integers] = {}
        for key in (*keys, *notes):
            for note in key.parent.keys.values() if key.parent is not None else ():
                labels = tuple(note.labels[at] for at in self.positions_in_parent(key.name))
                self.keys.setdefault(note.name, note._replace(labels=labels))

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Any]:
        """A place's label, which is a tuple if the axis has several keys."""
        return iter(self.labels)

    def __getitem__(self, key: str) -> tuple[Any, ...]:
        return self.keys[key].labels

    def __repr__(self) -> str:
        return f"{self.name}({len(self)})"

    @cached_property
    def position(self) -> dict[Any, int]:
        return {label: at for at, label in enumerate(self.labels)}

    def note(self, key: str, label: Any) -> Any:
        """A key or note of one place, such as the feedstock of a technology."""
        return self[key][self.position[label]]

    def parent(self, key: str) -> "Axis":
        if (parent := self.keys[key].parent) is None:
            raise KeyError(f"The {key} of the axis {self.name} is not a place on another axis.")
        return parent

    def positions_in_parent(self, key: str) -> Integers:
        if key not in self._positions_in_parents:
            position = self.parent(key).position
            positions = np.array([position[label] for label in self[key]], dtype=np.intp)
            positions.flags.writeable = False
            self._positions_in_parents[key] = positions
        return self._positions_in_parents[key]

    def subset(self, name: str, keys: tuple[str, ...] = (), among: Any = None, **where: Any) -> "Axis":
        """The places with these labels, as an axis whose parent is this one. `keys` then identify them.

        `among` marks the places to choose from.
        """
        places = None if among is None else tuple(np.flatnonzero(among).tolist())
        return _subset(self, name, keys, places, tuple(where.items()))


@lru_cache(maxsize=512)
def _subset(
    axis: Axis,
    name: str,
    keys: tuple[str, ...],
    places: tuple[int, ...] | None,
    where: tuple[tuple[str, Any], ...],
) -> Axis:
    among = range(len(axis)) if places is None else places
    chosen = [at for at in among if all(axis[key][at] == label for key, label in where)]

    def kept(key: Key) -> Key:
        return key._replace(labels=tuple(key.labels[at] for at in chosen))

    whole = kept(Key(axis.name, axis.labels, axis))
    if not keys:
        return make_axis(name, whole)
    return make_axis(name, *(kept(axis.keys[key]) for key in keys), notes=(whole,))


@lru_cache(maxsize=512)
def make_axis(name: str, *keys: Key, notes: tuple[Key, ...] = ()) -> Axis:
    """Equal axes are one object, so that runs of the same shape share their compiled LP."""
    return Axis(name, keys, notes)


def simple_axis(name: str, labels: Any, *notes: Key) -> Axis:
    return make_axis(name, Key(name, tuple(labels)), notes=notes)
