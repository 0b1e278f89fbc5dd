"""Long polling. However many clients wait, one query a tick serves them all, and none holds a thread."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool

from store import database

_TICK_SECONDS = 0.04
_OUTAGE_SECONDS = 1.0


class JobWatcher:
    def __init__(self, unfinished: Callable[[set[str]], set[str]]) -> None:
        self._unfinished = unfinished
        self._waiters: dict[asyncio.Event, str] = {}
        self._poller: asyncio.Task[None] | None = None
        self._closed = False

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or gone, the time is up, or the service is stopping."""
        if self._closed:
            return
        ended = asyncio.Event()
        self._waiters[ended] = job_id
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiters[ended]

    def close(self) -> None:
        """Answer everyone now, or they would hold up a shutdown for as long as they asked to wait."""
        self._closed = True
        for ended in self._waiters:
            ended.set()

    async def _poll(self) -> None:
        await asyncio.sleep(_TICK_SECONDS)
        while waiters := dict(self._waiters):
            try:
                unfinished = await run_in_threadpool(self._unfinished, set(waiters.values()))
            except database.UNAVAILABLE:
                await asyncio.sleep(_OUTAGE_SECONDS)
                continue
            for ended, job_id in waiters.items():
                if job_id not in unfinished:
                    ended.set()
            await asyncio.sleep(_TICK_SECONDS)
