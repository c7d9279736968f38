"""Running the model one year at a time under a host model."""

from collections.abc import Mapping

import xarray as xr

from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.run.host_inputs import ByDivision, with_host_inputs
from nems_ethanol.run.project import results_of
from nems_ethanol.solve.projection import ClearedYear, EngineChoice, Projector, refuse_perfect_foresight
from nems_ethanol.solve.pyomo_engine import Customise


class Stepper:
    """Solve the current `year` as often as needed; `commit` keeps the last solve and moves to the next."""

    def __init__(
        self,
        case: Case,
        *,
        engine: str | None = None,
        solver: str = "highs",
        customise: Customise | None = None,
    ) -> None:
        refuse_perfect_foresight(case, "A Stepper")
        self._projector = Projector(case, EngineChoice(engine, solver, customise))
        self._committed: list[ClearedYear] = []
        self._pending: tuple[Projector, ClearedYear] | None = None

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        case = self._projector.case
        if self.year is None:
            state = "Every year is committed, and results() gives them."
        elif self._pending:
            state = f"{self.year} is solved. Call commit() to keep it, or solve() again."
        else:
            state = f"{self.year} is next. Call solve()."
        committed = f"Committed: {year_spans(case.years[: len(self._committed)]) or 'no year yet'}."
        return Synopsis(f"Stepper of {case.title}, {year_spans(case.years)}", [committed, state])

    @property
    def year(self) -> int | None:
        """The year that `solve` clears, or None once the last is committed."""
        remaining = self._projector.case.years[len(self._committed) :]
        return remaining[0] if remaining else None

    def solve(
        self,
        *,
        energy_prices: Mapping[str, ByDivision] | None = None,
        gasoline_price: ByDivision | None = None,
        gasoline_demand_mgal: ByDivision | None = None,
        biomass_price: ByDivision | None = None,
        corn_price: float | None = None,
        inflation_percent: float | None = None,
        baa_yield_percent: float | None = None,
        treasury_yield_percent: float | None = None,
    ) -> xr.Dataset:
        """Clear the year with these in place of the case's values, and give that year's results.

        Prices are in the case's dollars: per MMBtu for energy and biomass, per gallon for gasoline
        blendstock, and per bushel for baseline corn. Nothing carries over from an earlier solve of the year.
        """
        # A solve that fails must not leave an earlier one to be committed in its place.
        self._pending = None
        if self.year is None:
            raise RuntimeError("Every year is committed. Call results(), or start a new Stepper.")
        given = {
            "energy_prices": energy_prices,
            "gasoline_price": gasoline_price,
            "gasoline_demand_mgal": gasoline_demand_mgal,
            "biomass_price": biomass_price,
            "corn_price": corn_price,
            "inflation_percent": inflation_percent,
            "baa_yield_percent": baa_yield_percent,
            "treasury_yield_percent": treasury_yield_percent,
        }
        case = with_host_inputs(self._projector.case, self.year, given)
        projector = (
            self._projector if case is self._projector.case else Projector(case, self._projector.choice)
        )
        (cleared,) = projector.clear_next(self._committed)
        self._pending = projector, cleared
        return results_of(projector, [cleared])

    def commit(self) -> None:
        """Keep the last solve's inputs and plants, and move to the next year."""
        if self._pending is None:
            raise RuntimeError("There is nothing to commit. Call solve() for this year first.")
        (self._projector, cleared), self._pending = self._pending, None
        self._committed.append(cleared)

    def results(self) -> xr.Dataset:
        """The committed years, as `project` gives them."""
        if not self._committed:
            raise RuntimeError("No year is committed yet. Call solve() and commit() first.")
        # A host's dearer corn can need more tiers, so that earlier years were cleared in a smaller LP.
        projector = self._projector
        self._committed = [
            each
            if each.answer.compiled.structure == projector.compiled.structure
            else projector.clear(each.period.year, each.stocks)[0]
            for each in self._committed
        ]
        return results_of(projector, self._committed)
