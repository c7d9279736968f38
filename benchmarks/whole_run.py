"""Time the whole `run` command beside the import of its libraries.

xarray imports dask wherever it is installed, and has no public switch for that. So dask then counts among the
libraries, and `make benchmark` runs this both with and without it.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

from _measure import PROGRAM, Verdict, at_most, exit_status, paired_ratio, peak_megabytes, times_at_most

HAS_DASK = find_spec("dask") is not None
OVER_IMPORTS, MEGABYTES = 2.0 if HAS_DASK else 3.0, 500.0
ROUNDS = 7


def command(*words: str) -> Callable[[], object]:
    return partial(subprocess.run, words, check=True, capture_output=True)


def verdicts() -> Iterator[Verdict]:
    libraries = "xarray, highspy, pyomo.environ" + (", dask.array" if HAS_DASK else "")
    imports = command(sys.executable, "-c", f"import {libraries}")
    with tempfile.TemporaryDirectory() as folder:
        run = command(*PROGRAM, "run", "--out", f"{folder}/run")
        run(), imports()  # In a new environment, the first of each compiles its modules.
        seconds, ratio = paired_ratio(run, imports, ROUNDS)
    yield times_at_most(f"A run, in {seconds:.1f} s, over importing {libraries}", ratio, OVER_IMPORTS)
    yield at_most("Its megabytes", peak_megabytes(resource.RUSAGE_CHILDREN), MEGABYTES)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
