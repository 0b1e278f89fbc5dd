"""The API's side of the embedded service: it owns the process of `worker.pool`."""

import logging
import os
import select
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from worker.pool import STOP_SECONDS
from worker.settings import Settings

logger = logging.getLogger(__name__)


class LocalDispatcher:
    """Local workers take jobs from the database. A byte on a pipe only saves them waiting to look."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._pool: subprocess.Popen[bytes] | None = None
        self._wake_reader, self._wake_writer = os.pipe()
        os.set_blocking(self._wake_writer, False)
        os.set_blocking(self._wake_reader, False)

    def start(self) -> None:
        with self._lock:
            self._start_pool()

    def stop(self) -> None:
        with self._lock:
            self._stop_pool()
        os.close(self._wake_writer)
        os.close(self._wake_reader)

    def announce(self, jobs: int) -> None:
        with suppress(BlockingIOError):  # A full pipe will wake them just as well.
            os.write(self._wake_writer, b"!" * min(jobs, self._settings.workers))

    def recover(self) -> None:
        with self._lock:
            if self._pool is not None and self._pool.poll() is not None:
                logger.error("The worker pool exited with status %d; starting another", self._pool.returncode)
                self._stop_pool()
                self._start_pool()

    def problem(self) -> str | None:
        with self._lock:
            if self._pool is None or self._pool.stdout is None or self._pool.poll() is not None:
                return "The workers are not running; the log says why."
            # The pool writes to its standard output once it is ready. That is never read, so it stays.
            if not select.select([self._pool.stdout], [], [], 0)[0]:
                return "The workers are loading the solver. On first use it is compiled, in half a minute."
        return None

    def _start_pool(self) -> None:
        values = self._settings.model_dump(exclude_none=True, exclude={"api_keys"})
        self._pool = subprocess.Popen(
            # -P: a folder named `worker` or `store` in the working directory must not shadow ours.
            [sys.executable, "-P", "-m", "worker.pool", str(os.getpid())],
            env=os.environ | {f"EBAS_{name.upper()}": str(value) for name, value in values.items()},
            stdin=self._wake_reader,
            stdout=subprocess.PIPE,
            # In a group of its own, Ctrl-C reaches the API alone, which then stops the workers in order.
            start_new_session=True,
        )

    def _stop_pool(self) -> None:
        if self._pool is None:
            return
        with self._pool as pool:
            pool.terminate()
            with suppress(subprocess.TimeoutExpired):
                pool.wait(STOP_SECONDS + 1)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(pool.pid, signal.SIGKILL)
        self._pool = None
