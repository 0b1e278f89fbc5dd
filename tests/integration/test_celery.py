"""The API, Postgres, Redis and a real Celery worker."""

import os
import signal

import pytest
from sqlalchemy import create_engine

from store import database
from tests.support.processes import celery_worker, serving
from tests.support.samples import as_request, assert_solves_example, slow_request
from tests.support.waiting import eventually
from worker.celery_app import TASK, make_celery
from worker.settings import Settings


@pytest.fixture(scope="module")
def settings(compiled, postgres, redis):
    urls = {"EBAS_DATABASE_URL": postgres.new_database(), "EBAS_BROKER_URL": redis.new_database()}
    return urls | {"EBAS_LEASE_SECONDS": 2}


@pytest.fixture(scope="module")
def service(settings):
    with serving(**settings) as service:
        yield service


@pytest.fixture(scope="module", autouse=True)
def worker(service, settings):
    with celery_worker(**settings) as worker:
        yield worker


def test_a_real_star_is_solved_by_the_worker_and_held_in_sql(service, settings, check_ogle_star):
    check_ogle_star(service)
    assert service.process.descendants() == []
    engine = create_engine(database.parse_url(settings["EBAS_DATABASE_URL"]))
    with engine.connect() as connection:
        names = connection.exec_driver_sql(
            "SELECT name FROM jobs JOIN solutions ON job_seq = seq "
            "WHERE verdict = 'good' AND alarm < 0.2 AND r_t BETWEEN 0.5 AND 0.6 AND r_t_error > 0"
        )
        assert "OGLE051331.74-691853.5" in names.scalars().all()
    engine.dispose()


def test_a_message_delivered_twice_changes_nothing(service, settings, tmp_path):
    job = service.submit(as_request(), wait=60)
    with make_celery(Settings(broker_url=settings["EBAS_BROKER_URL"], data_dir=tmp_path)) as celery:
        for job_id in (job["id"], "never was"):
            celery.send_task(TASK, [job_id])
    assert_solves_example(service.submit(as_request(), wait=60))  # It is behind them in the queue.
    assert service.job(job) == job


def test_a_killed_childs_job_runs_again_and_can_be_cancelled(service, worker):
    job = service.submit(slow_request())
    service.await_running(job)
    (child,) = worker.descendants()
    os.kill(child, signal.SIGKILL)
    service.await_running(job, attempt=2)
    assert service.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"
    assert_solves_example(service.submit(as_request(), wait=60))


def test_a_job_accepted_while_redis_is_down_runs_after_its_restart(service, redis):
    redis.stop()
    try:
        job = service.submit(as_request())
        assert "broker" in service.get("/readyz").json()["detail"]
    finally:
        redis.start()
    assert_solves_example(service.job(job, wait=60))
    service.await_ready()


def test_a_restart_of_postgres_gives_503_and_then_service(service, postgres):
    postgres.stop()
    try:
        refusal = service.post("/v1/jobs", json=as_request())
        assert (refusal.status_code, refusal.json()["code"]) == (503, "database_unavailable")
        assert int(refusal.headers["retry-after"]) > 0
        assert "database" in service.get("/readyz").json()["detail"]
        assert service.get("/healthz").status_code == 200
    finally:
        postgres.start()
    eventually(lambda: service.get("/v1/jobs").status_code == 200, "the database")
    assert_solves_example(service.submit(as_request(), wait=60))
