"""Time a projection of `states` beside `reference`'s, HiGHS's own, and one with ten times the plants."""

import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import PROGRAM, all_met, paired_ratio, peak_megabytes
from _solvers import highs_alone, our_solves

from nems_ethanol import Case, load_case, project
from nems_ethanol.case.folder import copy_case
from nems_ethanol.solve.projection import Projector

OVER_REFERENCE, OVER_HIGHS, WITH_MORE_PLANTS, MEGABYTES = 5.0, 2.0, 2.0, 1000.0
COPIES, ROUNDS = 10, 5


def many_plants(folder: Path) -> Case:
    """Each plant is cut into ten of unequal size."""
    copy_case("states", folder)
    shares = np.random.default_rng(0).dirichlet(np.full(COPIES, 5.0))
    for name in ("plants", "plant_capture"):
        table = pd.read_csv(folder / f"{name}.csv")
        copies = [table.assign(plant=table["plant"] + f" {copy}") for copy in range(COPIES)]
        for copy, share in zip(copies, shares, strict=True) if name == "plants" else ():
            copy["capacity_mgal"] *= share
        pd.concat(copies).to_csv(folder / f"{name}.csv", index=False)
    return load_case(folder, overrides={"plant_differences.typical_mgal*": 1 / COPIES})


def time_states() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*PROGRAM, "run", "states", "--out", f"{folder}/run"], check=True, capture_output=True)
        larger = many_plants(Path(folder) / "case")
    peak, states = peak_megabytes(resource.RUSAGE_CHILDREN), load_case("states")
    projector, ours = Projector(states), partial(project, states)
    others = {
        "reference": partial(project, load_case()),
        "HiGHS alone, for flows and for prices": partial(
            highs_alone, projector.compiled, our_solves(projector)
        ),
        "Ten times the plants": partial(project, larger),
    }
    ratios = []
    for name, work in others.items():
        work(), ours()
        seconds, ratio = paired_ratio(work, ours, ROUNDS)
        ratios.append(ratio)
        print(f"{name:38} {seconds:7.3f} s, and states {seconds / ratio:.3f} s")
    over_reference, over_highs, with_more = 1 / ratios[0], 1 / ratios[1], ratios[2]
    return all_met(
        {
            f"Within {OVER_REFERENCE:g} times reference, at {over_reference:.2f}": over_reference
            <= OVER_REFERENCE,
            f"Within {OVER_HIGHS:g} times HiGHS, at {over_highs:.2f}": over_highs <= OVER_HIGHS,
            f"More plants within {WITH_MORE_PLANTS:g} times, at {with_more:.2f}": with_more
            <= WITH_MORE_PLANTS,
            f"A whole run within {MEGABYTES:g} MB, at {peak:.0f}": peak <= MEGABYTES,
        }
    )


if __name__ == "__main__":
    sys.exit(0 if time_states() else 1)
