"""The API's side of Redis: publishing job ids, and replacing those that were lost."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from kombu import Connection
from sqlalchemy import Engine

from store import database, recovery
from worker.celery_app import QUEUE, TASK, make_celery
from worker.settings import Settings

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 1.0
_MESSAGES_PER_SWEEP = 500


class BrokerUnavailableError(Exception):
    """Redis refused, or did not answer in time."""


class BrokerDispatcher:
    def __init__(self, settings: Settings, engine: Engine) -> None:
        self._engine = engine
        self._grace = settings.sweep_seconds
        # Without these, publishing to a frozen Redis blocks for ever.
        self._celery = make_celery(
            settings, socket_timeout=_TIMEOUT_SECONDS, socket_connect_timeout=_TIMEOUT_SECONDS, max_retries=0
        )
        self._lock = threading.Lock()
        self._connection: Connection | None = None
        self._failure = ""
        self._failed_at = -float("inf")

    def start(self) -> None:
        """Nothing to start: the workers are separate, and the connection opens on first use."""

    def stop(self) -> None:
        with self._lock:
            self._disconnect()

    def publish(self, job_id: str) -> None:
        # The job is committed, so its client must hear of it. The sweep finds an unmarked one by counting.
        with suppress(*database.UNAVAILABLE):
            self._publish_all([job_id])

    def recover(self) -> None:
        with suppress(BrokerUnavailableError):
            missing = recovery.take_unpublished(
                self._engine, self.count_messages, self._grace, _MESSAGES_PER_SWEEP
            )
            if missing:
                logger.info("Publishing %d queued jobs that had no message", len(missing))
                self._publish_all(missing)

    def problem(self) -> str | None:
        try:
            self.count_messages()
        except BrokerUnavailableError as error:
            return f"The broker cannot be reached: {error}"
        return None

    def count_messages(self) -> int:
        with self._connected() as connection:
            return int(connection.default_channel.queue_declare(QUEUE).message_count)

    def _publish_all(self, job_ids: Sequence[str]) -> None:
        for sent, job_id in enumerate(job_ids):
            try:
                with self._connected() as connection:
                    self._celery.send_task(
                        TASK, [job_id], connection=connection, retry=False, ignore_result=True
                    )
            except BrokerUnavailableError:
                recovery.mark_unpublished(self._engine, job_ids[sent:])
                return

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        with self._lock:
            # Fail at once just after a failure, or every waiting request would sit out a timeout in turn.
            if time.monotonic() < self._failed_at + _TIMEOUT_SECONDS:
                raise BrokerUnavailableError(self._failure)
            try:
                if self._connection is None:
                    self._connection = self._celery.connection_for_write()
                yield self._connection
            except Exception as error:  # Kombu, redis-py and the socket each raise their own kinds.
                self._disconnect()
                self._failure, self._failed_at = str(error), time.monotonic()
                logger.warning("The broker cannot be reached: %s", error)
                raise BrokerUnavailableError(self._failure) from error

    def _disconnect(self) -> None:
        if self._connection is not None:
            # Unlike `close`, this says no farewell to a server that may not answer.
            self._connection.collect()
            self._connection = None
