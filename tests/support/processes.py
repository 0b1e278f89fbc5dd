"""Running `ebas` as a user does."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.waiting import eventually
from worker.celery_config import make_celery
from worker.settings import Settings

CHECKOUT = Path(__file__).resolve().parents[2]
EBAS = Path(sys.executable).with_name("ebas")


def run_ebas(*arguments, cwd=None, **settings):
    command = [EBAS, *map(str, arguments)]
    return subprocess.run(
        command, env=_environment(settings), cwd=cwd, capture_output=True, text=True, timeout=300
    )


def _environment(settings):
    return os.environ | {name: str(value) for name, value in settings.items()}


def _living():
    """The parent of every process that has not exited."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True)
    rows = (line.split() for line in table.stdout.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def parent_of(pid):
    return _living()[pid]


def family_of(ancestor):
    """It and its descendants, parents before their children."""
    parents, family = _living(), [ancestor]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member]
    return family


def survivors(pids):
    return set(pids) & set(_living())


class Process:
    """A command in the background, in a process group of its own, as a shell would start it."""

    def __init__(self, *command, cwd=None, **settings):
        self._folder = tempfile.TemporaryDirectory(prefix="ebas-test-")
        self._log = Path(self._folder.name) / "log"
        with self._log.open("wb") as log:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                env=_environment(settings),
                cwd=cwd or self._folder.name,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        family = self.descendants() if self.popen.poll() is None else []
        self.popen.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(15)
        self.popen.kill()
        self.popen.wait()
        for pid in survivors(family):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        print(self.log)  # pytest shows it if the test failed.
        self._folder.cleanup()

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def await_log(self, pattern, seconds=90):
        def logged():
            assert self.popen.poll() is None, self.log
            return re.search(pattern, self.log)

        return eventually(logged, repr(pattern), seconds)

    def descendants(self):
        return family_of(self.popen.pid)[1:]

    def press_ctrl_c(self):
        os.killpg(self.popen.pid, signal.SIGINT)
        return self.popen.wait(60)


class Service(httpx.Client):
    """A client of a process that serves the API."""

    def __init__(self, process, key=None):
        port = process.await_log(r"Serving on http://\S+:(\d+)")[1]
        super().__init__(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False)
        self.process, self.url = process, f"http://127.0.0.1:{port}"
        self.headers.update({"Authorization": f"Bearer {key}"} if key else {})

    def submit(self, body, wait=0):
        response = self.post("/v1/jobs", json=body, params={"wait": wait})
        assert response.status_code == 202, response.text
        return response.json()

    def job(self, job, wait=0):
        return self.get(f"/v1/jobs/{job['id']}", params={"wait": wait}).raise_for_status().json()

    def await_running(self, job, attempt=1):
        def running():
            current = self.job(job)
            assert current["status"] in ("queued", "running"), current
            return (current["status"], current["attempts"]) == ("running", attempt)

        eventually(running, f"attempt {attempt}")

    def await_ready(self, seconds=90):
        eventually(lambda: self.get("/readyz").status_code == 200, "readiness", seconds)


@contextmanager
def serving(ebas=EBAS, **settings):
    with Process(ebas, "serve", "--port", 0, **settings) as process, Service(process) as service:
        yield service


@contextmanager
def celery_worker(script=None, **settings):
    """`script` is Python that stands for the `ebas` command."""
    with Process(
        *([sys.executable, "-c", script] if script else [EBAS]), "worker", "--concurrency", 1, **settings
    ) as process:
        process.await_log(r"celery@\S+ ready")
        yield process


def celery_client(settings):
    """For sending messages and commands to the workers that have these EBAS_… settings."""
    urls = {name: settings[f"EBAS_{name.upper()}"] for name in ("broker_url", "database_url")}
    return make_celery(lambda: Settings(**urls))
