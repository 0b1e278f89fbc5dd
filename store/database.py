"""Connecting to SQLite or Postgres. Make one engine a process, and after any fork."""

import math
import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

# What a query raises when the database is down, locked, read-only or overloaded; trying later may help.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)

_SQLITE_BUSY_SECONDS = 30
_POSTGRES_DEFAULTS = {"connect_timeout": "3", "keepalives_idle": "30", "application_name": "ebas"}
# Without this, a SQL_ASCII database hands back bytes for text.
_POSTGRES_DEFAULTS["client_encoding"] = "utf8"
# A client that goes silent within a transaction would keep its locks, and so its job, until TCP noticed.
_END_IF_IDLE = "SET LOCAL idle_in_transaction_session_timeout = '15s'"


def parse_url(text: str) -> URL:
    """The URL with the driver that EBAS ships. Raises ValueError, which never quotes a password."""
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise ValueError("it is not a URL such as postgresql://user:password@host/database") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    if backend != "sqlite":
        raise ValueError(f"use postgresql:// or sqlite:///, not {backend}://")
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file, which the API and its workers share")
    return url.set(drivername="sqlite")


def connect(url: URL) -> Engine:
    """An engine, which opens its connections when they are first needed."""
    if url.get_backend_name() == "postgresql":
        from store import postgres  # The embedded service need not load its driver.

        return postgres.connect(url)
    Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS}, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


@contextmanager
def writing(engine: Engine, *, may_be_slow: bool = False) -> Iterator[Connection]:
    """A transaction. With `may_be_slow`, the server may work in silence for any time."""
    with engine.begin() as connection, ExitStack() as stack:
        if engine.dialect.name == "postgresql":
            from store.postgres import patience_of

            connection.exec_driver_sql(_END_IF_IDLE)
            if may_be_slow:
                stack.enter_context(patience_of(connection.connection.dbapi_connection, math.inf))
        else:
            # SQLite has no row locks. With its one lock taken first, what is read still holds at the write.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        yield connection


@contextmanager
def singly(engine: Engine) -> Iterator[Connection]:
    """For statements that each stand alone. They hold no lock, and need no round trip to begin or end."""
    if engine.dialect.name != "postgresql":
        with engine.begin() as connection:
            yield connection
        return
    with engine.connect() as connection:
        yield connection.execution_options(isolation_level="AUTOCOMMIT")


@contextmanager
def briefly(engine: Engine) -> Iterator[Connection]:
    """As `singly`, for quick statements, which soon give up on a silent server."""
    with singly(engine) as connection:
        if engine.dialect.name != "postgresql":
            yield connection
            return
        from store.postgres import BRIEF, patience_of

        with patience_of(connection.connection.dbapi_connection, BRIEF):
            yield connection


def is_read_only(connection: Connection) -> bool:
    if connection.dialect.name != "postgresql":
        return not os.access(str(connection.engine.url.database), os.W_OK)
    if connection.exec_driver_sql("SHOW transaction_read_only").scalar() != "on":
        return False
    # A new connection may reach a server that takes writes.
    connection.invalidate()
    return True


def stop_waiting() -> None:
    """For a process that is about to exit."""
    if postgres := sys.modules.get("store.postgres"):
        postgres.stop_waiting()


def reason(error: Exception) -> str:
    """The first line of the driver's own message, without the SQL."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # SQLite does not wait for the lock when two processes switch a new file to WAL at once.
    deadline = time.monotonic() + _SQLITE_BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
        else:
            return
