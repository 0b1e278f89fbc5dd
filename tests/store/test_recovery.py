import pytest
from sqlalchemy import update

from store import jobs, leases, recovery, tables
from store.clock import now
from tests.support.samples import new_job


@pytest.fixture
def backlog(engine):
    """Five jobs that were published an hour ago."""
    ids = [jobs.create(engine, new_job()).id for _ in range(5)]
    with engine.begin() as connection:
        connection.execute(update(tables.jobs).values(published_at=now(-3600)))
    return ids


def take(engine, messages, limit=100):
    return recovery.take_unpublished(engine, lambda: messages, grace=600, limit=limit)


def test_a_backlog_that_merely_waits_is_not_published_again(engine, backlog):
    assert take(engine, messages=5) == []


def test_the_oldest_make_up_a_shortfall(engine, backlog):
    assert take(engine, messages=3) == backlog[:2]


def test_an_emptied_broker_is_refilled_in_steps(engine, backlog):
    assert take(engine, messages=0, limit=3) == backlog[:3]
    assert take(engine, messages=3, limit=3) == backlog[3:]
    assert take(engine, messages=5) == []


def test_a_message_on_its_way_is_not_lost(engine):
    jobs.create(engine, new_job())
    assert take(engine, messages=0) == []


def test_a_failed_publish_and_a_requeued_job_are_taken_once(engine, backlog):
    recovery.mark_unpublished(engine, [backlog[4]])
    leases.claim(engine, backlog[1], -1)
    recovery.expire_leases(engine)
    assert take(engine, messages=3) == [backlog[1], backlog[4]]
    assert take(engine, messages=5) == []
