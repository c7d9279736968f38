"""A row's Pyomo expressions, multiplied out into terms of at most one variable and one number."""

from collections.abc import Mapping
from typing import Any

from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression
from pyomo.core.expr.numvalue import is_constant, value

from nems_ethanol.solve.statement import StatedRows

# The place of no variable, or of no number.
NONE = -1
# Each factor, by the places of its variable and its number.
Terms = dict[tuple[int, int], float]
_CONSTANT = (NONE, NONE)


class _NotLinearError(Exception):
    pass


def terms_of(stated: StatedRows) -> list[Terms]:
    """Each row's left side less its right.

    Pyomo's own collector would leave a coefficient as an expression in the numbers, to be collected again.
    """
    places = {id(each): (at, NONE) for at, each in enumerate(stated.columns)}
    places |= {id(each): (NONE, at) for at, each in enumerate(stated.numbers)}
    rows = []
    for row in stated.sides:
        try:
            rows.append(_add(_add({}, row.left, 1.0, places), row.right, -1.0, places))
        except _NotLinearError:
            raise ValueError(
                f"In the row {row.name}[{row.index}], a term is more than one number times one variable. "
                "Work out a product or a ratio of numbers as a number of its own."
            ) from None
    return rows


def _add(terms: Terms, node: Any, factor: float, places: Mapping[int, tuple[int, int]]) -> Terms:
    """Adds `factor` times an expression to the terms."""
    for each in node.args if isinstance(node, SumExpression) else (node,):
        if (place := places.get(id(each))) is not None:
            terms[place] = terms.get(place, 0.0) + factor
        elif isinstance(each, ProductExpression):
            first, second = (_add({}, side, 1.0, places) for side in each.args)
            _add_product(terms, first, second, factor)
        elif isinstance(each, SumExpression):
            _add(terms, each, factor, places)
        elif isinstance(each, NegationExpression):
            _add(terms, each.args[0], -factor, places)
        elif isinstance(each, DivisionExpression) and is_constant(each.args[1]):
            _add(terms, each.args[0], factor / value(each.args[1]), places)
        elif is_constant(each):
            terms[_CONSTANT] = terms.get(_CONSTANT, 0.0) + factor * value(each)
        else:
            raise _NotLinearError
    return terms


def _add_product(terms: Terms, first: Terms, second: Terms, factor: float) -> None:
    for (column, number), own in first.items():
        for (other_column, other_number), other in second.items():
            if not own * other:
                continue
            if NONE not in (column, other_column) or NONE not in (number, other_number):
                raise _NotLinearError
            place = max(column, other_column), max(number, other_number)
            terms[place] = terms.get(place, 0.0) + factor * own * other
