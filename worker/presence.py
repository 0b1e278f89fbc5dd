"""The thread by which a worker process tells the database that it is alive, and watches the schema."""

import logging
import os
import socket
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from sqlalchemy import Engine

from store import database, schema, workers

logger = logging.getLogger(__name__)


@contextmanager
def reporting(
    engine: Engine,
    after_report: Callable[[], None] = lambda: None,
    when_outdated: Callable[[], None] = lambda: None,
) -> Iterator[None]:
    """Report every few seconds. If a later release migrates the database, call `when_outdated` and stop."""
    name, done = f"{socket.gethostname()}:{os.getpid()}:{uuid.uuid4().hex[:8]}", threading.Event()

    def repeat() -> None:
        while not done.is_set():
            try:
                if schema.is_current(engine):
                    workers.report(engine, name)
                    after_report()
            except schema.SchemaError as error:
                logger.error("This worker takes no more jobs. %s", error)
                when_outdated()
                break
            except (*database.UNAVAILABLE, MemoryError):
                pass  # The main thread logs an outage; and memory is limited while it reads a file.
            done.wait(workers.REPORT_SECONDS)
        with suppress(*database.UNAVAILABLE):
            workers.leave(engine, name)

    thread = threading.Thread(target=repeat, name="report", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(2)
