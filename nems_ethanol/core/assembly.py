"""The parts that a case has, with their declarations gathered by name."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from nems_ethanol.core.part import Part
from nems_ethanol.errors import suggest


class Assembly:
    def __init__(self, parts: Sequence[Part], left_out: Sequence[Part]) -> None:
        _check_names([*parts, *left_out])
        self.parts = parts
        self.tables = {spec.name: spec for part in parts for spec in part.tables}
        self.laws = [spec.name for part in (*parts, *left_out) for spec in part.tables if spec.foreseen]
        self.lists = {spec.axes[0]: spec for spec in self.tables.values() if spec.layout == "list"}
        self.axes = _merged(part.axes for part in parts)
        self.quantities = _merged(part.quantities for part in parts)
        self.stocks = _merged(part.stocks for part in parts)
        self.variables = _merged(part.variables for part in parts)
        self.rows = _merged(part.rows for part in parts)
        self.row_of_price = {row.price: name for name, row in self.rows.items() if row.price}
        self.outputs = _merged(part.outputs for part in parts)
        self.left_out_outputs = {
            name: output
            for name, output in _merged(part.outputs for part in left_out).items()
            if output.if_left_out is not None
        }
        self.published = self.outputs | self.left_out_outputs
        results = (name for name, quantity in self.quantities.items() if quantity.is_result)
        self.solved_names = frozenset({*self.variables, *self.row_of_price, *results, *self.left_out_outputs})
        # Each function that adds to a term, with the name of its part.
        self.terms: dict[str, list[tuple[str, Callable[..., Any]]]] = {
            name: [] for part in (*parts, *left_out) for name in part.declared_terms
        }
        for part in parts:
            for name, term in part.terms:
                self.terms[name].append((term.__module__.rpartition(".")[2], term))


@lru_cache(maxsize=64)
def assemble(parts: tuple[Part, ...], contents: frozenset[str]) -> Assembly:
    """Those of `parts` that a case with these tables and choices has."""
    return Assembly([p for p in parts if p.is_in(contents)], [p for p in parts if not p.is_in(contents)])


def _merged(several: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    return {name: each for declared in several for name, each in declared.items()}


def _check_names(parts: Sequence[Part]) -> None:
    """A name used twice, or a term for a misspelt one, would otherwise change results without a word."""
    values = [
        name for part in parts for name in (*part.quantities, *part.stocks, *part.variables, *part.rows)
    ]
    values += [row.price for part in parts for row in part.rows.values() if row.price]
    tables = [spec.name for part in parts for spec in part.tables]
    axes, outputs, terms = (
        [name for part in parts for name in getattr(part, kind)]
        for kind in ("axes", "outputs", "declared_terms")
    )
    for names in (values, tables, axes, outputs, terms):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"'{repeated[0]}' is declared twice in the parts. Rename one.")
    if unknown := sorted({name for part in parts for name, _ in part.terms}.difference(terms)):
        raise ValueError(
            f"A part adds to '{unknown[0]}', which is no declared term. {suggest(unknown[0], terms)}"
        )
