"""Celery's configuration, and the worker that `ebas worker` runs."""

import gc
import logging
import time
from functools import cache

from celery import Celery, signals

from store import database, leases, schema
from worker.heartbeat import STOP_GRACE_SECONDS
from worker.job import run_job
from worker.settings import Settings

logger = logging.getLogger(__name__)

# Messages outlive an upgrade, so these names are fixed.
QUEUE = "ebas"
TASK = "ebas.solve"
_SHIFT_SECONDS = 1.0


def make_celery(settings: Settings, **transport_options: object) -> Celery:
    # The heartbeat enforces the time limit. Celery's is for a process too stuck to run that thread.
    hard_limit = settings.time_limit_seconds + 2 * STOP_GRACE_SECONDS
    celery = Celery("ebas", set_as_current=False)
    celery.conf.update(
        broker_read_url=settings.broker_url,
        broker_write_url=settings.broker_url,
        broker_transport_options={"visibility_timeout": hard_limit + 60, **transport_options},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        task_time_limit=hard_limit,
        worker_prefetch_multiplier=1,
        worker_pool_start_method="fork",
        # A fit goes on through a broker's restart, since its lease is in the database.
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return celery


def run_worker(settings: Settings, concurrency: int) -> int:
    """Consume jobs until told to stop, and return the exit status."""
    from solver.pipeline import warm_up

    _await_schema(settings)
    logger.info("Loading the solver, which is compiled on first use")
    warm_up()
    gc.freeze()
    # Only the forked children call this, so each has an engine of its own.
    engine = cache(settings.connect)

    def solve() -> None:
        """Several quick jobs for one message, which spreads its cost."""
        until = time.monotonic() + _SHIFT_SECONDS
        try:
            while time.monotonic() < until and (lease := leases.claim_next(engine(), settings.lease_seconds)):
                run_job(engine(), lease, settings)
        except database.UNAVAILABLE as error:
            logger.warning("Cannot use the database: %s", database.reason(error))
            # Or an outage would use up every message at once.
            time.sleep(1)

    celery = make_celery(settings, socket_connect_timeout=5, socket_keepalive=True)
    celery.task(name=TASK, shared=False)(solve)
    # A receiver of this signal stops Celery from replacing our logging.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    worker = celery.Worker(
        concurrency=concurrency, quiet=True, without_gossip=True, without_mingle=True, without_heartbeat=True
    )
    worker.start()
    return int(worker.exitcode or 0)


def _await_schema(settings: Settings) -> None:
    """A worker may well start before the database, or before the API has migrated it."""
    engine = settings.connect()
    reported = None
    while True:
        try:
            if schema.is_current(engine):
                break
            obstacle = "its schema is missing or old; `ebas serve` or `ebas migrate` brings it up to date"
        except database.UNAVAILABLE as error:
            obstacle = database.reason(error)
        if obstacle != reported:
            logger.warning("Waiting for the database: %s", obstacle)
        reported = obstacle
        time.sleep(1)
    engine.dispose()
