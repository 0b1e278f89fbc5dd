"""The processes that read uploads, shared so that no API key can hold them all.

A thread could be neither limited nor stopped, and would hold the interpreter's lock against other requests.
"""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from typing import TypeVar

from anyio import BrokenWorkerProcess, CancelScope, CapacityLimiter, to_process
from fastapi import Request

from app.api.problems import ProblemError
from solver.data.readers.budget import bounded_read
from solver.data.readers.limits import Limits
from solver.data.readers.unpack import may_be_large
from solver.exceptions import InputError

Result = TypeVar("Result")

_SLOTS = 4
_WATCH_SECONDS = 0.5


class Readers:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        # Apart, so that a key's single star need not wait for its own large uploads either.
        self._for_small_files, self._for_the_rest = Slots(_SLOTS), Slots(_SLOTS)
        self._processes = CapacityLimiter(2 * _SLOTS)
        self.is_stopping = False

    async def read_file(self, request: Request, content: bytes, work: Callable[[], Result]) -> Result:
        """Do `work`, which must pickle, within the time and memory that reading `content` may take."""
        slots = self._for_the_rest if may_be_large(content) else self._for_small_files
        return await self._run(request, slots, partial(_bounded, work, self._limits, len(content)))

    async def read_batch(self, request: Request, work: Callable[[], Result]) -> Result:
        """`work` must pickle, and bound each of its own reads."""
        return await self._run(request, self._for_the_rest, work)

    async def _run(self, request: Request, slots: "Slots", work: Callable[[], Result]) -> Result:
        """The wait for a slot, and the process, end if the client leaves."""
        with CancelScope() as scope:
            watcher = asyncio.create_task(_cancel_once_gone(request, scope))
            try:
                async with slots.held_by(request.state.owner):
                    return await to_process.run_sync(work, cancellable=True, limiter=self._processes)
            except (BrokenWorkerProcess, KeyboardInterrupt):
                # A signal to the whole group ends the readers a moment before the service notices it.
                await asyncio.sleep(_WATCH_SECONDS)
                if self.is_stopping:
                    raise ProblemError(
                        503, "not_ready", "The service is stopping. Try again shortly."
                    ) from None
                message = "Reading the file ended the process that read it, for want of time or memory."
                raise InputError("too_costly", message) from None
            finally:
                watcher.cancel()
        raise ProblemError(400, "bad_request", "The client left before its upload was read.")


class Slots:
    """A key may take a slot while it holds fewer than are free. So it never holds more than half, and a key
    that holds none finds one unless several others are busy.
    """

    def __init__(self, count: int) -> None:
        self._count, self._held = count, Counter[str]()
        self._waiting: list[tuple[str, asyncio.Event]] = []

    @asynccontextmanager
    async def held_by(self, owner: str) -> AsyncIterator[None]:
        granted = asyncio.Event()
        self._waiting.append((owner, granted))
        self._grant()
        try:
            await granted.wait()
            yield
        finally:
            if granted.is_set():
                self._held[owner] -= 1
                self._grant()
            else:
                self._waiting.remove((owner, granted))

    def _grant(self) -> None:
        while self._waiting:
            # The first in line of those who hold the fewest.
            owner, granted = min(self._waiting, key=lambda waiter: self._held[waiter[0]])
            if self._held[owner] >= self._count - self._held.total():
                return
            self._waiting.remove((owner, granted))
            self._held[owner] += 1
            granted.set()


async def _cancel_once_gone(request: Request, scope: CancelScope) -> None:
    await asyncio.sleep(_WATCH_SECONDS)
    while not await request.is_disconnected():
        await asyncio.sleep(_WATCH_SECONDS)
    scope.cancel()


def _bounded(work: Callable[[], Result], limits: Limits, size: int) -> Result:
    with bounded_read(limits, size, exits_if_stuck=True):
        return work()
