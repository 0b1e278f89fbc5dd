"""Workers that are left running while a later release migrates the database."""

from store import database, jobs
from tests.support.processes import EBAS, Process, celery_worker, run_ebas, serving
from tests.support.samples import as_request, assert_solves_example, create, new_job
from tests.support.waiting import eventually


def migrated_by_a_later_release(url):
    """Returns a function that gives the state of a job that was queued afterwards."""
    engine = database.connect(database.parse_url(url))
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    job = create(engine, new_job())
    engine.dispose()

    def state():
        found = jobs.get(engine, "", job.id)
        engine.dispose()
        return found.status, found.attempts

    return state


def test_a_celery_worker_takes_no_job_says_why_and_stops(compiled, postgres, redis):
    settings = {"EBAS_DATABASE_URL": postgres.new_database(), "EBAS_BROKER_URL": redis.new_database()}
    run_ebas("migrate", **settings)
    with celery_worker(**settings) as worker:
        state = migrated_by_a_later_release(settings["EBAS_DATABASE_URL"])
        worker.popen.wait(60)
        assert "Upgrade EBAS" in worker.log
    with Process(EBAS, "worker", **settings) as restarted:
        assert restarted.popen.wait(60) == 1
        assert "Upgrade EBAS" in restarted.log
    assert state() == ("queued", 0)


def test_local_workers_take_no_job_and_are_not_counted(compiled, empty_database):
    with serving(EBAS_DATABASE_URL=empty_database, EBAS_WORKERS=1) as service:
        assert_solves_example(service.submit(as_request(), wait=60))
        state = migrated_by_a_later_release(empty_database)
        service.process.await_log("takes no more jobs")
        eventually(lambda: service.get("/v1/queue").json()["workers"] == 0, "the worker to leave")
        assert "Upgrade EBAS" in service.get("/readyz").json()["detail"]
        assert state() == ("queued", 0)
