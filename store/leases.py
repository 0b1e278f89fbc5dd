"""What a worker does to a job: claim it, keep it, and end it.

    queued → running → succeeded | failed
       ↑________↓      (released, or its lease ran out)

Every step is one conditional UPDATE, so a message delivered twice, a cancel, or a worker that wakes after
its lease has gone can never end a job twice.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Engine, insert, select, update

from solver.solution import Solution
from store.clock import now
from store.tables import DERIVED_COLUMNS, PARAMETER_COLUMNS, jobs, solution_flags, solutions


@dataclass(frozen=True)
class Lease:
    """The right of one attempt to end a job."""

    seq: int
    job_id: str
    attempt: int
    options: dict[str, Any]


def claim(engine: Engine, job_id: str, seconds: float) -> Lease | None:
    """Take this job, if it is queued."""
    return _claim(engine, jobs.c.id == job_id, seconds)


def claim_next(engine: Engine, seconds: float) -> Lease | None:
    """Take the job that has waited longest, if there is one."""
    waiting = jobs.alias()
    first = select(waiting.c.seq).where(waiting.c.status == "queued").order_by(waiting.c.seq).limit(1)
    return _claim(engine, jobs.c.seq == first.with_for_update(skip_locked=True).scalar_subquery(), seconds)


def renew(engine: Engine, lease: Lease, seconds: float) -> bool:
    """Extend the lease. False means that the job was cancelled, deleted or given to another worker."""
    with engine.begin() as connection:
        return _change(connection, lease, lease_expires_at=now(seconds))


def release(engine: Engine, lease: Lease) -> bool:
    """Put the job back in the queue, with no mark against it."""
    with engine.begin() as connection:
        return _change(connection, lease, status="queued", lease_expires_at=None, published_at=None)


def succeed(engine: Engine, lease: Lease, solution: Solution) -> bool:
    """Store the solution and end the job, in one transaction, if the lease still holds."""
    row = _solution_row(solution) | {"job_seq": lease.seq}
    flags = [{"job_seq": lease.seq, "code": code} for code in {flag.code for flag in solution.flags}]
    with engine.begin() as connection:
        if not _end(connection, lease, status="succeeded"):
            return False
        connection.execute(insert(solutions), row)
        if flags:
            connection.execute(insert(solution_flags), flags)
    return True


def fail(engine: Engine, lease: Lease, code: str, message: str) -> bool:
    """End the job with an error, if the lease still holds."""
    # A message may quote the user's data, and Postgres refuses NUL and lone surrogates.
    storable = message.replace("\0", "\\0").encode(errors="backslashreplace").decode()
    with engine.begin() as connection:
        return _end(connection, lease, status="failed", error_code=code, error_message=storable)


def _claim(engine: Engine, which: ColumnElement[bool], seconds: float) -> Lease | None:
    statement = (
        update(jobs)
        .where(which, jobs.c.status == "queued")
        .values(
            status="running", attempts=jobs.c.attempts + 1, started_at=now(), lease_expires_at=now(seconds)
        )
        .returning(jobs.c.seq, jobs.c.id, jobs.c.attempts, jobs.c.options)
    )
    with engine.begin() as connection:
        row = connection.execute(statement).first()
    return None if row is None else Lease(*row)


def _end(connection: Connection, lease: Lease, **values: object) -> bool:
    return _change(connection, lease, finished_at=now(), lease_expires_at=None, **values)


def _change(connection: Connection, lease: Lease, **values: object) -> bool:
    held = (jobs.c.id == lease.job_id, jobs.c.attempts == lease.attempt, jobs.c.status == "running")
    return connection.execute(update(jobs).where(*held).values(**values)).rowcount == 1


def _solution_row(solution: Solution) -> dict[str, object]:
    document = solution.model_dump(mode="json")
    scalars = document | document["fit"]
    row = {column.name: scalars[column.name] for column in solutions.c if column.name in scalars}
    quantities = document["parameters"] | document["derived"]
    for name in PARAMETER_COLUMNS + DERIVED_COLUMNS:
        quantity = quantities.get(name, {})
        row |= {name: quantity.get("value"), f"{name}_error": quantity.get("error")}
    return row | {"document": document}
