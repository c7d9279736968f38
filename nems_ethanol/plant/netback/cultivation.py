"""Cultivation cost by water regime: equation 14 of Martinez-Hernandez et al. (2021, supplement)."""

from typing import Literal, Self

from pydantic import Field, model_validator

from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.quantities import Amount, Share, Size, require_whole


class FieldInput(Settings):
    """Something used on a hectare: once per rotation for establishment, and every year otherwise."""

    stage: Literal["establishment", "maintenance", "harvesting", "other"]
    amount_per_hectare: Amount
    price: Amount


class WaterRegime(Settings):
    """A share of the tonnes supplied, with either its total cost or its itemised inputs."""

    share: Share = 1.0
    cost_per_tonne: Amount | None = None
    yield_tonnes_per_hectare_year: Size | None = None
    rotation_years: Size = 1.0
    inputs: dict[str, FieldInput] = Field(default_factory=dict, max_length=200)

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        itemised = self.model_fields_set & {"inputs", "yield_tonnes_per_hectare_year", "rotation_years"}
        if self.cost_per_tonne is not None and itemised:
            others = ", ".join(sorted(itemised))
            raise ValueError(f"cost_per_tonne is the whole cost. Remove it, or remove {others}.")
        if self.cost_per_tonne is None and not (self.inputs and self.yield_tonnes_per_hectare_year):
            raise ValueError(
                "The regime has no cost. Give cost_per_tonne, or inputs and yield_tonnes_per_hectare_year."
            )
        return self

    def cost(self) -> float:
        """$ per tonne: a year's inputs, with establishment spread over the rotation, over the yield."""
        if self.yield_tonnes_per_hectare_year is None:
            return self.cost_per_tonne or 0.0
        per_hectare = sum(
            each.amount_per_hectare
            * each.price
            / (self.rotation_years if each.stage == "establishment" else 1)
            for each in self.inputs.values()
        )
        return per_hectare / self.yield_tonnes_per_hectare_year


class Cultivation(Settings):
    """The rainfed and irrigated parts of a crop."""

    rainfed: WaterRegime | None = None
    irrigated: WaterRegime | None = None

    @model_validator(mode="after")
    def _shares_sum_to_one(self) -> Self:
        if not self._regimes():
            raise ValueError("There is no water regime. Add a rainfed table, an irrigated table, or both.")
        require_whole(regime.share for regime in self._regimes())
        return self

    def _regimes(self) -> list[WaterRegime]:
        return [regime for regime in (self.rainfed, self.irrigated) if regime]

    def cost(self) -> float:
        """$ per tonne, weighted by each regime's share of the tonnes."""
        return sum(regime.share * regime.cost() for regime in self._regimes())
