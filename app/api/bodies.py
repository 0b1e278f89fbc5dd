"""Reading request bodies: bounded in size, and parsed off the event loop, which FastAPI would not do."""

from typing import TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ValidationError
from starlette.datastructures import UploadFile
from starlette.types import Message

from app.api.problems import ProblemError
from app.api.schemas import JobArrays, JobFields
from app.inputs import default_name, explain, parse_options, printable, with_period
from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.options import Options
from solver.readers import read_lightcurve
from store.records import MAX_LABEL_LENGTH, NewJob, Upload

Body = TypeVar("Body", bound=BaseModel)

JSON = "application/json"
MULTIPART = "multipart/form-data"
_PARTS = ("file", "name", "period", "options")
_ARRAYS = ("time", "mag", "flux", "error", "band")


async def read_new_job(request: Request, max_bytes: int) -> NewJob:
    if _media_type(request, MULTIPART, JSON) == JSON:
        return await run_in_threadpool(_job_from_json, await read_json(request, max_bytes))
    filename, parts = await _read_form(_bounded(request, max_bytes))
    return await run_in_threadpool(_job_from_form, filename, parts)


async def read_json(request: Request, max_bytes: int) -> bytes:
    _media_type(request, JSON)
    return await _bounded(request, max_bytes).body()


def parse_json(model: type[Body], body: bytes) -> Body:
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        raise _refusal(error) from None


def _refusal(error: ValidationError) -> InputError:
    errors = error.errors(include_input=False)
    about_options = all(each["loc"][:1] in (("options",), ("period",)) for each in errors)
    return InputError("invalid_options" if about_options else "invalid_request", explain(errors))


def _media_type(request: Request, *accepted: str) -> str:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type not in accepted:
        detail = f"Send {' or '.join(accepted)}; the Content-Type was {media_type[:60]!r}."
        raise ProblemError(415, "unsupported_media_type", detail)
    return media_type


def _bounded(request: Request, max_bytes: int) -> Request:
    """The request, refusing to read past the limit. Starlette's own limit answers in plain text."""
    too_large = ProblemError(
        413, "too_large", f"The request is over the limit of {max_bytes} bytes (EBAS_MAX_UPLOAD_BYTES)."
    )
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    received = 0

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        if message["type"] == "http.disconnect":
            raise ProblemError(400, "bad_request", "The request was cut short.")
        received += len(message.get("body", b""))
        if received > max_bytes:
            raise too_large
        return message

    return Request(request.scope, receive)


async def _read_form(request: Request) -> tuple[str, dict[str, bytes]]:
    parts: dict[str, bytes] = {}
    async with request.form(max_files=20, max_fields=20) as form:
        for name, part in form.multi_items():
            if name not in _PARTS:
                detail = f"Unknown part {name[:40]!r}. The parts are file, name, period and options (JSON)."
                raise InputError("invalid_request", detail)
            if name in parts:
                raise InputError("invalid_request", f"The part {name!r} is given twice; a job takes one.")
            parts[name] = await part.read() if isinstance(part, UploadFile) else part.encode()
        file = form.get("file")
    if not isinstance(file, UploadFile):
        detail = "Send the lightcurve as a file in the part 'file', as in curl -F file=@star.dat."
        raise InputError("invalid_request", detail)
    # Some clients send a whole path, with either kind of slash.
    filename = (file.filename or "").replace("\\", "/").rpartition("/")[2]
    return printable(filename)[-MAX_LABEL_LENGTH:] or "lightcurve", parts


def _job_from_form(filename: str, parts: dict[str, bytes]) -> NewJob:
    # A browser sends a field that was left blank as an empty one.
    given = {name: parts[name].decode(errors="replace") for name in ("name", "period") if parts.get(name)}
    try:
        fields = JobFields.model_validate_strings(given)
    except ValidationError as error:
        raise _refusal(error) from None
    options = with_period(parse_options(parts.get("options")), fields.period)
    lightcurve = read_lightcurve(parts["file"], options)
    upload = Upload("file", filename, parts["file"])
    return NewJob(fields.name or default_name(filename), options, lightcurve, upload)


def _job_from_json(body: bytes) -> NewJob:
    arrays = parse_json(JobArrays, body)
    options = with_period(arrays.options or Options.model_validate({}), arrays.period)
    lightcurve = Lightcurve.from_arrays(**{name: getattr(arrays, name) for name in _ARRAYS})
    return NewJob(arrays.name or "lightcurve", options, lightcurve, Upload("json", "lightcurve.json", body))
