"""A stored job's lightcurve."""

from typing import Any, NamedTuple

from sqlalchemy import Engine

from solver.lightcurve import Lightcurve
from solver.options import Options
from solver.readers import read
from solver.readers.limits import Limits
from store import jobs, points


class JobData(NamedTuple):
    lightcurve: Lightcurve
    options: Options
    is_stored: bool  # or else it was read from the upload just now


def load(engine: Engine, job_id: str, given: dict[str, Any], limits: Limits) -> JobData | None:
    """None if the job has gone, or never had a file. Raises InputError if a batch's file cannot be read."""
    options = Options.model_validate(given)
    if (stored := jobs.points(engine, job_id)) is not None:
        return JobData(points.decode(stored), options, is_stored=True)
    upload = jobs.upload(engine, job_id)
    return None if upload is None else JobData(*read(upload.content, options, limits), is_stored=False)
