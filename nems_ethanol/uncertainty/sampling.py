"""Seeded Latin hypercube samples of named distributions, with correlation."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, Field, model_validator

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.uncertainty.distributions import Distribution, MultivariateEmpirical, Number

MAXIMUM_DRAWS = 1_000_000
MAXIMUM_SAMPLED_VALUES = 50_000_000


class Correlation(Settings):
    """Rank (Spearman) correlations between the distributions at `keys`."""

    keys: tuple[str, ...] = Field(min_length=2, max_length=100)
    matrix: tuple[tuple[Number, ...], ...]

    @model_validator(mode="after")
    def _is_a_correlation_matrix(self) -> Self:
        size = len(self.keys)
        if len(set(self.keys)) < size:
            raise ValueError("A key is listed twice. List each once.")
        if len(self.matrix) != size or any(len(row) != size for row in self.matrix):
            raise ValueError(f"The matrix does not fit the keys. Give it {size} rows of {size} numbers.")
        matrix = np.array(self.matrix)
        if np.abs(matrix).max() > 1 or (np.diag(matrix) != 1).any():
            raise ValueError("This is not a correlation matrix. Put 1 on the diagonal and -1 to 1 elsewhere.")
        if np.abs(matrix - matrix.T).max() > 1e-9:
            raise ValueError("The matrix is not symmetric. Make each row match its column.")
        if np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise ValueError(
                "These correlations cannot all hold at once (the matrix is not positive semi-definite). "
                "Weaken the ones that contradict each other."
            )
        return self


def distributions_in(node: Any, prefix: str = "") -> dict[str, Distribution]:
    """Every distribution in a settings model, by the dotted key that `--set` would use."""
    if isinstance(node, Distribution):
        return {prefix[:-1]: node}
    children: list[tuple[Any, Any]]
    if isinstance(node, BaseModel):
        children = list(node)
    elif isinstance(node, Mapping):
        children = list(node.items())
    else:
        children = list(enumerate(node, 1)) if isinstance(node, list | tuple) else []
    found: dict[str, Distribution] = {}
    for name, child in children:
        found |= distributions_in(child, f"{prefix}{name}.")
    return found


def check_draws(draws: int, seed: int) -> None:
    """Refuse a number of draws or a seed that cannot be used."""
    problems = []
    if not 2 <= draws <= MAXIMUM_DRAWS:
        problems.append(
            Problem(f"{draws:,} draws cannot be made.", f"Use 2 to {MAXIMUM_DRAWS:,}.", "--draws")
        )
    if seed < 0:
        problems.append(Problem("The seed is negative.", "Use a whole number from 0 up.", "--seed"))
    if problems:
        raise InputError(*problems)


def dependence_problems(
    distributions: Mapping[str, Distribution],
    correlation: Correlation | None = None,
    periods: Mapping[str, int] | None = None,
    file: str | None = None,
) -> list[Problem]:
    """What stops these distributions from being drawn together."""
    problems = []
    groups = _groups(distributions)
    keys = correlation.keys if correlation else ()
    for key in keys:
        if key not in distributions:
            mend = suggest(key, distributions)
            problems.append(Problem(f"'{key}' is not a distribution.", mend, file, key="correlation.keys"))
        elif any(key in members for members in groups):
            message = f"'{key}' takes its correlations from its group's histories."
            problems.append(Problem(message, "Leave it out.", file, key="correlation.keys"))
    for members in groups:
        if len({len(history.values) for history in members.values()}) > 1:
            message = f"The histories of {', '.join(members)} differ in length."
            problems.append(Problem(message, "Give a group the same years.", file, key=next(iter(members))))
    for linked in ([key for key in keys if key in distributions], *map(list, groups)):
        if len({(periods or {}).get(key) for key in linked}) > 1:
            message = f"Some of {', '.join(linked)} are drawn each year and some only once."
            problems.append(Problem(message, "Correlate only like with like.", file, key=linked[0]))
    return problems


def sample(
    distributions: Mapping[str, Distribution],
    draws: int,
    seed: int,
    correlation: Correlation | None = None,
    periods: Mapping[str, int] | None = None,
) -> dict[str, Floats]:
    """One value from each of `draws` equally likely slices of every distribution, in random order.

    A key in `periods` is drawn afresh that many times, and has the shape (draws, periods). Each key has its
    own random stream, so changing one input leaves the draws of those not correlated with it as they were.
    """
    check_draws(draws, seed)
    periods = periods or {}
    problems = dependence_problems(distributions, correlation, periods)
    per_draw = sum(periods.get(key, 1) for key in distributions)
    if per_draw * draws > MAXIMUM_SAMPLED_VALUES:
        message = f"{draws:,} draws of {per_draw:,} numbers pass the limit of {MAXIMUM_SAMPLED_VALUES:,}."
        problems.append(Problem(message, f"Use at most {MAXIMUM_SAMPLED_VALUES // per_draw:,}.", "--draws"))
    if problems:
        raise InputError(*problems)

    values = {key: latin_hypercube(key, seed, periods.get(key, 1), draws) for key in distributions}
    if correlation:
        # The correlation of normal scores that gives the wanted rank correlation.
        _correlate(
            [values[key] for key in correlation.keys], 2 * np.sin(np.pi / 6 * np.array(correlation.matrix))
        )
    for members in _groups(distributions):
        _correlate([values[key] for key in members], _residual_correlation(list(members.values())))
    for key, rows in values.items():
        for row in rows:
            row[:] = distributions[key].quantile(row)
    return {key: rows.T if key in periods else rows[0] for key, rows in values.items()}


def latin_hypercube(key: str, seed: int, periods: int, draws: int) -> Floats:
    name = int.from_bytes(hashlib.sha256(key.encode()).digest()[:8])
    generator = np.random.default_rng([seed, name])
    rows = np.empty((periods, draws))
    for row in rows:
        row[:] = (generator.permutation(draws) + generator.random(draws)) / draws
    return rows.clip(1e-15, 1 - 1e-15, out=rows)


def _groups(distributions: Mapping[str, Distribution]) -> list[dict[str, MultivariateEmpirical]]:
    groups: dict[str, dict[str, MultivariateEmpirical]] = defaultdict(dict)
    for key, distribution in distributions.items():
        if isinstance(distribution, MultivariateEmpirical):
            groups[distribution.group][key] = distribution
    return [members for members in groups.values() if len(members) > 1]


def _residual_correlation(histories: Sequence[MultivariateEmpirical]) -> Floats:
    residuals = np.array([history.residuals() for history in histories])
    # A history that lies on its trend has no spread, and so no correlation.
    unit = residuals / np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-300)
    matrix = unit @ unit.T
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _correlate(probabilities: Sequence[Floats], matrix: Floats) -> None:
    """Reorder each variable's values to follow correlated normal scores (Iman and Conover, 1982)."""
    from scipy.special import ndtri

    target = _matrix_power(matrix, 0.5)
    for rows in zip(*probabilities, strict=True):
        scores = ndtri(np.array(rows))
        if scores.shape[1] > 2 * len(rows):
            scores = _matrix_power(np.corrcoef(scores), -0.5) @ scores  # Removes the chance correlation.
        for row, score in zip(rows, target @ scores, strict=True):
            row[np.argsort(score)] = np.sort(row)


def _matrix_power(matrix: Floats, power: float) -> Floats:
    # Unlike a Cholesky factor, this exists for perfect correlation too.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(eigenvalues, 1e-24) ** power) @ vectors.T
