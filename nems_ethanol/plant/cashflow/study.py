"""What the breakeven and risk studies share: the checked plant, its prices and its draws.

Both studies get their draws here, so that they agree draw for draw when they have the same seed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.market_prices import (
    FIRST_YEAR,
    NAMED_CREDITS,
    MarketPrices,
    TakenPrices,
    take_prices,
)
from nems_ethanol.plant.cashflow.project import Project, build_project
from nems_ethanol.plant.cashflow.project_files import (
    SHOCK_KEY,
    AnyProjectFile,
    BreakevenFile,
    RetrofitFile,
    Trend,
    load_project_file,
)
from nems_ethanol.uncertainty.swings import sample_swings

PRICES = ("constant", "trend")
ENSEMBLE_DRAW = "ensemble_draw"


@dataclass(frozen=True)
class Study:
    plant: AnyProjectFile
    trend: Trend | None
    taken: TakenPrices | None

    @property
    def market(self) -> dict[str, Floats]:
        return self.taken.paths if self.taken else {}

    @property
    def has_price(self) -> bool:
        return self.plant.fuel.price is not None or "fuel.price" in self.market

    def project(self, draws: Draws) -> Project:
        return build_project(self.plant, draws, self.trend)

    def at_means(self) -> Project:
        paths = {key: values.mean(axis=1, keepdims=True) for key, values in self.market.items()}
        return self.project(Draws(market=paths))

    def draw(self, count: int, seed: int) -> Draws:
        def varies(key: str) -> bool:
            return key not in self.market and (self.trend is not None or key != SHOCK_KEY)

        sampled = draw_inputs(self.plant, count, seed, varies)
        if self.taken is None:
            return replace(sampled, swung=self._swung_prices(sampled, seed))
        numbers = self.taken.market.ensemble_draws
        if numbers is None:
            return replace(sampled, market=self.market)
        # Every path is used equally often, as nearly as the count allows.
        generator = np.random.default_rng(seed)
        path = generator.permutation(np.resize(generator.permutation(len(numbers)), count))
        return replace(sampled, market=self.market, path=path)

    def inputs(self, sampled: Draws) -> dict[str, Floats]:
        """What was drawn, by key. A price from an ensemble stands as its mean over the years."""
        drawn = sampled.by_key | sampled.swung
        if not self.has_price and "fuel.price" in drawn:
            drawn["fuel.price_swing"] = drawn.pop("fuel.price")
        if sampled.path is None or self.taken is None or self.taken.market.ensemble_draws is None:
            return drawn
        means = {key: values.mean(axis=0)[sampled.path] for key, values in self.market.items()}
        last = {key: means.pop(key) for key in NAMED_CREDITS if key in means}
        picked = self.taken.market.ensemble_draws[sampled.path].astype(float)
        return drawn | means | {ENSEMBLE_DRAW: picked} | last

    def _swung_prices(self, sampled: Draws, seed: int) -> dict[str, Floats]:
        plant = self.plant
        swings = sample_swings(plant.yearly_prices, plant.operation.years, sampled.count, seed)
        # A fuel with no price still swings, about the breakeven price.
        levels = {key: sampled(price) for key, price in ({"fuel.price": 1.0} | plant.own_prices()).items()}
        if isinstance(plant, BreakevenFile):
            # A coproduct's whole price swings, so its link is to the feedstock's level alone.
            for name, line in plant.coproducts.items():
                linked = sampled(line.feedstock_price_slope) * levels["feedstock.price"]
                levels[f"coproducts.{name}.price"] = sampled(line.price) + linked
        return {
            each.key: np.multiply(swings[name], levels[each.key], out=swings[name])
            for name, each in plant.yearly_prices.items()
        }


def load_study(
    name_or_path: str | Path,
    overrides: Mapping[str, Any] | None,
    prices: str,
    prices_from: MarketPrices | None,
    or_retrofit: bool = False,
) -> Study:
    plant, file = load_project_file(name_or_path, None, overrides, None, or_retrofit), str(name_or_path)
    if (
        isinstance(plant, RetrofitFile)
        and isinstance(prices_from, MarketPrices)
        and prices_from.has_chosen_year
    ):
        overrides = {FIRST_YEAR: prices_from.first_year, **(overrides or {})}
        plant = load_project_file(name_or_path, None, overrides, None, or_retrofit)
    if prices not in PRICES:
        raise InputError(Problem(f"'{prices}' is not a kind of prices.", suggest(prices, PRICES), "--prices"))
    trend = plant.trend if prices == "trend" and isinstance(plant, BreakevenFile) else None
    if prices == "trend" and prices_from is not None:
        message = "The file's trend and the market's prices cannot both set the fuel's price."
        raise InputError(Problem(message, "Leave out --prices trend or --prices-from.", "--prices"))
    if prices == "trend" and trend is None:
        section = "[trend] with growth and shock" if isinstance(plant, BreakevenFile) else "a fuel.price_path"
        mend = f"Add {section}, or use constant prices."
        raise InputError(Problem("The file has no price trend.", mend, file, key="trend"))
    taken = None if prices_from is None else take_prices(plant, prices_from, overrides or (), file)
    return Study(plant, trend, taken)
