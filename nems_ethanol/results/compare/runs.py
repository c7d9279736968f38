"""The runs of a comparison, and how each differs from the base."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.model.policy.known_law import TABLE as KNOWN_LAW
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.results.compare.incidence import FOREIGN, OF_CORN, SMALLEST_COST_MUSD
from nems_ethanol.results.compare.input_changes import InputChange
from nems_ethanol.results.compare.input_topics import is_credit
from nems_ethanol.results.compare.limit_changes import LimitChange


@dataclass(frozen=True, repr=False)
class Run:
    """`results` holds the compared years, in its own dollars. `figures` are in the comparison's dollars.

    `real_figures` are in the base's dollars whichever are shown, and `to_shown_dollars` is by year.
    """

    name: str
    results: xr.Dataset
    case: Case
    to_base_dollars: float
    figures: dict[str, Floats]
    real_figures: dict[str, Floats]
    to_shown_dollars: Floats

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        heading = f"Run {self.name}, {year_spans(self.results['year'].values.tolist())}"
        return Synopsis(heading, ["Its dataset is .results, and .figures has arrays by place and year."])

    @property
    def shortage_years(self) -> list[int]:
        short = self.figures["unmet_mgal"][NATION] > SMALLEST_SHORTAGE_MGAL
        return self.results["year"].values[short].tolist()


@dataclass(frozen=True, repr=False)
class ComparedRun:
    """A run and how it differs from the base. Arrays are by place and year, with the nation first."""

    run: Run
    changes: dict[str, Floats]
    price_parts: dict[str, Floats]  # With a last axis of PARTS.
    inputs: list[InputChange]
    gains: dict[str, Floats]  # Of each party, by year alone.
    # The same in the base's dollars, for what must not depend on the dollars that are shown.
    real_changes: dict[str, Floats]
    real_gains: dict[str, Floats]
    limits: list[LimitChange]
    steps: dict[str, Floats]  # By year, how far one step of the curves moves some figures.

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        moved = sum(bool(np.nan_to_num(values).any()) for values in self.changes.values())
        lines = [
            f"Inputs that differ: {len(self.inputs)}, in .inputs.",
            f"Figures that differ: {moved}, in .changes, by place and year.",
        ]
        return Synopsis(f"Run {self.run.name}, set against the base", lines)

    def mean_change(self, figure: str) -> float:
        return float(self.changes[figure][NATION].mean())

    def total_change(self, figure: str) -> float:
        return float(self.changes[figure][NATION].sum())

    def is_within_a_step(self, figure: str) -> np.ndarray:
        """Marks the years in which the nation's change is too small for its sign to mean anything."""
        return np.abs(self.changes[figure][NATION]) <= self.steps.get(figure, 0.0) * (1 + 1e-6)

    @property
    def gain_within_steps(self) -> float:
        """The most that a party gains or loses, in all, from prices which never move beyond a step."""
        return sum(
            float(np.abs(self.changes[price][NATION]) @ self.run.figures[volume][NATION])
            for price, volume in (("delivered_price", "production_mgal"), ("rin_price", "consumption_mgal"))
            if self.is_within_a_step(price).all()
        )

    def corn_gain_within_steps(self, bushels: str) -> float:
        """The same for this figure's bushels of corn. It is zero in a run with no balance sheet."""
        price = self.changes["corn_price"][NATION] * self.is_within_a_step("corn_price").all()
        return float(np.abs(price) @ np.nan_to_num(self.run.figures[bushels][NATION]))

    def doubt_about(self, party: str) -> float:
        """The most of a party's whole gain or loss that the curves' steps could explain."""
        on_corn = self.corn_gain_within_steps("corn_production_million_bu")
        return self.gain_within_steps + on_corn * (party in OF_CORN)

    def gain_abroad(self, real: bool = False) -> float:
        return float(sum((self.real_gains if real else self.gains)[party].sum() for party in FOREIGN))

    @property
    def cost_within_steps(self) -> float:
        """The same for the net cost, which holds what foreign buyers pay and what one step's gallons cost."""
        price = self.changes["delivered_price"][NATION] * self.is_within_a_step("delivered_price").all()
        abroad = np.abs(price) @ self.run.figures["exports_mgal"][NATION]
        abroad += self.corn_gain_within_steps("corn_exports_million_bu")
        return float(abroad + self.steps["delivered_price"] @ self.steps["production_mgal"])

    @property
    def pump_cents_per_gal(self) -> Floats:
        """By year, the change in what a gallon of finished gasoline costs, if all of it is passed on."""
        return 100 * self.changes["gasoline_pool_price"][NATION]

    @property
    def mean_pump_cents_per_gal(self) -> float:
        """Over all the gallons that the run sells in the compared years."""
        sold = self.run.results["fuel_mgal"].values.sum(axis=(1, 2))
        return float(np.average(self.pump_cents_per_gal, weights=sold + 1e-9))

    @property
    def shares_of_treasury_cost(self) -> dict[str, float] | None:
        """How the change in that cost divides over all years, if the runs differ in credits alone."""
        changed = [each.input for each in self.inputs if not each.input.startswith(KNOWN_LAW)]
        cost = self.mean_change("treasury_cost_musd")
        if not (changed and all(map(is_credit, changed))) or abs(cost) < SMALLEST_COST_MUSD:
            return None
        return {party: float(gain.mean()) / cost + 0.0 for party, gain in self.gains.items()}
