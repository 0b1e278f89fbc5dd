"""Jobs whose worker has gone."""

from sqlalchemy import Engine, select, update

from store import database
from store.clock import now
from store.tables import jobs

MAX_LOST_ATTEMPTS = 3

_others = jobs.alias()
_LAPSED = select(_others.c.seq).where(_others.c.status == "running", _others.c.lease_expires_at < now())


def has_lapsed(engine: Engine) -> bool:
    """Whether any lease has run out."""
    with database.briefly(engine) as connection:
        return bool(connection.scalar(select(_LAPSED.exists())))


def expire_leases(engine: Engine, *, counts_as_lost: bool = True) -> dict[str, str]:
    """Requeue each job whose lease ran out, or fail it the third time that this counts as a lost worker.
    Returns their new states by id.
    """
    expired = (
        update(jobs)
        # A job whose worker went silent while storing it stays locked for a while.
        .where(jobs.c.seq.in_(_LAPSED.with_for_update(skip_locked=True)))
        .values(lost_attempts=jobs.c.lost_attempts + int(counts_as_lost), lease_expires_at=None)
        .returning(jobs.c.id, jobs.c.status)
    )
    last_chance = jobs.c.lost_attempts + int(counts_as_lost) >= MAX_LOST_ATTEMPTS
    give_up = expired.where(last_chance).values(
        status="failed",
        finished_at=now(),
        error_code="worker_lost",
        error_message=f"The worker died or stopped answering in each of {MAX_LOST_ATTEMPTS} attempts. "
        "It may have run out of memory; the worker's log may say more.",
    )
    requeue = expired.where(~last_chance).values(status="queued")
    with database.briefly(engine) as connection:
        return {row.id: row.status for step in (give_up, requeue) for row in connection.execute(step).all()}
