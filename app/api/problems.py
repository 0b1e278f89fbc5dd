"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from app.inputs import explain, printable
from solver.exceptions import SolverError
from store import database, disk

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
DISK_FULL = "The database's disk is full. Jobs wait until there is room."
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "30"}, 503: {"Retry-After": "5"}}


class ProblemDocument(BaseModel):
    """Why a request was refused (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable, for programs.")
    detail: str = Field(description="What to change.")


class ProblemError(Exception):
    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code
        self.detail = detail


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI's description of these refusals."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def install(api: FastAPI) -> None:
    # Starlette logs and re-raises whatever only the handler for `Exception` catches.
    expected = (ProblemError, SolverError, RequestValidationError, HTTPException, *database.UNAVAILABLE)
    for kind in (*expected, Exception):
        api.add_exception_handler(kind, _handle)


def response_to(error: ProblemError) -> Response:
    return _response(error.status, error.code, error.detail)


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, ProblemError):
        return response_to(error)
    if isinstance(error, SolverError):
        return _response(413 if error.code.startswith("too_large") else 422, error.code, error.message)
    if isinstance(error, RequestValidationError):
        return _response(422, "invalid_request", explain(error.errors()))
    if isinstance(error, HTTPException):
        code = {404: "not_found", 405: "method_not_allowed"}.get(error.status_code, "bad_request")
        detail = f"{request.method} {request.url.path[:100]}: {error.detail.rstrip('.')}. See /docs."
        return _response(error.status_code, code, detail, error.headers)
    if isinstance(error, database.UNAVAILABLE):
        logger.warning("Cannot use the database: %s", database.reason(error))
        if disk.is_full_error(error):
            request.app.state.backend.note_disk(is_full=True)
            return _response(503, "database_unavailable", DISK_FULL)
        return _response(503, "database_unavailable", "The database cannot be used now. Try again shortly.")
    if disk.is_full_error(error):
        return _response(503, "not_ready", "The service's disk has no room for the upload. Try again later.")
    return _response(500, "internal_error", "The service met a bug. Its log has the details.")


def _response(status: int, code: str, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    problem = ProblemDocument(
        title=HTTPStatus(status).phrase, status=status, code=code, detail=printable(detail)
    )
    return Response(problem.model_dump_json(), status, _HEADERS.get(status, headers), MEDIA_TYPE)
