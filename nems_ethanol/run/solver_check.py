"""Whether another solver gave HiGHS's results. HiGHS takes a small part of the time, so each run asks it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import SolverError
from nems_ethanol.results.dataset import to_dataset
from nems_ethanol.solve.projection import ClearedYear, Projector

# Below these nothing that an analyst would report can differ. CBC prints only eight digits of a price.
TOLERANCE_IN_MILLIONS, OTHER_TOLERANCE, RELATIVE_TOLERANCE = 0.01, 1e-4, 1e-6
_ADVICE = (
    "Where choices cost the same, solvers can pick different flows and prices, and later years build on "
    "them. Use highs for figures that others must reproduce."
)


def solver_warning(projector: Projector, cleared: Sequence[ClearedYear], results: xr.Dataset) -> str | None:
    """Nothing, if `results` are known to be those of HiGHS."""
    solver = projector.choice.solver
    if "highs" in solver:
        return None
    if projector.choice.customise:
        return f"The solver '{solver}' is not checked against HiGHS under added constraints. {_ADVICE}"
    try:
        expected = _with_highs(Projector(projector.case), cleared)
    except SolverError:
        return f"The solver '{solver}' is not checked against HiGHS, which found no solution. {_ADVICE}"
    gaps = {
        str(name): _gaps(results[name], each) for name, each in expected.items() if each.dtype.kind == "f"
    }
    differing = [name for name, gap in gaps.items() if gap.any()]
    if not differing:
        return None
    examples = []
    for unit in ("million gal/yr", "USD/gal"):
        if names := [name for name in differing if expected[name].attrs["units"] == unit]:
            largest = max(names, key=lambda name: gaps[name].max())
            examples.append(f"{largest} by up to {gaps[largest].max():,.5g} {unit}")
    shown = " and ".join(examples) or differing[0]
    difference = f"differs from HiGHS in {len(differing)} of the outputs, such as {shown}"
    return f"The solver '{solver}' {difference}. {_ADVICE}"


def _with_highs(projector: Projector, cleared: Sequence[ClearedYear]) -> xr.Dataset:
    """The same years, from the same opening stocks."""
    again = projector.clear(cleared[0].period.year, cleared[0].stocks)
    while len(again) < len(cleared):
        again += projector.clear(again[-1].period.year + 1, again[-1].period.closing_stocks())
    return to_dataset(projector.solution(again), projector.choice.name, projector.choice.solver)


def _gaps(found: xr.DataArray, expected: xr.DataArray) -> Floats:
    """The differences that are past the tolerance, and zero for the rest."""
    tolerance = TOLERANCE_IN_MILLIONS if expected.attrs["units"].startswith("million") else OTHER_TOLERANCE
    close = np.isclose(found.values, expected.values, RELATIVE_TOLERANCE, tolerance, equal_nan=True)
    gaps = np.subtract(found.values, expected.values, out=np.zeros(close.shape), where=~close)
    return np.nan_to_num(np.abs(gaps), nan=tolerance)  # A figure that only one of them has.
