"""How each limit's shadow price differs between two runs. In a run that lacks the limit it is zero."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.results.dollars import is_money
from nems_ethanol.results.limits import SMALLEST_SHADOW_PRICE, StoredLimit, limits_of


class LimitChange(NamedTuple):
    """`limit` is the run's, or else the base's. The prices are by place and year, in the dollars shown."""

    limit: StoredLimit
    before: Floats
    after: Floats

    @property
    def change(self) -> Floats:
        change = self.after - self.before
        return np.where(np.abs(change) > SMALLEST_SHADOW_PRICE, change, 0.0)


def limit_changes(runs: tuple[xr.Dataset, xr.Dataset], factors: tuple[Floats, Floats]) -> list[LimitChange]:
    limits = [{each.name: each for each in limits_of(run)} for run in runs]

    def price(limit: StoredLimit, own: dict[str, StoredLimit], factor: Floats) -> Floats:
        if limit.name not in own:
            return 0 * limit.price
        return own[limit.name].price * (factor if is_money(limit.price_unit) else 1.0)

    return [
        LimitChange(limit, price(limit, limits[0], factors[0]), price(limit, limits[1], factors[1]))
        for limit in (limits[0] | limits[1]).values()
    ]
