"""Whether the database's disk is full.

Small writes go on succeeding on a full disk, in the free parts of pages, so only a new file can tell.
"""

import errno
import os
import sqlite3
import tempfile
from pathlib import Path

from sqlalchemy import Engine, exc

from store import database

_TRIAL_BYTES = 2**19
_TRIAL_ROW_BYTES = 1024  # Postgres would compress longer rows.
_DISK_FULL = "53100"


def is_full_error(error: BaseException) -> bool:
    """Whether a statement or a write failed for want of room."""
    cause = getattr(error, "orig", error)
    return (
        getattr(cause, "sqlstate", None) == _DISK_FULL
        or getattr(cause, "sqlite_errorcode", None) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)
        or getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
    )


def is_full(engine: Engine) -> bool:
    """By writing half a megabyte beside the tables. Raises as any query does if the database is away."""
    try:
        (_try_postgres if engine.dialect.name == "postgresql" else _try_sqlite)(engine)
    except (exc.DBAPIError, OSError) as error:
        if isinstance(error, database.UNAVAILABLE) and not is_full_error(error):
            raise
        # If it may not make temporary files, the trial tells nothing.
        return is_full_error(error)
    return False


def _try_postgres(engine: Engine) -> None:
    # The rows of a temporary table stay out of the write-ahead log, and so out of replicas and back-ups.
    with database.briefly(engine) as connection:
        connection.exec_driver_sql(
            f"CREATE TEMPORARY TABLE disk_trial ON COMMIT DROP AS SELECT repeat('x', {_TRIAL_ROW_BYTES}) "
            f"FROM generate_series(1, {_TRIAL_BYTES // _TRIAL_ROW_BYTES})"
        )


def _try_sqlite(engine: Engine) -> None:
    with tempfile.TemporaryFile(dir=Path(str(engine.url.database)).parent) as file:
        file.write(os.urandom(_TRIAL_BYTES))
