"""Faults that close no connection: silence, a full Redis, a read-only database, a pooler, a certificate."""

import os
import signal

import pytest
import redis as redis_py

from store import database, leases, postgres
from tests.support.processes import celery_worker, run_ebas, serving, survivors
from tests.support.proxy import Proxy
from tests.support.samples import (
    as_request,
    assert_solves_example,
    create,
    interruptible,
    new_job,
    slow_request,
)
from tests.support.servers import PgBouncer, Redis
from tests.support.waiting import eventually
from worker import shutdown


@pytest.fixture(name="server")
def _server(request):
    return request.getfixturevalue("postgres")


def urls(database_url, broker_url):
    return {"EBAS_DATABASE_URL": database_url, "EBAS_BROKER_URL": broker_url}


def solves(service, **fields):
    assert_solves_example(service.submit(as_request(**fields), wait=60))


def stops(process):
    family = process.descendants()
    process.popen.terminate()
    return process.popen.wait(25) == 0 and not survivors(family)


def metric(service, name):
    return next(
        float(line.split()[1]) for line in service.get("/metrics").text.splitlines() if line.startswith(name)
    )


def test_work_resumes_after_a_full_or_half_open_redis_which_does_not_stop_the_shutdown(compiled, server):
    with Redis() as redis, Proxy(redis.port) as proxy:
        settings = urls(server.new_database(), proxy.in_place_of(redis.new_database()))
        with serving(**settings) as service, celery_worker(**settings) as worker:
            with redis_py.Redis("127.0.0.1", redis.port) as control:
                control.config_set("maxmemory", 1)
                job = service.submit(as_request())
                assert "maxmemory" in service.get("/readyz").json()["detail"]
                control.config_set("maxmemory", 0)
            assert_solves_example(service.job(job, wait=60))
            proxy.silence()
            solves(service)
            service.await_ready()
            proxy.silence(new_ones_too=True)
            job = service.submit(as_request())
            assert service.get("/readyz").status_code == 503
            worker.await_log("Cannot connect to redis")
            proxy.restore()
            assert_solves_example(service.job(job, wait=60))
            proxy.silence(new_ones_too=True)
            assert stops(worker)


def test_a_half_open_postgres_is_given_up_on(compiled, server, redis):
    with Proxy(server.port) as proxy:
        settings = urls(proxy.in_place_of(server.new_database()), redis.new_database())
        with serving(**settings) as service, celery_worker(**settings) as worker:
            solves(service)
            proxy.silence()
            assert service.get("/readyz", timeout=20).status_code in (200, 503)
            service.await_ready()
            solves(service)
            proxy.silence(new_ones_too=True)
            assert service.get("/readyz", timeout=20).status_code == 503
            assert stops(service.process)
            assert stops(worker)


def test_a_client_that_goes_silent_in_a_transaction_loses_its_locks(server, monkeypatch):
    monkeypatch.setattr(database, "_END_IF_IDLE", database._END_IF_IDLE.replace("15s", "1s"))
    monkeypatch.setattr(postgres.WatchedConnection, "patience", 0.5)
    url = server.new_database()
    run_ebas("migrate", EBAS_DATABASE_URL=url)
    with Proxy(server.port) as proxy:
        direct, proxied = (
            database.connect(database.parse_url(each)) for each in (url, proxy.in_place_of(url))
        )
        create(direct, new_job())

        def lock_and_vanish():
            with database.writing(proxied) as connection:
                connection.exec_driver_sql("UPDATE jobs SET priority = 0")
                proxy.silence()

        with pytest.raises(database.UNAVAILABLE, match="did not answer"):
            lock_and_vanish()
        assert eventually(lambda: leases.claim_next(direct, 5), "the lock's end").attempt == 1
        direct.dispose()


def test_a_read_only_database_gives_503_until_it_takes_writes_again(compiled, server):
    url = server.new_database()

    def set_read_only(word):
        name = url.rpartition("/")[2]
        server.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {word}")
        return f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"

    with serving(EBAS_DATABASE_URL=url, EBAS_WORKERS=1) as service:
        service.await_ready()
        server.execute(set_read_only("on"))
        eventually(lambda: "read-only" in service.get("/readyz").text, "the refusal")
        refusal = service.post("/v1/jobs", json=as_request())
        assert (refusal.status_code, refusal.json()["code"]) == (503, "database_unavailable")
        set_read_only("off")
        service.await_ready()
        solves(service)
        assert "bug" not in service.process.log


def test_pgbouncer_in_transaction_mode_may_stand_before_a_sql_ascii_database(compiled, server):
    url = server.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0")
    assert run_ebas("migrate", EBAS_DATABASE_URL=url).returncode == 0
    with PgBouncer(server) as pooler, serving(EBAS_DATABASE_URL=pooler.in_place_of(url)) as service:
        # psycopg would prepare a statement the fifth time that it ran.
        jobs = [service.submit(as_request(name=f"β Pérsei {n}")) for n in range(14)]
        for job in jobs:
            assert_solves_example(service.job(job, wait=60))
        assert "β Pérsei 13" in service.get("/v1/catalog").text
        assert "exited" not in service.process.log


def test_sigterm_to_the_whole_group_finishes_the_job_and_the_metrics_see_the_worker_go(
    compiled, server, redis
):
    settings = urls(server.new_database(), redis.new_database())
    with serving(**settings) as service, celery_worker(**settings) as worker:
        service.await_running(job := service.submit(interruptible()[0]))
        assert metric(service, "ebas_workers_alive") == 1
        os.killpg(worker.popen.pid, signal.SIGTERM)
        waiting = service.submit(as_request())
        assert worker.popen.wait(60) == 0
        assert (service.job(job)["status"], service.job(job)["attempts"]) == ("succeeded", 1)
        assert service.job(waiting)["status"] == "queued"
        assert (metric(service, "ebas_workers_alive"), metric(service, "ebas_oldest_wait_seconds") > 0) == (
            0,
            True,
        )
        assert service.get("/v1/queue").json().items() >= {"workers": 0, "queued": 1}.items()


def test_a_fit_too_long_to_finish_is_handed_back_with_no_mark(compiled, server, redis):
    settings = urls(server.new_database(), redis.new_database())
    script = f"import {shutdown.__name__} as r, app.cli; r.FINISHING_SECONDS = 1; app.cli.main()"
    with serving(**settings) as service, celery_worker(script, **settings) as worker:
        service.await_running(job := service.submit(slow_request()))
        os.killpg(worker.popen.pid, signal.SIGTERM)
        assert worker.popen.wait(25) == 0
        assert service.job(job)["status"] == "queued"


@pytest.fixture(scope="module")
def tls_redis():
    with Redis(tls=True) as redis:
        yield redis


@pytest.mark.parametrize(
    ("host", "query", "status"),
    [
        ("127.0.0.1", "", 503),
        ("127.0.0.1", "?ssl_cert_reqs=misspelt", 503),
        ("127.0.0.1", "?ssl_ca_certs={}", 200),
        ("localhost", "?ssl_ca_certs={}", 503),
        ("127.0.0.1", "?ssl_cert_reqs=none", 200),
    ],
)
def test_the_brokers_certificate_is_verified(tls_redis, tmp_path, host, query, status):
    url = f"rediss://{host}:{tls_redis.port}/0{query.format(tls_redis.folder / 'certificate.pem')}"
    with serving(EBAS_DATA_DIR=tmp_path, EBAS_BROKER_URL=url) as service:
        answer = service.get("/readyz")
    assert (answer.status_code, "ssl_ca_certs" in answer.text) == (status, status == 503)
