"""The sweep, which runs in each API process and recovers stalled jobs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Engine

from store import database, recovery
from worker.dispatch import Dispatcher

logger = logging.getLogger(__name__)


@contextmanager
def sweeping(engine: Engine, dispatcher: Dispatcher, interval: float) -> Iterator[None]:
    """Sweep in a thread, at once and then every `interval` seconds."""
    done = threading.Event()

    def repeat() -> None:
        while not done.is_set():
            _sweep(engine, dispatcher)
            done.wait(interval)

    thread = threading.Thread(target=repeat, name="sweep", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _sweep(engine: Engine, dispatcher: Dispatcher) -> None:
    try:
        for job_id, status in recovery.expire_leases(engine).items():
            logger.warning("Job %s lost its worker, and is now %s", job_id, status)
        dispatcher.recover()
    except database.UNAVAILABLE as error:
        logger.warning("The sweep cannot use the database: %s", database.reason(error))
    except Exception:
        # If this thread died, no stalled job would ever be recovered.
        logger.exception("The sweep met a bug")
