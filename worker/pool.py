"""The embedded service's workers: one process loads the solver, forks them, and replaces any that die.

`worker.local` runs this module, with the API's process id as its argument.
"""

import gc
import logging
import multiprocessing
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess

from store import database, leases
from worker.job import run_job
from worker.logs import log_to_stderr
from worker.settings import Settings

logger = logging.getLogger(__name__)

STOP_SECONDS = 5.0
_BELL = 0  # standard input
_IDLE_SECONDS = 0.5
_WATCH_SECONDS = 0.2


def supervise(settings: Settings, api_pid: int) -> None:
    from solver.pipeline import warm_up

    warm_up()
    gc.freeze()
    stopping = _stop_condition(api_pid)
    workers = [_start_worker(settings) for _ in range(settings.workers)]
    logger.info("%d local workers are ready", len(workers))
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), b"ready\n")
    while not stopping():
        for slot, worker in enumerate(workers):
            if not worker.is_alive():
                logger.error("Worker %s exited with status %s; starting another", worker.pid, worker.exitcode)
                workers[slot] = _start_worker(settings)
        time.sleep(_WATCH_SECONDS)
    for worker in workers:
        worker.terminate()
    deadline = time.monotonic() + STOP_SECONDS
    for worker in workers:
        worker.join(max(0.0, deadline - time.monotonic()))
        worker.kill()


def _start_worker(settings: Settings) -> BaseProcess:
    worker = multiprocessing.get_context("fork").Process(target=_work, args=(settings, os.getpid()))
    worker.start()
    return worker


def _work(settings: Settings, supervisor_pid: int) -> None:
    stopping = _stop_condition(supervisor_pid)
    engine = settings.connect()
    while not stopping():
        try:
            if lease := leases.claim_next(engine, settings.lease_seconds):
                run_job(engine, lease, settings, stopping)
                continue
        except database.UNAVAILABLE as error:
            logger.warning("Cannot use the database: %s", database.reason(error))
            time.sleep(1)
        if select.select([_BELL], [], [], _IDLE_SECONDS)[0]:
            with suppress(BlockingIOError):  # Another worker answered first.
                if not os.read(_BELL, 1):  # The API has gone.
                    time.sleep(_WATCH_SECONDS)
    engine.dispose()


def _stop_condition(parent_pid: int) -> Callable[[], bool]:
    """True after SIGTERM, or once the parent has gone, so that even `kill -9` leaves no orphans."""
    received: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _frame: received.append(number))
    return lambda: bool(received) or os.getppid() != parent_pid


if __name__ == "__main__":
    log_to_stderr()
    supervise(Settings(), int(sys.argv[1]))
