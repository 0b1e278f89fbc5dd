"""Connecting to SQLite or Postgres. Make one engine a process, and after any fork."""

import sqlite3
import time
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url

# What a query raises when the database is down, locked or overloaded; trying later may help.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)

_SQLITE_BUSY_SECONDS = 30
_POSTGRES_DEFAULTS = {"connect_timeout": "3", "keepalives_idle": "30", "application_name": "ebas"}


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
        return create_engine(
            url, pool_size=10, max_overflow=10, pool_timeout=10, pool_pre_ping=True, hide_parameters=True
        )
    Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS}, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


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
