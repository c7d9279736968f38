"""Two-way analysis of variance without interaction, for balanced and unbalanced designs."""

import math

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from nems_ethanol.arrays import Floats

# A sum of squares below this share of the responses' own is rounding, not variation.
ROUNDING = 1e-24


def f_test(squares: float, freedom: int, error_squares: float, error_freedom: int) -> tuple[float, float]:
    """F and its p-value. With no error, a real effect has an infinite F and a nil effect has none."""
    if freedom == 0 or error_freedom == 0 or squares == error_squares == 0:
        return math.nan, math.nan
    if error_squares == 0:
        return math.inf, 0.0
    ratio = (squares / freedom) / (error_squares / error_freedom)
    return ratio, float(fdtrc(freedom, error_freedom, ratio))


def two_way_anova(table: pd.DataFrame, first: str, second: str, response: str) -> pd.DataFrame:
    """Rows for each factor, the model, the error and the total, from the rows that have a response.

    A factor's sum of squares is what it explains once the other is in the model (type II, which
    equals type III when there is no interaction term).
    """
    known = table[table[response].notna()]
    values = known[response].to_numpy(dtype=float)
    centred = values - values.mean()
    floor = ROUNDING * float(values @ values)
    one, other = (_indicators(known[name]) for name in (first, second))
    fit_one, rank_one = _fit(one, centred)
    fit_other, rank_other = _fit(other, centred)
    fit_both, rank = _fit(np.hstack([one, other]), centred)

    def squares(part: Floats) -> float:
        total = float(part @ part)
        return total if total > floor else 0.0

    error = (squares(centred - fit_both), len(values) - rank)
    effects = [
        (first, squares(fit_both - fit_other), rank - rank_other),
        (second, squares(fit_both - fit_one), rank - rank_one),
        ("model", squares(fit_both), rank - 1),
    ]
    rows = [(name, total, freedom, *f_test(total, freedom, *error)) for name, total, freedom in effects]
    rows += [("error", *error, math.nan, math.nan)]
    rows += [("total", squares(centred), len(values) - 1, math.nan, math.nan)]
    result = pd.DataFrame(rows, columns=["source", "sum_of_squares", "degrees_of_freedom", "f", "p"])
    freedom = result["degrees_of_freedom"]
    result.insert(3, "mean_square", result["sum_of_squares"] / freedom.where(freedom > 0))
    return result


def _indicators(levels: pd.Series) -> Floats:
    codes, names = pd.factorize(levels)
    return np.eye(len(names))[codes]


def _fit(design: Floats, values: Floats) -> tuple[Floats, int]:
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-10)
    return design @ coefficients, int(rank)
