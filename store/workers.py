"""Which worker processes are alive. Each says so every few seconds."""

from sqlalchemy import ColumnElement, Engine, delete, func, insert, select, update

from solver.version import VERSION
from store import database
from store.clock import now
from store.tables import workers

REPORT_SECONDS = 4.0
_SILENCE_SECONDS = 3.5 * REPORT_SECONDS


def report(engine: Engine, worker_id: str) -> None:
    with database.briefly(engine) as connection:
        if not connection.execute(
            update(workers).where(workers.c.id == worker_id).values(seen_at=now())
        ).rowcount:
            connection.execute(insert(workers).values(id=worker_id, seen_at=now(), solver_version=VERSION))


def leave(engine: Engine, worker_id: str) -> None:
    with database.briefly(engine) as connection:
        connection.execute(delete(workers).where(workers.c.id == worker_id))


def forget_silent(engine: Engine) -> None:
    with database.briefly(engine) as connection:
        connection.execute(delete(workers).where(workers.c.seen_at < now(-_SILENCE_SECONDS)))


def alive() -> ColumnElement[int]:
    """An SQL expression for their number."""
    is_recent = workers.c.seen_at >= now(-_SILENCE_SECONDS)
    return select(func.count()).where(is_recent, workers.c.solver_version.is_not(None)).scalar_subquery()
