"""What every request shares: the database, the workers, and the watchers of long polls."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Annotated

from fastapi import Depends, Request

from app.api.metrics import Metrics
from app.api.problems import ProblemError
from app.api.waiting import Watcher
from store import batches, database, jobs, schema
from worker.dispatch import make_dispatcher
from worker.settings import Settings
from worker.sweep import sweeping


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = settings.connect()
        self.dispatcher = make_dispatcher(settings, self.engine)
        self.job_watcher = Watcher(partial(jobs.unfinished, self.engine), tick_seconds=0.04)
        self.batch_watcher = Watcher(partial(batches.unfinished, self.engine), tick_seconds=0.25)
        self.metrics = Metrics(self.engine)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Migrate the database, and run the sweep and any local workers."""
        with ExitStack() as stack:
            stack.callback(self.engine.dispose)
            stack.callback(self.dispatcher.stop)
            schema.migrate(self.engine)
            self.metrics.start()
            self.dispatcher.start()
            stack.enter_context(sweeping(self.engine, self.dispatcher, self.settings))
            yield

    def answer_waiters(self) -> None:
        self.job_watcher.close()
        self.batch_watcher.close()

    def check_ready(self) -> None:
        try:
            current = schema.is_current(self.engine)
            problem = self.dispatcher.problem() if current else "The database needs `ebas migrate`."
        except database.UNAVAILABLE as error:
            problem = f"The database cannot be reached: {database.reason(error)}"
        except schema.SchemaError as error:
            problem = str(error)
        if problem is not None:
            raise ProblemError(503, "not_ready", problem)


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


Shared = Annotated[Backend, Depends(_backend)]
