"""The distributed service on loopback, in parts that can each be killed, frozen and cut off."""

import os
import signal
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import httpx

from tests.support.processes import EBAS, Process, family_of, survivors
from tests.support.proxy import Proxy
from tests.support.servers import Postgres, Redis, free_port
from tests.support.waiting import eventually

# Short, so that many faults outlast a lease.
LEASE_SECONDS = 5


class Command:
    """An `ebas` command that can be started again, as the servers can."""

    def __init__(self, *arguments, **settings):
        self._arguments, self._settings, self._running = arguments, settings, ExitStack()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._running.close()

    def start(self):
        self._running.close()
        self.process = self._running.enter_context(Process(EBAS, *self._arguments, **self._settings)).popen


class Api(Command):
    """It exits if it starts while Postgres is away, so it is started again, as systemd or Compose would."""

    def start(self):
        def is_serving():
            if self.process.poll() is not None:
                Command.start(self)
            # Its port is open before it has reached Postgres.
            with suppress(httpx.TransportError):
                return httpx.get(
                    f"http://127.0.0.1:{self._arguments[-1]}/healthz", trust_env=False
                ).is_success

        super().start()
        eventually(is_serving, "the API", seconds=180)


class Part(NamedTuple):
    program: Command | Postgres | Redis
    links: list[Proxy]

    @contextmanager
    def killed(self):
        family = self._stop_family()
        _send(family, signal.SIGKILL)
        self.program.process.wait()
        eventually(lambda: not survivors(family), "the end of a killed process")
        yield
        self.program.start()

    @contextmanager
    def frozen(self):
        family = self._stop_family()
        try:
            yield
        finally:
            _send(family, signal.SIGCONT)

    @contextmanager
    def cut_off(self):
        for link in self.links:
            link.silence(new_ones_too=True)
        yield
        for link in self.links:
            link.restore()

    def _stop_family(self):
        assert self.program.process.poll() is None, f"{self.program.process.args} exited by itself"
        # The parent first, lest it start another child meanwhile.
        self.program.process.send_signal(signal.SIGSTOP)
        family = family_of(self.program.process.pid)
        _send(family, signal.SIGSTOP)
        return family


class Child(NamedTuple):
    """One process of a worker's pool."""

    pid: int

    @contextmanager
    def killed(self):
        _send([self.pid], signal.SIGKILL)
        yield

    @contextmanager
    def frozen(self):
        _send([self.pid], signal.SIGSTOP)
        try:
            yield
        finally:
            _send([self.pid], signal.SIGCONT)


class Deployment(NamedTuple):
    url: str
    database_url: str  # with no proxy
    api: Part
    workers: list[Part]
    postgres: Part
    redis: Part

    def children(self):
        return [Child(pid) for part in self.workers for pid in family_of(part.program.process.pid)[1:]]


@contextmanager
def deployed(workers):
    """Every connection passes through a proxy of its own. Logs go to standard output as processes end."""
    with ExitStack() as stack:
        postgres, redis = (Part(stack.enter_context(each), []) for each in (Postgres(fsync="on"), Redis()))
        database_url, broker_url = postgres.program.new_database(), redis.program.new_database()

        def start(kind, *arguments):
            settings, links = {"EBAS_LEASE_SECONDS": LEASE_SECONDS, "EBAS_LOG_FORMAT": "quiet"}, []
            for name, server, url in (("DATABASE", postgres, database_url), ("BROKER", redis, broker_url)):
                links.append(link := stack.enter_context(Proxy(server.program.port)))
                server.links.append(link)
                settings[f"EBAS_{name}_URL"] = link.in_place_of(url)
            return Part(stack.enter_context(kind(*arguments, **settings)), links)

        front = stack.enter_context(Proxy(port := free_port()))
        api = start(Api, "serve", "--port", port)
        api.links.append(front)
        pool = [start(Command, "worker", "--concurrency", 2) for _ in range(workers)]
        yield Deployment(f"http://127.0.0.1:{front.port}", database_url, api, pool, postgres, redis)


def _send(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
