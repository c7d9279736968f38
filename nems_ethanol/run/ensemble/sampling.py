"""The value of each input in each draw. It is all drawn here, so no worker holds a random stream."""

import importlib.util
import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.design import Design, DesignFile, Grid
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.uncertainty.distributions import Distribution, MultivariateEmpirical
from nems_ethanol.uncertainty.sampling import sample

DEFAULT_DRAWS = 1000
MAXIMUM_DRAWS = 100_000
MAXIMUM_SEED = 2**63 - 1
MORRIS_LEVELS = 8
INSTALL_EXTRA = 'Install it with: pip install "nems-ethanol[ensemble]"'


@dataclass(frozen=True)
class Sample:
    """`chances` is draw by input, from 0 to 1. Only Sobol's and Morris's methods have it."""

    values: dict[str, Floats]
    chances: Floats | None = None
    notes: list[Problem] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(next(iter(self.values.values())))


def has_salib() -> bool:
    return importlib.util.find_spec("SALib") is not None


def salib_problem(names: list[str]) -> dict[str, Any]:
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}


def block_size(design: DesignFile) -> int:
    """How many draws belong together: one for each grid point, or one of Sobol's or Morris's sets."""
    if design.method == "latin_hypercube":
        return math.prod(len(grid) for grid in design.grids.values())
    return len(design.entries) + (2 if design.method == "sobol" else 1)


def is_correlated(design: DesignFile) -> bool:
    groups = Counter(
        each.group for each in design.distributions.values() if isinstance(each, MultivariateEmpirical)
    )
    return design.correlation is not None or max(groups.values(), default=0) > 1


def draw_sample(design: Design, draws: int | None, seed: int) -> Sample:
    """`draws` is the most that are made. With none it is every point of a plain grid, or 1,000."""
    content, file = design.content, str(design.path)
    block = block_size(content)
    plain_grid = content.method == "latin_hypercube" and not content.distributions
    least = block if plain_grid else 2 * block
    if least > MAXIMUM_DRAWS:
        message = f"The grids need {least:,} draws, and the limit is {MAXIMUM_DRAWS:,}."
        raise InputError(Problem(message, "Use fewer grids or fewer values.", file))
    wanted = max(least, DEFAULT_DRAWS) if draws is None else draws
    _check(wanted, least, seed)
    if content.method == "latin_hypercube":
        drawn = _latin_hypercube(content, 1 if plain_grid else wanted // block, seed)
    else:
        drawn = _for_salib(content, wanted // block, seed, file)
    if draws not in (None, drawn.count):
        reasons = {
            "latin_hypercube": f"each of the {block:,} grid points takes {drawn.count // block:,}",
            "sobol": f"Sobol's method takes {block} times a power of two",
            "morris": f"Morris's method takes a multiple of {block}",
        }
        message = f"{drawn.count:,} draws are made, not {wanted:,}: {reasons[content.method]}."
        drawn.notes.append(Problem(message, "", "--draws"))
    return drawn


def _check(draws: int, least: int, seed: int) -> None:
    problems = []
    if not least <= draws <= MAXIMUM_DRAWS:
        message = f"This design cannot be run with {draws:,} draw{'s' * (draws != 1)}."
        problems.append(Problem(message, f"Use {least:,} to {MAXIMUM_DRAWS:,}.", "--draws"))
    if not 0 <= seed <= MAXIMUM_SEED:
        problems.append(Problem("The seed is out of range.", f"Use 0 to {MAXIMUM_SEED}.", "--seed"))
    if problems:
        raise InputError(*problems)


def _latin_hypercube(design: DesignFile, repeats: int, seed: int) -> Sample:
    """Every grid point meets the same draws, so that the points differ by the grids alone."""
    points = block_size(design)
    drawn = sample(design.distributions, repeats, seed, design.correlation) if design.distributions else {}
    values = {name: np.repeat(column, points) for name, column in drawn.items()}
    run = points
    for name, grid in design.grids.items():
        run //= len(grid)
        values[name] = np.array(grid, dtype=float)[np.arange(points * repeats) // run % len(grid)]
    return Sample({name: values[name] for name in design.entries})


def _for_salib(design: DesignFile, blocks: int, seed: int, file: str) -> Sample:
    if not has_salib():
        raise InputError(
            Problem(f"The {design.method} method needs SALib.", INSTALL_EXTRA, file, key="method")
        )
    from SALib.sample import morris, sobol

    problem, notes = salib_problem(list(design.entries)), []
    if is_correlated(design):
        message = "This method needs independent inputs, so the draws and bands leave the correlations out."
        notes.append(Problem(message, "For bands with them, use latin_hypercube.", file, key="method"))
    if design.method == "sobol":
        chances = sobol.sample(problem, 2 ** (blocks.bit_length() - 1), calc_second_order=False, seed=seed)
        probabilities = chances
    else:
        chances = morris.sample(problem, blocks, num_levels=MORRIS_LEVELS, seed=np.random.default_rng(seed))
        # Morris's levels reach a distribution's extremes, so each is moved to the middle of an equal slice.
        probabilities = (chances * (MORRIS_LEVELS - 1) + 0.5) / MORRIS_LEVELS
        message = f"Morris's method gives each input only {MORRIS_LEVELS} values, so the bands are rough."
        notes.append(Problem(message, "For bands to quote, use latin_hypercube.", file, key="method"))
    values = {
        name: _value_at(entry.spread, column)
        for (name, entry), column in zip(design.entries.items(), probabilities.T, strict=True)
    }
    return Sample(values, chances, notes)


def _value_at(spread: Distribution | Grid, probability: Floats) -> Floats:
    if isinstance(spread, tuple):
        return np.sort(np.array(spread, dtype=float))[(probability * len(spread)).astype(np.intp)]
    return spread.quantile(probability)
