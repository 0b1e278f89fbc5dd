"""Celery's own commands and events see the fits, and act on them."""

import os
import re
import shlex
import signal
import threading
import time
from contextlib import contextmanager

import pytest

from solver.simulation.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from store import database, upkeep
from tests.support.files import zipped
from tests.support.processes import CHECKOUT, EBAS, Process, celery_client, celery_worker, serving, survivors
from tests.support.samples import (
    as_request,
    assert_solves_example,
    create,
    interruptible,
    new_job,
    slow_request,
)
from tests.support.waiting import eventually
from worker.celery_config import TASK

CELERY = EBAS.with_name("celery")
APP = ("-A", "worker.celery_app")


@pytest.fixture
def settings(compiled, postgres, redis):
    return {"EBAS_DATABASE_URL": postgres.new_database(), "EBAS_BROKER_URL": redis.new_database()}


@pytest.fixture
def service(settings):
    with serving(**settings) as service:
        yield service


@pytest.fixture
def celery(settings):
    with celery_client(settings) as celery:
        yield celery


def active_tasks(celery):
    (tasks,) = celery.control.inspect(timeout=30, limit=1).active().values()
    return tasks


@contextmanager
def events_of(celery):
    events, is_listening = [], threading.Event()
    with celery.connection_for_read() as connection:
        receiver = celery.events.Receiver(connection, handlers={"*": events.append})
        receiver.on_iteration = is_listening.set
        thread = threading.Thread(target=receiver.capture, kwargs={"wakeup": False}, daemon=True)
        thread.start()
        is_listening.wait(30)
        try:
            yield events
        finally:
            receiver.should_stop = True
            thread.join(30)


def test_the_documented_celery_command_solves_a_star_in_a_task(service, settings, celery):
    command = re.search(r"(?m)^celery (-A .* worker .*)", (CHECKOUT / "docs/deploy.md").read_text())[1]
    with Process(CELERY, *shlex.split(command, comments=True), **settings) as worker:
        worker.await_log(r"celery@\S+ ready")
        with events_of(celery) as events:
            job = service.submit(as_request(), wait=60)
            assert_solves_example(job)
            end = eventually(
                lambda: [each for each in events if job["id"] in each.get("result", "")], "events"
            )
            eventually(lambda: any(each["type"] == "worker-heartbeat" for each in events), "a heartbeat")
        story = {each["type"]: each for each in events if each.get("uuid") == end[0]["uuid"]}
        assert story.keys() == {"task-received", "task-started", "task-succeeded"}
        assert story["task-received"]["name"] == TASK
        assert story["task-succeeded"]["runtime"] >= job["solution"]["cpu_seconds"]


def test_concurrency_is_the_number_of_fits_at_once_and_each_is_an_active_task(service, settings, celery):
    with Process(EBAS, "worker", "--concurrency", 2, **settings) as worker:
        worker.await_log(r"celery@\S+ ready")
        assert active_tasks(celery) == []
        first, second, third = (service.submit(slow_request()) for _ in range(3))
        for job in (first, second):
            service.await_running(job)
        tasks = active_tasks(celery)
        assert [task["name"] for task in tasks] == [TASK] * 2
        assert {task["worker_pid"] for task in tasks} == set(worker.descendants())
        assert service.job(third)["status"] == "queued"
        assert service.get("/v1/queue").json()["workers"] == 2
        celery.control.pool_grow(1)
        service.await_running(third)
        for job in (first, second, third):
            service.post(f"/v1/jobs/{job['id']}/cancel")
        eventually(lambda: not active_tasks(celery), "the tasks' end")


def test_a_terminated_task_hands_its_job_back_and_so_does_a_cold_shutdown(service, settings, celery):
    with celery_worker(**settings, EBAS_LEASE_SECONDS=600) as worker:
        service.await_running(job := service.submit(slow_request()))
        celery.control.terminate(active_tasks(celery)[0]["id"])
        service.await_running(job, attempt=2)
        family = worker.descendants()
        worker.popen.send_signal(signal.SIGQUIT)
        worker.popen.wait(25)
        assert not survivors(family)
        assert service.job(job)["status"] == "queued"


@pytest.mark.parametrize(
    "signals", [[signal.SIGQUIT], [signal.SIGINT] * 2], ids=["ctrl-backslash", "ctrl-c twice"]
)
def test_an_impatient_stop_from_the_terminal_hands_the_job_back(service, settings, signals):
    script = "import worker.shutdown, app.cli; worker.shutdown.FINISHING_SECONDS = 600; app.cli.main()"
    with celery_worker(script, **settings, EBAS_LEASE_SECONDS=600) as worker:
        service.await_running(job := service.submit(slow_request()))
        for number in signals:
            time.sleep(1)
            os.killpg(worker.popen.pid, number)
        worker.popen.wait(25)
        assert service.job(job)["status"] == "queued"


def test_ctrl_c_finishes_the_job_and_is_no_failure(service, settings):
    with celery_worker(**settings) as worker:
        service.await_running(job := service.submit(interruptible()[0]))
        assert worker.press_ctrl_c() == 0
        assert service.job(job)["status"] == "succeeded"


def test_a_killed_worker_leaves_no_process_behind(service, settings):
    with celery_worker(**settings) as worker:
        service.await_running(service.submit(slow_request()))
        family = worker.descendants()
        worker.popen.kill()
        eventually(lambda: not survivors(family), "the orphans' end")


def test_workers_go_on_with_no_api_and_no_message(settings, celery):
    with serving(**settings) as service:
        archive = zipped({f"{n}.dat": EXAMPLE_FILE.read_bytes() for n in range(100)})
        service.post("/v1/batches", files={"file": ("many.zip", archive)}, data={"period": EXAMPLE_PERIOD})
    assert celery.control.purge() > 0
    engine = database.connect(database.parse_url(settings["EBAS_DATABASE_URL"]))
    with celery_worker(**settings):
        eventually(lambda: upkeep.queue(engine)[:2] == (0, 0), "the backlog's end")
        create(engine, new_job())
        eventually(lambda: upkeep.queue(engine)[:2] == (0, 0), "a job that had no message")
    engine.dispose()


@pytest.mark.parametrize(
    ("arguments", "changes", "words"),
    [
        ((), {"EBAS_BROKER_URL": ""}, "Set EBAS_BROKER_URL"),
        ((), {"EBAS_LEASE_SECONDS": "soon"}, "EBAS_LEASE_SECONDS"),
        (("--pool", "threads"), {}, "prefork"),
    ],
)
def test_a_plain_celery_worker_that_cannot_work_says_why(settings, arguments, changes, words):
    with Process(CELERY, *APP, "worker", *arguments, **settings | changes) as worker:
        assert worker.popen.wait(60) != 0
        assert words in worker.log
        assert "Traceback" not in worker.log
