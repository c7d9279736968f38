"""Time a projection of `states` beside `reference`'s, HiGHS's own, and one with ten times the plants."""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import PROGRAM, Verdict, at_most, exit_status, paired_ratio, peak_megabytes, times_at_most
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


def verdicts() -> Iterator[Verdict]:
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
    yield times_at_most("states over reference", 1 / ratios[0], OVER_REFERENCE)
    yield times_at_most("states over HiGHS alone", 1 / ratios[1], OVER_HIGHS)
    yield times_at_most("Ten times the plants over states", ratios[2], WITH_MORE_PLANTS)
    yield at_most("Megabytes of a whole run", peak, MEGABYTES)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
