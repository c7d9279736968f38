"""Which inputs move the results most."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.results.ensemble.dataset import COMPARED, OK, subjects
from nems_ethanol.results.ensemble.summary import Drivers
from nems_ethanol.results.ensemble.tables import headline_of, mean_over_years
from nems_ethanol.run.ensemble.plan import Plan
from nems_ethanol.run.ensemble.sampling import (
    INSTALL_EXTRA,
    MORRIS_LEVELS,
    block_size,
    has_salib,
    is_correlated,
    salib_problem,
)

COLUMNS = (
    "of",
    "variable",
    "rank",
    "input",
    "measure",
    "value",
    "confidence",
    "first_order",
    "slope",
)
# With fewer draws than this, RBD-FAST's indices are mostly noise.
FEWEST_FOR_INDICES = 100
_HARMONICS = 6
_RESAMPLES = 50

MEASURES = {
    "sobol_total": "Sobol total index: the share of variance that involves the input, alone or with others",
    "morris_mu_star": "Morris mu*: the mean size of the result's change as the input crosses its range",
    "first_order": "First-order Sobol index (RBD-FAST): the share of variance that the input alone predicts",
    "own_share": "Own share: the variance that the input causes with the others held, over the total",
}
_BY_REGRESSION = (
    "It comes from a linear fit, so it misses an effect that rises and then falls, and correlated inputs' "
    'shares need not sum to 1. For total Sobol indices, run the design with method = "sobol".'
)


def rank_drivers(plan: Plan, results: xr.Dataset) -> Drivers:
    """Rank the inputs for the yearly mean of each headline figure that varies."""
    design, usable = plan.design.content, results["status"].values == OK
    notes: list[str] = []
    if design.method == "latin_hypercube":
        with_salib = _suits_salib(plan, usable, notes)
        measure = "first_order" if with_salib and not is_correlated(design) else "own_share"
        if measure == "own_share":
            notes.insert(0, _BY_REGRESSION)
    else:
        with_salib = True
        measure = "sobol_total" if design.method == "sobol" else "morris_mu_star"
        whole = usable.reshape(-1, block_size(design)).all(axis=1)
        usable = whole.repeat(block_size(design))
        if not whole.all():
            notes.append(
                f"{(~whole).sum():,} of {whole.size:,} sets of draws hold a failure and are left out, "
                "which can bias the ranking."
            )
        if whole.sum() < 2:
            return Drivers(pd.DataFrame(columns=COLUMNS), (*notes, "Too few are left to rank the inputs."))

    draws = np.flatnonzero(usable)
    inputs = pd.DataFrame(plan.sample.values).loc[draws]
    parts = []
    for of in (each for each in subjects(results) if each != COMPARED):
        for name in headline_of(results):
            outcome = mean_over_years(results, name, of).loc[draws]
            if np.ptp(outcome) <= 1e-9 * max(1.0, outcome.abs().max()):
                continue
            varies = inputs.nunique() > 1
            part = pd.DataFrame({"slope": _slopes(inputs.loc[:, varies], outcome)}).reindex(inputs.columns)
            if with_salib:
                part = part.assign(**_indices(measure, plan, draws, outcome.to_numpy()))
            if measure == "own_share":
                part = part.assign(value=part["slope"] ** 2, confidence=np.nan)
            part = part[varies].sort_values("value", ascending=False, kind="stable")
            ranks = np.arange(1, len(part) + 1)
            parts.append(part.assign(of=of, variable=name, rank=ranks, input=part.index, measure=measure))
    if not parts:
        return Drivers(pd.DataFrame(columns=COLUMNS), ("No headline figure differs between the draws.",))
    table = pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)
    return Drivers(table, (f"{MEASURES[measure]}.", *notes))


def _slopes(inputs: pd.DataFrame, outcome: pd.Series) -> pd.Series:
    """Standard deviations of the outcome for one of each input, with the others held.

    A first-order index would credit an input that does nothing with the effect of those that move with it.
    """
    scaled, target = (((each - each.mean()) / each.std()).to_numpy() for each in (inputs, outcome))
    return pd.Series(np.linalg.lstsq(scaled, target)[0], index=inputs.columns)


def _suits_salib(plan: Plan, usable: np.ndarray, notes: list[str]) -> bool:
    design = plan.design.content
    # Every grid point repeats the same draws, so each block counts as one distinct draw.
    if usable.sum() // (block_size(design) if design.distributions else 1) < FEWEST_FOR_INDICES:
        notes.append(
            f"This ranking is rough. Sobol indices take {FEWEST_FOR_INDICES} distinct draws or more."
        )
    elif not has_salib():
        notes.append(f"Sobol indices need SALib. {INSTALL_EXTRA}")
    else:
        return True
    return False


def _indices(measure: str, plan: Plan, draws: np.ndarray, outcome: Floats) -> dict[str, Floats]:
    """By input: the measure, and the half-width of its 95% confidence interval."""
    from SALib.analyze import morris, rbd_fast, sobol

    problem = salib_problem(list(plan.sample.values))
    # SALib takes a seed of 0 for none.
    options = {"num_resamples": _RESAMPLES, "seed": plan.seed + 1}
    if measure == "own_share":
        options["num_resamples"] = 2  # Its interval is not reported, and resampling takes most of the time.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A resample in which nothing varies leaves a blank interval.
        if plan.sample.chances is None:
            # Shuffled, so that a grid's equal values do not carry the order of the other inputs.
            order = np.random.default_rng(plan.seed).permutation(len(draws))
            inputs = np.column_stack(list(plan.sample.values.values()))[draws[order]]
            found = rbd_fast.analyze(problem, inputs, outcome[order], M=_HARMONICS, **options)
            keys = {"value": "S1", "confidence": "S1_conf", "first_order": "S1"}
        elif measure == "sobol_total":
            found = sobol.analyze(problem, outcome, calc_second_order=False, **options)
            keys = {"value": "ST", "confidence": "ST_conf", "first_order": "S1"}
        else:
            found = morris.analyze(
                problem, plan.sample.chances[draws], outcome, num_levels=MORRIS_LEVELS, **options
            )
            keys = {"value": "mu_star", "confidence": "mu_star_conf"}
    return {column: np.asarray(found[key], dtype=float) for column, key in keys.items()}
