"""How the workers are shared between keys, and between one key's batches."""

import time

from sqlalchemy import select

from store import database, intake, jobs, leases, tables
from store.records import Sender
from tests.support.samples import new_job


def add_batch(engine, owner, name, size):
    intake.add_batch(engine, name, (new_job(name) for _ in range(size)), size, Sender(owner), 1000)


def add_job(engine, owner, name):
    intake.add_job(engine, new_job(name), Sender(owner), 1000)


def claim(engine):
    """The lease, and the job's name."""
    time.sleep(0.002)  # SQLite's clock counts milliseconds.
    lease = leases.claim_next(engine, 60)
    with engine.connect() as connection:
        return lease, connection.scalar(select(tables.jobs.c.name).where(tables.jobs.c.seq == lease.seq))


def one_worker_runs(engine, count):
    names = ""
    for _ in range(count):
        lease, name = claim(engine)
        leases.fail(engine, lease, "done", "Done.")
        names += name
    return names


def test_keys_take_turns_however_much_each_has_sent(engine):
    for name in "aaa":
        add_batch(engine, "ann", name, 10)
    assert one_worker_runs(engine, 2) == "aa"
    add_batch(engine, "bob", "b", 3)
    for _ in range(2):
        add_job(engine, "cy", "c")
    assert one_worker_runs(engine, 10) in ("bcabcabaaa", "cbacbabaaa")


def test_a_key_with_slow_jobs_holds_only_its_share_of_the_workers(engine):
    add_batch(engine, "ann", "a", 10)
    add_batch(engine, "bob", "b", 10)
    held = dict(claim(engine)[::-1] for _ in range(2))
    leases.fail(engine, held["b"], "done", "Done.")
    assert one_worker_runs(engine, 9) == "b" * 9


def test_one_keys_batches_take_turns_from_when_each_comes(engine):
    add_batch(engine, "ann", "x", 30)
    assert one_worker_runs(engine, 10) == "x" * 10
    add_batch(engine, "ann", "y", 3)
    assert one_worker_runs(engine, 9) == "xxyxyxyxx"


def test_a_stream_of_small_batches_does_not_stop_a_large_one(engine):
    add_batch(engine, "ann", "x", 30)
    names = ""
    for _ in range(20):
        add_batch(engine, "ann", "y", 1)
        names += one_worker_runs(engine, 1)
    assert min(names.count("x"), names.count("y")) >= 5


def test_a_flood_of_single_jobs_takes_turns_with_a_batch(engine):
    add_batch(engine, "ann", "x", 30)
    for _ in range(24):
        add_job(engine, "ann", "s")
    assert one_worker_runs(engine, 30) == "s" * 20 + "xxsxsxsxsx"


def test_a_key_whose_jobs_are_locked_holds_up_no_other(engine):
    add_job(engine, "bob", "b")
    assert one_worker_runs(engine, 1) == "b"
    add_job(engine, "ann", "a")
    add_job(engine, "bob", "b")
    if engine.dialect.name == "postgresql":
        with database.writing(engine) as connection:
            connection.execute(select(tables.jobs).where(tables.jobs.c.owner == "ann").with_for_update())
            assert claim(engine)[1] == "b"
    assert claim(engine)[1] == "a"
    jobs.cancel(engine)
    assert leases.claim_next(engine, 60) is None
