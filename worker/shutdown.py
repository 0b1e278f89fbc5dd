"""Stopping Celery's pool without losing a fit.

Celery's warm shutdown waits for its tasks however long they take, and SIGTERM to a process of the pool ends
its task at once. But systemd sends SIGTERM to every process, and soon afterwards SIGKILL. So a fit is given a
while to finish, and is otherwise put back in the queue.
"""

import ctypes
import math
import mmap
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

# With the time to hand a job back, well within the 90 s that systemd allows.
FINISHING_SECONDS = 30.0
# A signal to the whole group reaches the main process at most so many seconds before, or after, another.
_BEFORE, _AFTER = 0.2, 1.0
_SIGNALS = (signal.SIGTERM, signal.SIGQUIT)


class PoolShutdown:
    """Make it before the fork: the main process begins the shutdown, and the pool's processes see that."""

    def __init__(self) -> None:
        self._began = ctypes.c_double.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_double)))
        self._began.value = math.inf
        self._signalled_at = math.inf  # of this process alone

    def begin(self) -> None:
        """A warm shutdown."""
        self._began.value = min(self._began.value, time.monotonic())

    def is_asked(self) -> bool:
        """Whether to take no more jobs."""
        return min(self._began.value, self._signalled_at) < math.inf

    def is_due(self) -> bool:
        """Whether to hand back the job in hand."""
        signalled_at = self._signalled_at if self._is_singled_out() else math.inf
        return time.monotonic() >= min(self._began.value + FINISHING_SECONDS, signalled_at + _AFTER)

    @contextmanager
    def deferring_signals(self) -> Iterator[None]:
        """Around a task. If this process was singled out, it ends after the task."""
        previous = {number: signal.signal(number, self._note_signal) for number in _SIGNALS}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
            if self._is_singled_out():
                signal.raise_signal(signal.SIGTERM)

    def _is_singled_out(self) -> bool:
        """Whether a signal came that was no part of a warm shutdown: from `terminate`, or a cold shutdown."""
        at = self._signalled_at
        return at < math.inf and not at - _BEFORE <= self._began.value <= at + _AFTER

    def _note_signal(self, *_: object) -> None:
        self._signalled_at = time.monotonic()
