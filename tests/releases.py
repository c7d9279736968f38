"""Where the files that each release wrote are kept."""

from pathlib import Path

import pandas as pd

STORED = Path(__file__).parent / "stored"
RELEASES = {"1.0": STORED / "format-1", "1.1": STORED / "release-1.1"}
CASES = ("reference", "nems2006", "backcast")
# The beginnings of the names that no migration works out: later inputs, and what needs kinds of biomass.
NOT_RECORDED = ("input_", "long_run_", "biomass_step", "biomass_feedstock")


def assert_same_table(now, then):
    pd.testing.assert_frame_equal(now[list(then)], then, check_dtype=False, rtol=1e-9, atol=1e-6)
