"""Reading request bodies: bounded in size, and parsed off the event loop, which FastAPI would not do."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from anyio import BrokenWorkerProcess, CapacityLimiter, SpooledTemporaryFile, to_process
from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ValidationError
from starlette.datastructures import UploadFile
from starlette.types import Message

from app.api.problems import ProblemError
from app.api.schemas import JobArrays, JobFields
from app.inputs import default_name, explain, parse_options, printable, with_period
from solver.exceptions import InputError
from solver.options import Options
from solver.readers import read, read_table
from solver.readers.arrays import table_of_arrays
from solver.readers.limits import Limits
from solver.readers.unpack import is_packed
from store.records import MAX_LABEL_LENGTH, NewJob, Upload

Body = TypeVar("Body", bound=BaseModel)

JSON = "application/json"
MULTIPART = "multipart/form-data"
_PARTS = ("file", "name", "period", "options")
_LARGE = 2**19
_READERS = CapacityLimiter(2)


async def read_new_job(request: Request, limits: Limits) -> NewJob:
    if _media_type(request, MULTIPART, JSON) == JSON:
        body = await read_json(request, limits.max_upload_bytes)
        return await _aside(partial(_job_from_json, body, limits), body)
    filename, parts = await _read_form(_bounded(request, limits.max_upload_bytes))
    return await _aside(partial(_job_from_form, filename, parts, limits), parts["file"])


async def _aside(parse: Callable[[], NewJob], content: bytes) -> NewJob:
    """A thread that parsed a large file would hold the interpreter's lock, and so every other request."""
    if len(content) < _LARGE and not is_packed(content):
        return await run_in_threadpool(parse)
    try:
        return await to_process.run_sync(parse, cancellable=True, limiter=_READERS)
    except BrokenWorkerProcess:
        raise InputError(
            "unreadable", "Reading the file ended its process, perhaps for want of memory."
        ) from None


async def read_json(request: Request, max_bytes: int) -> bytes:
    _media_type(request, JSON)
    # A body of unstated length goes to disk, until it is known to be within the limit.
    async with SpooledTemporaryFile(_LARGE) as spool:
        async for chunk in _bounded(request, max_bytes).stream():
            await spool.write(chunk)
        await spool.seek(0)
        return await spool.read()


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


def _job_from_form(filename: str, parts: dict[str, bytes], limits: Limits) -> NewJob:
    # A browser sends a field that was left blank as an empty one.
    given = {name: parts[name].decode(errors="replace") for name in ("name", "period") if parts.get(name)}
    try:
        fields = JobFields.model_validate_strings(given)
    except ValidationError as error:
        raise _refusal(error) from None
    options = with_period(parse_options(parts.get("options")), fields.period)
    lightcurve, options = read(parts["file"], options, limits)
    upload = Upload("file", filename, parts["file"])
    return NewJob(fields.name or default_name(filename), options, lightcurve, upload)


def _job_from_json(body: bytes, limits: Limits) -> NewJob:
    limits.check_cells(body.count(b","))
    arrays = parse_json(JobArrays, body)
    if (arrays.mag is None) == (arrays.flux is None):
        raise InputError("bad_arrays", "Give either mag or flux, and not both.")
    options = with_period(arrays.options or Options.model_validate({}), arrays.period)
    columns = {name: getattr(arrays, name) for name in ("time", "mag", "flux", "error", "band")}
    lightcurve, options = read_table(table_of_arrays(columns, limits), options)
    return NewJob(arrays.name or "lightcurve", options, lightcurve, Upload("json", "lightcurve.json", body))
