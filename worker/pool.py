"""The embedded service's pool: one process loads the solver, forks the workers, and replaces any that die.

`worker.local` runs this module, with the API's process id as its argument.
"""

import logging
import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.process import BaseProcess

from worker.job import load_solver
from worker.logs import log_to_stderr
from worker.loop import work
from worker.settings import Settings
from worker.signals import StopRequest

logger = logging.getLogger(__name__)

# For a process to hand back its job and exit.
STOP_SECONDS = 5.0
_WATCH_SECONDS, _RESTART_SECONDS = 0.2, 1.0


def _supervise(target: Callable[[], None], processes: int, stop: StopRequest) -> None:
    """Keep so many processes running `target` until asked to stop."""
    children = [_fork(target) for _ in range(processes)]
    while not stop.is_made():
        for slot, child in enumerate(children):
            if not child.is_alive() and not stop.is_made():
                logger.error("Worker %s exited with status %s; starting another", child.pid, child.exitcode)
                children[slot] = _fork(target)
                # Or one that cannot start would spin.
                time.sleep(_RESTART_SECONDS)
        time.sleep(_WATCH_SECONDS)
    for child in children:
        child.terminate()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.join(max(0.0, deadline - time.monotonic()))
        child.kill()


def _fork(target: Callable[[], None]) -> BaseProcess:
    child = multiprocessing.get_context("fork").Process(target=target)
    child.start()
    return child


def _serve_locally(settings: Settings, api_pid: int) -> None:
    load_solver()
    stop = StopRequest(api_pid)
    logger.info("%d local workers are ready", settings.workers)
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), b"ready\n")
    # The API's pipe is standard input, which multiprocessing takes from a child.
    _supervise(partial(work, settings, os.getpid(), os.dup(sys.stdin.fileno())), settings.workers, stop)


if __name__ == "__main__":
    log_to_stderr()
    _serve_locally(Settings(), int(sys.argv[1]))
