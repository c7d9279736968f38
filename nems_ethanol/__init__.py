"""An open model of US ethanol supply.

The names in `__all__` are the public interface; the modules behind them may change. Each is imported on
first use, so that the command line starts without the solver.
"""

from importlib import import_module
from typing import Any

__version__ = "1.2.0"

_HOMES = {
    "Case": "core.case",
    "InputError": "errors",
    "SolverError": "errors",
    "Stepper": "run.stepper",
    "charts": "reports.chart_set",
    "compare": "results.compare.comparison",
    "export_results": "results.exports.export",
    "load_case": "case.load",
    "plant_allocation": "plant.netback.allocation",
    "plant_breakeven": "plant.cashflow.breakeven",
    "plant_netback": "plant.netback.study",
    "plant_prices": "run.plant_prices",
    "plant_risk": "plant.cashflow.risk",
    "plant_size": "plant.siting.size",
    "project": "run.project",
    "read_ensemble": "results.ensemble.stored",
    "read_results": "results.stored_run",
    "result_tables": "results.tables",
    "run_ensemble": "run.ensemble.running",
    "sweep": "run.sweep",
    "trace": "run.trace.tracing",
    "write_comparison": "reports.comparison.folder",
    "write_results": "reports.run.folder",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
