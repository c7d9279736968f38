"""Running batches on a dask.distributed cluster. The job travels over the network, so no disk is shared."""

import importlib.util
import pickle
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.run.ensemble.job import Job, Keep, run_batch
from nems_ethanol.run.ensemble.sampling import INSTALL_EXTRA

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30
_POLL_SECONDS = 0.05


def check_scheduler(address: str) -> None:
    """Refuse an address that cannot be one, without going to it."""
    if importlib.util.find_spec("distributed") is None:
        raise InputError(Problem("A scheduler needs dask.distributed.", INSTALL_EXTRA, "--scheduler"))
    scheme, _, place = address.rpartition("://")
    host, _, port = place.partition("/")[0].rpartition(":")
    if not (
        scheme in ("", "tcp", "tls", "ws", "wss") and host and port.isdecimal() and 0 < int(port) < 2**16
    ):
        mend = "Write it as `dask scheduler` prints it, such as tcp://127.0.0.1:8786."
        raise InputError(Problem(f"'{address}' is not a scheduler's address.", mend, "--scheduler"))


def run_on_cluster(job: Job, batches: Sequence[list[int]], keep: Keep, address: str) -> None:
    if not batches:
        return
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        reason = "" if isinstance(error, OSError) else f" ({error})"
        raise ConnectionError(
            f"No dask scheduler answers at {address}{reason}. Start one with `dask scheduler`, "
            "or leave out --scheduler to use this machine's cores"
        ) from None
    try:
        # As a task, and not as scattered data, the job is made again if the workers that held it die.
        shared = client.submit(pickle.loads, pickle.dumps(job), pure=False)
        _gather(client, client.map(run_batch, [shared] * len(batches), batches, pure=False), keep, address)
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)


def _gather(client: Any, pending: list[Any], keep: Keep, address: str) -> None:
    """Poll, because dask would wait for ever on a cluster that has no workers."""
    last_sign = time.monotonic()
    while pending:
        time.sleep(_POLL_SECONDS)
        # Finished batches are kept before any failure is raised.
        for future in sorted((each for each in pending if each.done()), key=lambda f: f.status != "finished"):
            if (batch := _fetch(future, address)) is not None:
                keep(batch)
                pending.remove(future)
                future.release()
                last_sign = time.monotonic()
        if client.status != "running":
            raise ConnectionError(f"The scheduler at {address} has gone")
        if time.monotonic() - last_sign > WORKERLESS_SECONDS:
            if not client.nthreads():
                raise ConnectionError(
                    f"The scheduler at {address} has no workers. Start some with `dask worker {address}`"
                )
            last_sign = time.monotonic()


def _fetch(future: Any, address: str) -> Any:
    """The batch, or None if its worker has just died and dask is making it again."""
    try:
        return future.result(timeout=CONNECT_SECONDS)
    except TimeoutError:
        return None
    except Exception as error:
        if future.cancelled():
            raise ConnectionError(f"The scheduler at {address} has gone, or has cancelled the work") from None
        reason = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        raise ConnectionError(
            f"The cluster at {address} could not run a batch ({reason}). "
            "The scheduler and every worker need the same releases of nems-ethanol and dask as this machine"
        ) from None
