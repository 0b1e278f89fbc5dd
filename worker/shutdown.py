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
# A signal to the whole group reaches the main process within this time.
_GROUP_SECONDS = 1.0


class PoolShutdown:
    """Make it before the fork: the main process sets the deadline, and the pool's processes read it."""

    def __init__(self) -> None:
        self._deadline = ctypes.c_double.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_double)))
        self._deadline.value = math.inf
        self._terminated_at = math.inf  # of this process alone

    def begin(self, *, at_once: bool = False) -> None:
        deadline = time.monotonic() + (0 if at_once else FINISHING_SECONDS)
        self._deadline.value = min(self._deadline.value, deadline)

    def is_asked(self) -> bool:
        """Whether to take no more jobs."""
        return min(self._deadline.value, self._terminated_at) < math.inf

    def is_due(self) -> bool:
        """Whether to hand back the job in hand."""
        is_whole_pool = self._deadline.value < math.inf
        due = self._deadline.value if is_whole_pool else self._terminated_at + _GROUP_SECONDS
        return time.monotonic() >= due

    @contextmanager
    def deferring_sigterm(self) -> Iterator[None]:
        """Around a task. A signal for this process alone, as from `celery control terminate`, follows it."""
        previous = signal.signal(signal.SIGTERM, self._note_sigterm)
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, previous)
            if self._terminated_at < math.inf and self._deadline.value == math.inf:
                signal.raise_signal(signal.SIGTERM)

    def _note_sigterm(self, *_: object) -> None:
        self._terminated_at = min(self._terminated_at, time.monotonic())
