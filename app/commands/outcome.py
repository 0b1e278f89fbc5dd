"""What the command line reports of one lightcurve."""

from typing import Literal, Self

from pydantic import BaseModel

from app.inputs import printable
from solver.solution import Solution


class Outcome(BaseModel):
    """The part of a job that does not depend on a service."""

    name: str
    status: Literal["succeeded", "failed", "cancelled"]
    error: dict[str, str] | None = None
    solution: Solution | None = None

    @classmethod
    def failure(cls, name: str, code: str, message: str) -> Self:
        return cls(name=name, status="failed", error={"code": code, "message": printable(message)})
