"""The sweep's queries: jobs whose worker has gone, and jobs whose message has."""

from collections.abc import Callable, Collection
from datetime import timedelta

from sqlalchemy import Engine, func, or_, select, update

from store.clock import now
from store.tables import jobs

MAX_LOST_ATTEMPTS = 3


def expire_leases(engine: Engine) -> dict[str, str]:
    """Requeue each job whose lease ran out, or fail it the third time. Returns their new states by id."""
    expired = (
        update(jobs)
        .where(jobs.c.status == "running", jobs.c.lease_expires_at < now())
        .values(lost_attempts=jobs.c.lost_attempts + 1, lease_expires_at=None)
        .returning(jobs.c.id, jobs.c.status)
    )
    last_chance = jobs.c.lost_attempts >= MAX_LOST_ATTEMPTS - 1
    give_up = expired.where(last_chance).values(
        status="failed",
        finished_at=now(),
        error_code="worker_lost",
        error_message=f"The worker died or stopped answering in each of {MAX_LOST_ATTEMPTS} attempts. "
        "It may have run out of memory; the worker's log may say more.",
    )
    requeue = expired.where(~last_chance).values(status="queued", published_at=None)
    with engine.begin() as connection:
        return {row.id: row.status for step in (give_up, requeue) for row in connection.execute(step).all()}


def take_unpublished(
    engine: Engine, count_messages: Callable[[], int], grace: float, limit: int
) -> list[str]:
    """Queued jobs for which the broker holds no message, now marked as published.

    The broker is first in, first out. So if it holds fewer messages than there are queued jobs, the
    missing ones are those published longest ago, and a backlog that is merely long misses none.
    `grace` is the time that a message may take from the commit to the broker.
    """
    with engine.connect() as connection:
        # In this order, jobs that arrive or start meanwhile can only make the shortfall look smaller.
        as_of = connection.execute(select(now())).scalar_one()
    messages = count_messages()
    queued = select(jobs.c.id).where(jobs.c.status == "queued")
    with engine.connect() as connection:
        published = queued.where(jobs.c.published_at < as_of).with_only_columns(func.count(jobs.c.id))
        shortfall = connection.execute(published).scalar_one() - messages
        never_sent = queued.where(jobs.c.published_at.is_(None)).order_by(jobs.c.seq).limit(limit)
        missing = list(connection.scalars(never_sent))
        overdue = jobs.c.published_at < as_of - timedelta(seconds=grace)
        if shortfall > 0:
            oldest = queued.where(overdue).order_by(jobs.c.published_at, jobs.c.seq)
            missing += connection.scalars(oldest.limit(min(shortfall, limit - len(missing))))
    if not missing:
        return []
    # Conditional, so that two sweeps at once share the jobs between them.
    mark = update(jobs).where(jobs.c.id.in_(missing), or_(jobs.c.published_at.is_(None), overdue))
    with engine.begin() as connection:
        taken = set(connection.scalars(mark.values(published_at=now()).returning(jobs.c.id)))
    return [job_id for job_id in missing if job_id in taken]


def mark_unpublished(engine: Engine, job_ids: Collection[str]) -> None:
    """Record that the broker did not take these jobs' messages."""
    with engine.begin() as connection:
        connection.execute(update(jobs).where(jobs.c.id.in_(job_ids)).values(published_at=None))
