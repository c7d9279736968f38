"""Time the whole `run` command beside the import of its libraries.

xarray imports dask wherever it is installed, so `make benchmark` runs this both with and without it.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from _measure import PROGRAM, all_met, paired_ratio, peak_megabytes

OVER_IMPORTS, MEGABYTES = 3.0, 500.0
LIBRARIES = "import xarray, highspy, pyomo.environ"


def time_commands() -> bool:
    def command(*words: str) -> Callable[[], object]:
        return partial(subprocess.run, words, check=True, capture_output=True)

    print("With dask" if find_spec("dask") else "Without dask")
    imports = command(sys.executable, "-c", LIBRARIES)
    with tempfile.TemporaryDirectory() as folder:
        timed = {
            "run": paired_ratio(command(*PROGRAM, "run", "--out", f"{folder}/run"), imports, 11),
            "--help": paired_ratio(command(*PROGRAM, "--help"), imports, 3),
        }
    for name, (seconds, ratio) in timed.items():
        print(f"nems-ethanol {name:25} {seconds:7.3f} s {ratio:7.2f} times the imports")
    peak = peak_megabytes(resource.RUSAGE_CHILDREN)
    return all_met(
        {
            f"A run within {OVER_IMPORTS:g} times the imports": timed["run"][1] <= OVER_IMPORTS,
            f"A run within {MEGABYTES:g} MB, at {peak:.0f}": peak <= MEGABYTES,
        }
    )


if __name__ == "__main__":
    sys.exit(0 if time_commands() else 1)
