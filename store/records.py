"""What the store takes and gives. `Job` is also the public JSON."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from solver.lightcurve import Lightcurve
from solver.options import Options
from solver.solution import Solution, Verdict

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")
MAX_LABEL_LENGTH = 200


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("it must be printable, with no control characters")
    return text


# Short text from a user that is safe to index: Postgres refuses NUL, and long keys.
Label = Annotated[str, Field(min_length=1, max_length=MAX_LABEL_LENGTH), AfterValidator(_printable)]


class JobError(BaseModel):
    """Why a job failed."""

    code: str = Field(description="Stable, for programs.")
    message: str


class Job(BaseModel):
    """One lightcurve to solve, and what became of it."""

    id: str
    name: str
    status: Status
    batch_id: str | None
    created_at: datetime
    started_at: datetime | None = Field(description="Of the latest attempt.")
    finished_at: datetime | None
    attempts: int = Field(description="How many times a worker has started it.")
    options: dict[str, Any] = Field(description="As given, with the period; defaults are left out.")
    error: JobError | None
    solution: Solution | None


class JobFilter(BaseModel):
    """Conditions on jobs, all of which must hold."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    status: Status | None = None
    name: Label | None = Field(None, description="The whole name.")
    batch_id: Label | None = None
    verdict: Verdict | None = None
    flag: Label | None = Field(None, description="The code of a flag that the solution has.")
    alarm_min: float | None = None
    alarm_max: float | None = None
    period_min: float | None = Field(None, description="Of the fitted period, in days.")
    period_max: float | None = None


@dataclass(frozen=True)
class Upload:
    """What was sent, byte for byte: a file, or the JSON body of the request."""

    source: Literal["file", "json"]
    filename: str
    content: bytes


@dataclass(frozen=True)
class NewJob:
    name: str
    options: Options
    lightcurve: Lightcurve
    upload: Upload
