"""The statistics of one result over its draws."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats

PERCENTILES = (5, 10, 25, 50, 75, 90, 95)


@dataclass(frozen=True)
class Summary:
    """`missing` counts the draws that have no value; the statistics are those of the rest."""

    mean: float
    sd: float
    percentiles: dict[int, float]
    missing: int


def summarize(values: Floats) -> Summary:
    known = values[~np.isnan(values)]
    levels = np.percentile(known, PERCENTILES) if known.size else np.full(len(PERCENTILES), np.nan)
    return Summary(
        mean=float(known.mean()) if known.size else np.nan,
        sd=float(known.std(ddof=1)) if known.size > 1 else np.nan,
        percentiles=dict(zip(PERCENTILES, levels.tolist(), strict=True)),
        missing=values.size - known.size,
    )
