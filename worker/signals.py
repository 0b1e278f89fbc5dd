"""Knowing when a process has been asked to stop."""

import os
import signal


class StopRequest:
    """Made by SIGTERM or SIGINT, or by the parent's death, so that even `kill -9` leaves no orphans."""

    def __init__(self, parent_pid: int) -> None:
        self._parent_pid, self._is_signalled = parent_pid, False
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._receive)

    def is_made(self) -> bool:
        return self._is_signalled or os.getppid() != self._parent_pid

    def _receive(self, *_: object) -> None:
        self._is_signalled = True
