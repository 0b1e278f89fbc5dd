"""What a client does to jobs: create, read, list, cancel and delete."""

from collections.abc import Collection, Iterator
from typing import Any
from uuid import uuid4

from sqlalchemy import ColumnElement, Engine, RowMapping, delete, insert, select, update

from solver.lightcurve import Lightcurve
from store import points
from store.clock import now
from store.records import UNFINISHED, Job, JobFilter, NewJob, Upload
from store.tables import job_data, jobs, solution_flags, solutions

_JOBS = select(jobs, solutions.c.document).outerjoin_from(jobs, solutions)


def create(engine: Engine, new: NewJob) -> Job:
    """Commit a queued job with its data. The caller publishes its id next."""
    stored_points = points.encode(new.lightcurve)
    job = insert(jobs).values(
        id=str(uuid4()),
        name=new.name,
        status="queued",
        options=new.options.model_dump(mode="json", exclude_unset=True),
        attempts=0,
        lost_attempts=0,
        created_at=now(),
        published_at=now(),
    )
    with engine.begin() as connection:
        row = connection.execute(job.returning(jobs)).mappings().one()
        connection.execute(
            insert(job_data).values(
                job_seq=row["seq"],
                source=new.upload.source,
                filename=new.upload.filename,
                upload=new.upload.content,
                points=stored_points,
            )
        )
    return _job(row)


def get(engine: Engine, job_id: str) -> Job | None:
    with engine.connect() as connection:
        row = connection.execute(_JOBS.where(jobs.c.id == job_id)).mappings().first()
    return None if row is None else _job(row)


def page(engine: Engine, wanted: JobFilter, limit: int, before: int | None) -> tuple[list[Job], int | None]:
    """Matching jobs, newest first, and the `before` of the next page if there is one."""
    # Ordering by the filtered table's own copy of the key lets one index both select and sort.
    query, key = _JOBS, jobs.c.seq if wanted.verdict is None else solutions.c.job_seq
    if wanted.flag is not None:
        key = solution_flags.c.job_seq
        query = query.join(solution_flags, key == jobs.c.seq).where(solution_flags.c.code == wanted.flag)
    query = query.where(*_conditions(wanted)).order_by(key.desc()).limit(limit + 1)
    if before is not None:
        query = query.where(key < before)
    with engine.connect() as connection:
        rows = connection.execute(query).mappings().all()
    return [_job(row) for row in rows[:limit]], rows[limit - 1]["seq"] if len(rows) > limit else None


def unfinished(engine: Engine, job_ids: Collection[str]) -> set[str]:
    """Those of these jobs that are queued or running."""
    # The status is tested here, lest the planner scan a long backlog by its index.
    query = select(jobs.c.id, jobs.c.status).where(jobs.c.id.in_(job_ids))
    with engine.connect() as connection:
        return {row.id for row in connection.execute(query) if row.status in UNFINISHED}


def lightcurve(engine: Engine, job_id: str) -> Lightcurve | None:
    row = _data(engine, job_id, job_data.c.points)
    return None if row is None else points.decode(row["points"])


def upload(engine: Engine, job_id: str) -> Upload | None:
    row = _data(engine, job_id, job_data.c.source, job_data.c.filename, job_data.c.upload)
    return None if row is None else Upload(row["source"], row["filename"], row["upload"])


def cancel(engine: Engine, job_id: str) -> None:
    """Cancel the job unless it has ended. Its worker finds out when it next renews the lease."""
    with engine.begin() as connection:
        connection.execute(
            update(jobs)
            .where(jobs.c.id == job_id, jobs.c.status.in_(UNFINISHED))
            .values(status="cancelled", finished_at=now(), lease_expires_at=None)
        )


def remove(engine: Engine, job_id: str) -> bool:
    """Delete the job with its data and solution, and say whether there was one."""
    with engine.begin() as connection:
        return connection.execute(delete(jobs).where(jobs.c.id == job_id)).rowcount == 1


def _data(engine: Engine, job_id: str, *columns: ColumnElement[Any]) -> RowMapping | None:
    query = select(*columns).join_from(jobs, job_data).where(jobs.c.id == job_id)
    with engine.connect() as connection:
        return connection.execute(query).mappings().first()


def _conditions(wanted: JobFilter) -> Iterator[ColumnElement[bool]]:
    for column in (jobs.c.status, jobs.c.name, jobs.c.batch_id, solutions.c.verdict):
        if (value := getattr(wanted, column.name)) is not None:
            yield column == value
    for column in (solutions.c.alarm, solutions.c.period):
        if (low := getattr(wanted, f"{column.name}_min")) is not None:
            yield column >= low
        if (high := getattr(wanted, f"{column.name}_max")) is not None:
            yield column <= high


def _job(row: RowMapping) -> Job:
    error = {"code": row["error_code"], "message": row["error_message"]} if row["error_code"] else None
    return Job.model_validate({**row, "error": error, "solution": row.get("document")})
