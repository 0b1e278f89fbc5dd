"""What the store takes. The jobs and batches that it gives are those of `ebas.jobs`."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal
from uuid import uuid4

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from ebas.jobs import JobError, Status
from solver.solution import ClassName, Configuration, ModelName, Verdict

MAX_LABEL_LENGTH = 200


def storable(message: str) -> str:
    """A message may quote the user's data, and Postgres refuses NUL and lone surrogates."""
    return message.replace("\0", "\\0").encode(errors="backslashreplace").decode()


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("it must be printable, with no control characters")
    return text


# Short text from a user that is safe to index: Postgres refuses NUL, and long keys.
Label = Annotated[str, Field(min_length=1, max_length=MAX_LABEL_LENGTH), AfterValidator(_printable)]


class JobFilter(BaseModel):
    """Conditions on jobs, all of which must hold."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    status: Status | None = None
    name: Label | None = Field(None, description="The whole name.")
    batch_id: Label | None = None
    refit_of: Label | None = None
    verdict: Verdict | None = None
    model: ModelName | None = Field(None, description="Of the solution.")
    configuration: Configuration | None = Field(None, description="Of the solution; EBOP's are detached.")
    classification: ClassName | None = Field(None, description="The likeliest class of the star.")
    decision: Literal["accept", "reject", "none"] | None = Field(None, description="Of the review.")
    flag: Label | None = Field(None, description="The code of a flag that the solution has.")
    alarm_min: float | None = None
    alarm_max: float | None = None
    period_min: float | None = Field(None, description="Of the fitted period, in days.")
    period_max: float | None = None
    r_t_min: float | None = None
    r_t_max: float | None = None
    eccentricity_min: float | None = None
    eccentricity_max: float | None = None
    eclipsing_min: float | None = Field(None, description="Of the probability that the star eclipses.")
    eclipsing_max: float | None = None


@dataclass(frozen=True)
class Upload:
    """What was sent, byte for byte: a file, several files in a zip archive, or the JSON body of the
    request.
    """

    source: Literal["file", "files", "json"]
    filename: str
    content: bytes
    id: str = field(default_factory=lambda: str(uuid4()))


@dataclass(frozen=True)
class NewJob:
    name: str
    options: dict[str, Any]
    upload: Upload | str | None  # or the id of a stored one; none for a catalogue's row that has no file
    points: bytes | None = None  # encoded by `store.lightcurves`; without them, the worker reads the upload
    error: JobError | None = None  # if it has failed already
    refit_of: str | None = None


@dataclass(frozen=True)
class Sender:
    """The name of an API key, and what makes a repeat of its request known."""

    owner: str = ""
    idempotency_key: str | None = None
    fingerprint: str | None = None
