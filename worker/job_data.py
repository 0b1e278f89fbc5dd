"""A stored job's lightcurve."""

import io
import zipfile
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from sqlalchemy import Engine

from solver.data.digests import sha256_of, with_file_sha256
from solver.data.lightcurve import Lightcurve
from solver.data.readers import Reading, read_files
from solver.data.readers.budget import bounded_read
from solver.data.readers.limits import Limits
from solver.data.readers.unpack import may_be_large
from solver.options import Options
from store import jobs, lightcurves
from store.records import Upload


class JobData(NamedTuple):
    lightcurve: Lightcurve
    options: Options
    is_stored: bool  # or else it was read from the upload just now


def load(
    engine: Engine, job_id: str, given: dict[str, Any], limits: Limits, unread: Upload | None = None
) -> JobData | None:
    """None if the job has gone, or never had a file. Raises InputError if a batch's file cannot be read."""
    options = Options.model_validate(given)
    stored = unread or jobs.points_or_upload(engine, job_id)
    if isinstance(stored, Upload):
        with bounded_read(limits, len(stored.content), exits_if_stuck=may_be_large(stored.content)):
            return JobData(*read_upload(stored, options, limits), is_stored=False)
    if stored is None:
        return None
    lightcurve = lightcurves.decode(stored)
    # Points that 0.1.0 stored lack the digest of their file.
    if lightcurve.digests is None and (upload := jobs.upload(engine, job_id)):
        lightcurve = with_file_sha256(lightcurve, sha256_of(content for _, content in _files_in(upload)))
    return JobData(lightcurve, options, is_stored=True)


def as_upload(files: list[tuple[str, bytes]]) -> Upload:
    """Several files of one star are kept in a zip archive, in order and unchanged."""
    if len(files) == 1:
        return Upload("file", *files[0])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for n, (name, data) in enumerate(files, 1):
            archive.writestr(f"{n}/{name}", data)
    return Upload("files", "lightcurves.zip", content.getvalue())


def read_upload(upload: Upload, options: Options, limits: Limits) -> Reading:
    return read_files(_files_in(upload), options, limits)


def _files_in(upload: Upload) -> list[tuple[str, bytes]]:
    if upload.source != "files":
        return [(upload.filename, upload.content)]
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        return [(PurePosixPath(info.filename).stem, archive.read(info)) for info in archive.infolist()]
