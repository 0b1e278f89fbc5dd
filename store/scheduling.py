"""Which waiting job runs next.

Between API keys, a free worker goes to the key with the fewest jobs running, and among equals to the one that
has gone longest without a start. So a key with slow jobs cannot come to hold every worker.

Within a key, jobs sent alone go first. The rest go round robin: each job is given a turn as it arrives,
counted from the key's present turn, and the lowest turn runs first.
"""

from typing import Any

from sqlalchemy import ColumnElement, Connection, FromClause, Select, func, select

from store.tables import SINGLE_AND_WAITING, jobs

URGENT, BULK = 0, 1
# A key that has this many single jobs waiting is sending a survey, and further ones take turns as a batch.
_MOST_URGENT = 20


def place_of_job(connection: Connection, owner: str) -> tuple[int, int]:
    """The priority and the turn of a job that is sent alone."""
    urgent = select(func.count()).where(*_waiting(owner, URGENT))
    if connection.execute(urgent).scalar_one() < _MOST_URGENT:
        return URGENT, 0
    last = select(func.max(jobs.c.turn)).where(jobs.c.owner == owner, SINGLE_AND_WAITING)
    return BULK, max(next_turn(connection, owner), (connection.scalar(last) or 0) + 1)


def next_turn(connection: Connection, owner: str) -> int:
    """That of a new batch's first job. It follows the present turn, or a stream of small batches could keep
    a large one from ever moving.
    """
    present = select(jobs.c.turn).where(*_waiting(owner, BULK)).order_by(jobs.c.turn).limit(1)
    return (connection.scalar(present) or 0) + 1


def next_job() -> ColumnElement[int]:
    """An SQL expression that locks the next job and gives its `seq`; null if none waits."""
    queue = jobs.alias()
    waiting = in_queue_order(queue, queue.c.seq)
    # The second is evaluated only if others have locked all of that key's jobs.
    choices = (waiting.where(queue.c.owner == _next_owner().scalar_subquery()), waiting)
    return func.coalesce(
        *(choice.limit(1).with_for_update(skip_locked=True).scalar_subquery() for choice in choices)
    )


def in_queue_order(queue: FromClause, column: ColumnElement[Any]) -> Select[Any]:
    """A column of the waiting jobs, from `jobs` or an alias of it. Only the queue's index has this order, so
    even with stale statistics Postgres does not look for them among all the jobs that have ended.
    """
    order = (queue.c.owner, queue.c.priority, queue.c.turn, queue.c.seq)
    return select(column).where(queue.c.status == "queued").order_by(*order)


def _next_owner() -> Select[str]:
    queue, theirs = jobs.alias(), jobs.alias()
    # It steps through the index from one key to the next, where DISTINCT would read every waiting job.
    first = in_queue_order(queue, queue.c.owner).limit(1)
    owners = select(first.scalar_subquery().label("owner")).cte("owners", recursive=True)
    owners = owners.union_all(
        select(first.where(queue.c.owner > owners.c.owner).scalar_subquery()).where(
            owners.c.owner.is_not(None)
        )
    )
    is_theirs = theirs.c.owner == owners.c.owner
    running = select(func.count()).where(is_theirs, theirs.c.status == "running")
    last_start = select(func.max(theirs.c.started_at)).where(is_theirs)
    return (
        select(owners.c.owner)
        .where(owners.c.owner.is_not(None))
        .order_by(running.scalar_subquery(), last_start.scalar_subquery().asc().nulls_first())
        .limit(1)
    )


def _waiting(owner: str, priority: int) -> tuple[ColumnElement[bool], ...]:
    return jobs.c.status == "queued", jobs.c.owner == owner, jobs.c.priority == priority
