"""Sending Celery its messages.

A message names no job. Its task claims whichever is next in the database, so order and fairness stay in SQL,
and a message that is lost or comes twice does no harm.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from kombu import Connection
from sqlalchemy import Engine

from store import upkeep
from worker.celery_config import QUEUE, TASK, describe_failure, make_celery
from worker.settings import Settings

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 1.0
# Tasks send more as they end. With no worker to take them, messages would otherwise fill Redis.
MOST_MESSAGES = 64


class BrokerUnavailableError(Exception):
    """Redis refused, or did not answer in time."""


class BrokerDispatcher:
    def __init__(self, settings: Settings, engine: Engine) -> None:
        self._engine = engine
        # A request may be waiting, so these are shorter than a worker's own.
        self._celery = make_celery(
            lambda: settings,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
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

    def announce(self, jobs: int) -> None:
        with suppress(BrokerUnavailableError):
            self._send(min(jobs, MOST_MESSAGES - self.count_messages()))

    def recover(self) -> None:
        self.refill()

    def refill(self) -> bool:
        """See that each waiting job has a message, up to the limit. False if the broker is away."""
        try:
            if waiting := upkeep.count_waiting(self._engine, MOST_MESSAGES):
                self._send(waiting - self.count_messages())
        except BrokerUnavailableError:
            return False
        return True

    def problem(self) -> str | None:
        try:
            with self._connected() as connection:
                # A write, since a Redis that is full or read-only still answers.
                connection.default_channel.client.set(f"{QUEUE}.ready", "", ex=1)
        except BrokerUnavailableError as error:
            return f"The broker cannot be reached, or takes no messages: {error}"
        return None

    def count_messages(self) -> int:
        with self._connected() as connection:
            return int(connection.default_channel.queue_declare(QUEUE).message_count)

    def _send(self, count: int) -> None:
        for _ in range(count):
            with self._connected() as connection:
                self._celery.send_task(TASK, connection=connection, retry=False, ignore_result=True)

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
                self._failure = ""
            except Exception as error:  # Kombu, redis-py and the socket each raise their own kinds.
                self._disconnect()
                was_failing = bool(self._failure)
                self._failure, self._failed_at = describe_failure(error), time.monotonic()
                if not was_failing:
                    logger.warning("The broker cannot be used: %s", self._failure)
                raise BrokerUnavailableError(self._failure) from error

    def _disconnect(self) -> None:
        if self._connection is not None:
            # Unlike `close`, this says no farewell to a server that may not answer.
            self._connection.collect()
            self._connection = None
