"""What the API does, apart from HTTP. All but the coroutines block, so routes call them in a thread."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Annotated, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

import solver
from app.api.problems import ProblemError
from app.api.schemas import JobPage, ListQuery, ModelCurve, ModelRequest, Points
from app.api.waiting import JobWatcher
from solver.request import checked_request
from store import database, jobs, schema
from store.records import UNFINISHED, Job, NewJob, Upload
from worker.dispatch import make_dispatcher
from worker.settings import Settings
from worker.sweep import sweeping

Found = TypeVar("Found")

_JOB_ID = re.compile(r"[0-9a-f-]{36}")


class JobService:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._engine = settings.connect()
        self._dispatcher = make_dispatcher(settings, self._engine)
        self.watcher = JobWatcher(partial(jobs.unfinished, self._engine))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Migrate the database, and run the sweep and any local workers."""
        with ExitStack() as stack:
            stack.callback(self._engine.dispose)
            stack.callback(self._dispatcher.stop)
            schema.migrate(self._engine)
            self._dispatcher.start()
            stack.enter_context(sweeping(self._engine, self._dispatcher, self.settings.sweep_seconds))
            yield

    def submit(self, new: NewJob) -> Job:
        checked_request(new.lightcurve, new.options)
        job = jobs.create(self._engine, new)
        self._dispatcher.publish(job.id)
        return job

    def get(self, job_id: str) -> Job:
        return _found(jobs.get(self._engine, _checked(job_id)))

    async def wait(self, job: Job, seconds: float) -> Job:
        """The job once it has ended, or as it is after so many seconds."""
        if seconds == 0 or job.status not in UNFINISHED:
            return job
        await self.watcher.wait(job.id, seconds)
        try:
            return await run_in_threadpool(self.get, job.id)
        except database.UNAVAILABLE:
            # A 503 would hide from the client of a POST that its job was accepted.
            return job

    def page(self, query: ListQuery) -> JobPage:
        items, before = jobs.page(
            self._engine, query, query.limit, int(query.cursor) if query.cursor else None
        )
        return JobPage(items=items, next=None if before is None else str(before))

    def cancel(self, job_id: str) -> Job:
        jobs.cancel(self._engine, _checked(job_id))
        job = self.get(job_id)
        if job.status != "cancelled":
            raise ProblemError(409, "job_finished", f"The job has already {job.status}. DELETE removes it.")
        return job

    def delete(self, job_id: str) -> None:
        if not jobs.remove(self._engine, _checked(job_id)):
            raise _no_such_job()

    def upload(self, job_id: str) -> Upload:
        return _found(jobs.upload(self._engine, _checked(job_id)))

    def points(self, job_id: str) -> Points:
        solution = self.get(job_id).solution
        lightcurve = _found(jobs.lightcurve(self._engine, job_id))
        columns = {name: getattr(lightcurve, name).tolist() for name in ("time", "value", "error", "band")}
        if solution is not None:
            from solver.predict import fitted_points  # Numba loads on first use, not at start-up.

            fitted = fitted_points(lightcurve, solution)
            columns |= {
                name: getattr(fitted, name).tolist() for name in ("phase", "model", "residual", "used")
            }
        return Points(photometry=lightcurve.photometry, **columns)

    def model(self, request: ModelRequest) -> ModelCurve:
        self.settings.check_table(len(request.time))
        return ModelCurve(mag=solver.model_magnitudes(request.time, request.parameters).tolist())

    def check_ready(self) -> None:
        try:
            current = schema.is_current(self._engine)
            problem = self._dispatcher.problem() if current else "The database needs `ebas migrate`."
        except database.UNAVAILABLE as error:
            problem = f"The database cannot be reached: {database.reason(error)}"
        except schema.SchemaError as error:
            problem = str(error)
        if problem is not None:
            raise ProblemError(503, "not_ready", problem)


async def _service(request: Request) -> JobService:
    service: JobService = request.app.state.service
    return service


Service = Annotated[JobService, Depends(_service)]


def _checked(job_id: str) -> str:
    """Text that cannot be an id, such as NUL, never reaches the database."""
    if not _JOB_ID.fullmatch(job_id):
        raise _no_such_job()
    return job_id


def _found(value: Found | None) -> Found:
    if value is None:
        raise _no_such_job()
    return value


def _no_such_job() -> ProblemError:
    return ProblemError(404, "job_not_found", "There is no job with this id. It may have been deleted.")
