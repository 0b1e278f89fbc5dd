"""The sweep, which runs in each API process: it recovers stalled jobs, and removes expired ones."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Engine

from store import database, disk, recovery, upkeep, workers
from worker.dispatch import Dispatcher
from worker.logs import log_job
from worker.settings import Settings

logger = logging.getLogger(__name__)


@contextmanager
def sweeping(engine: Engine, dispatcher: Dispatcher, settings: Settings) -> Iterator[None]:
    """Sweep in a thread, at once and then every few seconds."""
    sweep, done = Sweep(engine, dispatcher, settings), threading.Event()

    def repeat() -> None:
        while not done.is_set():
            sweep.run()
            done.wait(settings.sweep_seconds)

    thread = threading.Thread(target=repeat, name="sweep", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Sweep:
    def __init__(self, engine: Engine, dispatcher: Dispatcher, settings: Settings) -> None:
        self._engine, self._dispatcher, self._settings = engine, dispatcher, settings
        self._outage_seen_at = -math.inf

    def run(self) -> None:
        # Apart, since removing jobs is what makes room on a disk that is too full for the other steps.
        for step in (self._expire_leases, self._dispatcher.recover, self._remove_expired):
            try:
                step()
            except database.UNAVAILABLE as error:
                self._outage_seen_at = time.monotonic()
                logger.warning("The sweep cannot use the database: %s", database.reason(error))
            except Exception:
                # If this thread died, no stalled job would ever be recovered.
                logger.exception("The sweep met a bug")

    def _expire_leases(self) -> None:
        """A lease that ran out while the database took no writes says nothing against its job."""
        if not recovery.has_lapsed(self._engine):
            return
        if disk.is_full(self._engine):
            self._outage_seen_at = time.monotonic()
        is_lost = time.monotonic() > self._outage_seen_at + 2 * self._settings.lease_seconds
        cause = "lost its worker" if is_lost else "lost its lease in an outage of the database"
        for job_id, status in recovery.expire_leases(self._engine, counts_as_lost=is_lost).items():
            log_job(logger, job_id, f"{cause}, and is now {status}", logging.WARNING)

    def _remove_expired(self) -> None:
        days = self._settings.retention_days
        if days is not None and (removed := upkeep.remove_expired(self._engine, days)):
            logger.info("Removed %d jobs that ended over %g days ago", removed, days)
        workers.forget_silent(self._engine)
