"""A local worker. It reads a job and then lists of draws from its input, and writes a batch for each."""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress

from nems_ethanol.run.own_process import start_quickly


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends its workers.
    # Anything that a library prints must stay out of the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    start_quickly()
    from nems_ethanol.run.ensemble.job import run_batch

    # The pipes close however the parent ends, so no worker outlives it.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), answers:
        job = pickle.load(sys.stdin.buffer)
        while True:
            pickle.dump(run_batch(job, pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
            gc.collect(0)  # Each Pyomo model that was compiled meanwhile is left as garbage.


if __name__ == "__main__":
    main()
