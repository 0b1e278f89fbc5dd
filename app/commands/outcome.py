"""What the command line reports of one lightcurve."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from app.export import COLUMNS
from app.inputs import printable
from ebas.jobs import Job, Review
from solver.solution import Open, Solution
from store.flat import flatten


class StarOutcome(BaseModel):
    """The part of a job that does not depend on a service."""

    name: str
    status: Open[Literal["succeeded", "failed", "cancelled"]]
    error: dict[str, str] | None = None
    solution: Solution | None = None
    # For the catalogue alone.
    id: str | None = Field(default=None, exclude=True)
    batch_id: str | None = Field(default=None, exclude=True)
    review: Review | None = Field(default=None, exclude=True)

    @classmethod
    def of(cls, job: Job) -> Self:
        return cls.model_validate(dict(job) | {"error": job.error and job.error.model_dump()})

    def row(self) -> list[Any] | None:
        """In a catalogue, if it has one."""
        if self.solution is None:
            return None
        values = dict(self) | dict(self.review or {}) | flatten(self.solution, may_be_newer=True)
        return [values.get(column.name) for column in COLUMNS]

    @classmethod
    def failure(cls, name: str, code: str, message: str) -> Self:
        return cls(name=name, status="failed", error={"code": code, "message": printable(message)})
