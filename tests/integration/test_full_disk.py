"""The database on a small disk of its own, which fills up."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from tests.support.processes import celery_worker, serving
from tests.support.samples import as_request, assert_solves_example, interruptible
from tests.support.servers import Postgres
from tests.support.waiting import eventually

LEASE_SECONDS = 2


@pytest.fixture
def small_disk():
    as_root = ["sudo", "--non-interactive"] if os.geteuid() and os.environ.get("CI") == "true" else []
    # Not under pytest's own folder, which the postgres user may not enter.
    with tempfile.TemporaryDirectory(prefix="ebas-test-") as folder:
        mount = [*as_root, "mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder]
        if subprocess.run(mount, capture_output=True).returncode:
            pytest.skip("only root may mount a small disk")
        yield Path(folder)
        subprocess.run([*as_root, "umount", "--lazy", folder], check=True)


@pytest.fixture(params=["sqlite", "postgres"])
def service(request, compiled, small_disk):
    settings = {"EBAS_LEASE_SECONDS": LEASE_SECONDS, "EBAS_WORKERS": 1}
    with ExitStack() as stack:
        if request.param == "sqlite":
            yield stack.enter_context(serving(**settings, EBAS_DATA_DIR=small_disk))
            return
        postgres = stack.enter_context(Postgres())
        (tables := small_disk / "tables").mkdir()
        shutil.chown(tables, postgres.user or os.geteuid())
        postgres.execute(f"CREATE TABLESPACE small LOCATION '{tables}'")
        settings["EBAS_DATABASE_URL"] = postgres.new_database("TABLESPACE small")
        settings["EBAS_BROKER_URL"] = request.getfixturevalue("redis").new_database()
        service = stack.enter_context(serving(**settings))
        stack.enter_context(celery_worker(**settings))
        yield service


def fill(path):
    with path.open("ab", buffering=0) as file, suppress(OSError):
        while True:
            file.write(bytes(4096))


def test_jobs_wait_out_a_full_disk_and_readyz_tells(service, small_disk):
    service.await_ready()
    first = service.submit(interruptible()[0])
    jobs = [first, *(service.submit(as_request()) for _ in range(3))]
    service.await_running(first)
    fill(small_disk / "filler")
    # Before any request has been refused, so that only a trial of the disk can tell.
    eventually(lambda: "disk is full" in service.get("/readyz").text, "the refusal")
    refusal = service.post("/v1/jobs", json=interruptible()[0])
    assert (refusal.status_code, refusal.json()["code"]) == (503, "database_unavailable")
    assert "disk is full" in refusal.json()["detail"]
    # Long enough for three leases to run out, one after another.
    for _ in range(8):
        time.sleep(LEASE_SECONDS)
        fill(small_disk / "filler")
    statuses = [service.job(job)["status"] for job in jobs]
    assert "queued" in statuses
    assert "failed" not in statuses
    assert service.get("/readyz").status_code == 503
    (small_disk / "filler").unlink()
    for job in jobs:
        assert_solves_example(service.job(job, wait=60))
    service.await_ready()
