"""Where an ensemble runs, and what survives when a process dies. All of it stays on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import patience
import psutil
import pytest
import xarray as xr
from markets import case

from nems_ethanol import run_ensemble

DRAWS = 120
PROGRAM = [sys.executable, str(Path(__file__).parents[2] / "run_model.py")]
OPTIONS = ["ensemble", f"--draws={DRAWS}", "--seed=5", "--set=last_year=2035", "--json"]


def ensemble(**options):
    return run_ensemble(case(last_year=2035), **{"draws": DRAWS, "seed": 5} | options).results


@cache
def in_one_process():
    return ensemble(workers=1)


def wait_until(condition):
    deadline = time.monotonic() + patience.SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_killed_worker_changes_no_number():
    others, killed = set(psutil.Process().children()), []

    def kill_a_worker(done, _):
        if done and not killed:
            killed.append((set(psutil.Process().children()) - others).pop())
            killed[0].kill()

    xr.testing.assert_identical(ensemble(workers=2, on_progress=kill_a_worker), in_one_process())
    assert killed and set(psutil.Process().children()) <= others


def test_another_seed_gives_other_draws():
    first, second = (ensemble(seed=seed, draws=4).input_value for seed in (1, 2))
    assert (first != second).all()


def test_a_script_with_no_main_guard_works_under_the_spawn_start_method(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing\n"
        "from nems_ethanol import load_case, run_ensemble\n"
        "multiprocessing.set_start_method('spawn')\n"
        "case = load_case(overrides={'last_year': 2035})\n"
        f"run_ensemble(case, draws={DRAWS}, seed=5, workers=3).results.to_netcdf('draws.nc')\n"
    )
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "draws.nc"), in_one_process())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_the_same_command_resumes_and_loses_no_finished_batch(command, tmp_path, name):
    words = [*OPTIONS, f"--out={tmp_path / 'out'}"]
    running = subprocess.Popen(
        [*PROGRAM, *words, "--workers=2"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        # A test runner in the background would pass on its own deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: list(tmp_path.glob("*.batches/*.npz")))
    running.send_signal(getattr(signal, name))
    assert b"Traceback" not in running.communicate()[1]  # Returns only once the workers have gone too.
    saved = len(list(tmp_path.glob("*.batches/*.npz")))
    assert not (tmp_path / "out").exists()

    assert command(*words, "--workers=1").json["resumed_draws"] == 10 * saved
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out/ensemble.nc"), in_one_process())
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A scheduler's address and two workers, each started by dask's own command in an empty folder."""
    for limit in ("CONNECT_SECONDS", "WORKERLESS_SECONDS"):
        monkeypatch.setattr(f"nems_ethanol.run.ensemble.cluster.{limit}", patience.SECONDS)
    with ExitStack() as stack:

        def start(name, *words):
            (tmp_path / name).mkdir()
            loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *loopback],
                cwd=tmp_path / name,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path / name)},
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        start("scheduler", "scheduler", "--port=0", f"--scheduler-file={card}")
        wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        yield address, [start(name, "worker", address, "--nthreads=2", "--no-nanny") for name in "ab"]


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_is_killed(cluster):
    address, workers = cluster
    results = ensemble(scheduler=address, on_progress=lambda done, _: done and workers[0].kill())
    xr.testing.assert_identical(results, in_one_process())
    assert workers[0].wait() != 0


def test_a_scheduler_that_is_not_there_is_named(command, tmp_path, monkeypatch):
    monkeypatch.setattr("nems_ethanol.run.ensemble.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = command(*OPTIONS, "--scheduler", address, "--out", tmp_path / "out")
    assert outcome.status == 1 and f"No dask scheduler answers at {address}" in outcome.err
    assert command(*OPTIONS, "--scheduler", "nonsense").status == 2
