"""Running an ensemble in one call."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import xarray as xr

from nems_ethanol.case.design import DEFAULT_DESIGN, read_design
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.output import check_output_folder
from nems_ethanol.reports.ensemble.folder import ENSEMBLE, write_ensemble
from nems_ethanol.results.ensemble.dataset import FAILED
from nems_ethanol.results.ensemble.summary import Ensemble, common_texts
from nems_ethanol.results.ensemble.tables import quantile_tables
from nems_ethanol.run.ensemble.cluster import check_scheduler, run_on_cluster
from nems_ethanol.run.ensemble.drivers import rank_drivers
from nems_ethanol.run.ensemble.job import Batch
from nems_ethanol.run.ensemble.labelling import to_dataset
from nems_ethanol.run.ensemble.local import core_count, run_locally
from nems_ethanol.run.ensemble.plan import Plan, make_plan
from nems_ethanol.run.ensemble.store import Store

BATCH_DRAWS = 10
MAXIMUM_WORKERS = 256


def run_ensemble(
    case: Case,
    design: str | Path = DEFAULT_DESIGN,
    *,
    draws: int | None = None,
    seed: int = 0,
    compare: Case | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Ensemble:
    """Project `case`, and `compare` if it is given, for each draw of a design.

    With `out`, the files are written there, and the same call resumes after an interruption.
    `on_progress(done, total)` is called before any solving, with the draws resumed, and after each batch.
    """
    _check_workers(workers, scheduler)
    if out is not None:
        check_output_folder(Path(out), ENSEMBLE)
    plan = make_plan([case] if compare is None else [case, compare], read_design(design), draws, seed)
    store = Store(plan.job)

    def report_progress() -> None:
        if on_progress:
            on_progress(int(store.done.sum()), plan.job.draws)

    def keep(batch: Batch) -> None:
        store.keep(batch)
        report_progress()

    with nullcontext() if out is None else store.saving_beside(Path(out)):
        report_progress()
        if scheduler is None:
            run_locally(plan.job, store.batches_left(BATCH_DRAWS), keep, workers or core_count())
        else:
            run_on_cluster(plan.job, store.batches_left(BATCH_DRAWS), keep, scheduler)
        results = to_dataset(plan, store)
        if not (results["status"] == FAILED).all():
            ensemble = _summarise(plan, results)
            if out is not None:
                write_ensemble(ensemble, plan.design.content, Path(out))
            return ensemble
    raise InputError(*_all_failed(results, str(plan.design.path)))


def _summarise(plan: Plan, results: xr.Dataset) -> Ensemble:
    warnings = (*(each for case in plan.job.cases for each in case.warnings), *plan.warnings)
    return Ensemble(
        results, quantile_tables(results), rank_drivers(plan, results), tuple(dict.fromkeys(warnings))
    )


def _check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and not 1 <= workers <= MAXIMUM_WORKERS:
        message = f"{workers:,} workers cannot be started."
        raise InputError(Problem(message, f"Use 1 to {MAXIMUM_WORKERS}.", "--workers"))
    if scheduler is not None:
        check_scheduler(scheduler)


def _all_failed(results: xr.Dataset, file: str) -> list[Problem]:
    return [
        Problem(
            f"Every draw failed, {row.draws:,} of them like draw {row.first_draw}: {row.example}", "", file
        )
        for row in common_texts(results["cause"]).head(5).itertuples()
    ]
