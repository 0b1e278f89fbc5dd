"""Turning a batch's files and catalogue into jobs. It runs in a process of its own, and touches no database.

Files are left for the workers to read, unless they may hold several stars and so make several jobs.
"""

import posixpath
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from app.batches.members import members_of
from app.batches.spool import Piece, append
from app.catalog_file import Entry, Matcher, only, parse_catalog
from app.inputs import default_name, file_name, printable, with_values
from ebas.jobs import JobError
from solver.data.readers import read_table
from solver.data.readers.budget import bounded_read
from solver.data.readers.formats import load
from solver.data.readers.splitting import may_hold_several_stars, split_by_star
from solver.data.readers.table import Table
from solver.data.readers.unpack import may_be_large, unpack
from solver.exceptions import InputError
from solver.options import Options
from store import lightcurves
from store.records import MAX_LABEL_LENGTH, NewJob, Upload
from worker.settings import Settings

_CATALOG_NAMES = ("index.csv", "catalog.csv", "catalogue.csv")
# So that a few costly files do not use up the time of the others.
_READS_A_BATCH = 3


@dataclass(frozen=True)
class SpooledFile:
    path: str
    content: Piece | InputError

    @property
    def size(self) -> int:
        return self.content.size if isinstance(self.content, Piece) else 0


@dataclass(frozen=True)
class Staged:
    """A job whose data are still in the spool."""

    name: str
    options: dict[str, Any]
    file: SpooledFile | None = None
    points: Piece | None = None
    error: JobError | None = None


def stage(
    spool_path: str,
    parts: list[tuple[str, Piece]],
    catalog: Piece | None,
    options: Options,
    settings: Settings,
) -> list[Staged]:
    """Raises InputError only for what spoils the whole batch."""
    with Path(spool_path).open("r+b") as spool:
        with bounded_read(settings, sent := spool.seek(0, 2), exits_if_stuck=True):
            files, found = _unpacked(spool, parts, settings)
            folder = posixpath.dirname(found.path) if found else ""
            if catalog is None and found and isinstance(found.content, Piece):
                catalog = found.content
            settings.check_upload(catalog.size if catalog else 0)
            entries = parse_catalog(catalog.read(spool)) if catalog else []
        _check_count(len(entries), settings)
        stager = _Stager(
            spool,
            Matcher(
                entries, lambda file: _normal(posixpath.join(folder, file)), (file.path for file in files)
            ),
            options,
            settings,
            sent,
        )
        jobs: list[Staged] = []
        for file in files:
            for job in stager.jobs_of(file):
                jobs.append(job)
                _check_count(len(jobs), settings)
    for entry in (entry for entry in entries if entry not in stager.matched):
        missing = InputError(
            "file_missing",
            f"The catalogue lists {(entry.file or entry.name)[:200]}, but the batch has no such file.",
        )
        jobs.append(_failed(entry.name, entry.error or missing))
    return jobs


def as_new_jobs(staged: list[Staged], spool: IO[bytes]) -> Iterator[NewJob]:
    last_file, upload_id = None, None
    for job in staged:
        upload: Upload | str | None = None
        if job.file and isinstance(job.file.content, Piece):
            upload = (
                upload_id
                if job.file == last_file
                else Upload("file", file_name(job.file.path), job.file.content.read(spool))
            )
            last_file, upload_id = job.file, upload.id if isinstance(upload, Upload) else upload_id
        yield NewJob(job.name, job.options, upload, job.points.read(spool) if job.points else None, job.error)


def _unpacked(
    spool: IO[bytes], parts: list[tuple[str, Piece]], settings: Settings
) -> tuple[list[SpooledFile], SpooledFile | None]:
    """The lightcurves, and the first catalogue that came among them."""
    files, uploaded = [], spool.seek(0, 2)
    for path, piece in parts:
        members = members_of(spool.name, piece, settings)
        if members is None:
            files.append(
                SpooledFile(
                    _normal(path), piece if piece.size <= settings.max_upload_bytes else _too_large(settings)
                )
            )
        for inner, content in members or ():
            files.append(
                SpooledFile(_normal(inner), append(spool, content) if isinstance(content, bytes) else content)
            )
            if spool.tell() - uploaded > settings.max_batch_bytes:
                raise InputError(
                    "too_large_unpacked", "The archives unpack to too much (EBAS_MAX_BATCH_BYTES)."
                )
            _check_count(len(files) - 1, settings)
    curves = [file for file in files if posixpath.basename(file.path).lower() not in _CATALOG_NAMES]
    if not curves:
        raise InputError("empty", "The batch holds no lightcurves.")
    return curves, next(
        (file for file in files if posixpath.basename(file.path).lower() in _CATALOG_NAMES), None
    )


class _Stager:
    def __init__(
        self, spool: IO[bytes], matcher: Matcher, options: Options, settings: Settings, sent: int
    ) -> None:
        """`sent` is the size of the request in bytes, which sets what its files may cost to look into."""
        self._spool, self._matcher, self._options, self._settings = spool, matcher, options, settings
        self._sent, self._seconds_left = sent, _READS_A_BATCH * settings.read_seconds(sent)
        self.matched: set[Entry] = set()

    def jobs_of(self, file: SpooledFile) -> Iterator[Staged]:
        rows, stars = self._matcher.of_file(file.path), self._stars_in(file)
        if not stars:
            yield self._job(file, rows, default_name(file_name(file.path)), None)
        names = [printable(star)[:MAX_LABEL_LENGTH] for star, _ in stars]
        # A lone row for the whole file serves each star that has none of its own.
        shared = rows if stars and len(rows) == 1 and rows[0].name not in names else []
        self.matched.update(shared)
        for name, (_, table) in zip(names, stars, strict=True):
            yield self._job(
                file, self._matcher.of_star(name) or [replace(row, name=name) for row in shared], name, table
            )

    def _stars_in(self, file: SpooledFile) -> list[tuple[str, Table]]:
        """Once the batch has had its time, its other files are left to the workers, as one star each."""
        if not isinstance(file.content, Piece) or self._seconds_left <= 0:
            return []
        content, began = file.content.read(self._spool), time.process_time()
        try:
            with self._bounded_read(file, exits_if_stuck=may_be_large(content)):
                if not may_hold_several_stars(unpack(content, self._settings), self._options):
                    return []
                return list(split_by_star(load(content, self._settings)[0], self._options))
        except InputError:
            return []  # The worker will meet the same fault, and report it.
        finally:
            self._seconds_left -= time.process_time() - began

    def _bounded_read(
        self, file: SpooledFile, *, exits_if_stuck: bool = True
    ) -> AbstractContextManager[None]:
        return bounded_read(self._settings, min(file.size, self._sent), exits_if_stuck=exits_if_stuck)

    def _job(self, file: SpooledFile, rows: list[Entry], name: str, star: Table | None) -> Staged:
        self.matched.update(rows)
        entry = only(rows, name)
        try:
            if error := entry.error or (file.content if isinstance(file.content, InputError) else None):
                raise error
            options = with_values(self._options, period=entry.period, t0=entry.t0, **entry.measured)
            stored = None
            if star is not None:
                options = with_values(options, star=name)
                with self._bounded_read(file):
                    lightcurve = read_table(star, options).lightcurve
                stored = append(self._spool, lightcurves.encode(lightcurve))
        except InputError as error:
            return replace(_failed(entry.name, error), file=file)
        return Staged(entry.name, options.model_dump(mode="json", exclude_unset=True), file, stored)


def _failed(name: str, error: InputError) -> Staged:
    return Staged(name, {}, error=JobError(code=error.code, message=error.message))


def _too_large(settings: Settings) -> InputError:
    return InputError(
        "too_large", f"The file is over {settings.max_upload_bytes} bytes (EBAS_MAX_UPLOAD_BYTES)."
    )


def _check_count(count: int, settings: Settings) -> None:
    most = min(settings.max_batch_files, settings.max_queued)
    if count > most:
        raise InputError(
            "too_large",
            f"A batch may have {most} stars (EBAS_MAX_BATCH_FILES, EBAS_MAX_QUEUED). Send it in parts.",
        )


def _normal(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))
