"""From a file to a Lightcurve. One reader serves the API, the command line and the library."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from solver.bands import with_chosen_bands
from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.options import Options
from solver.readers.formats import load
from solver.readers.interpret import interpret
from solver.readers.limits import Limits
from solver.readers.table import Table

Source = bytes | str | PathLike[str]


class Reading(NamedTuple):
    lightcurve: Lightcurve
    options: Options  # the caller's, over any that the file carries


def read_lightcurve(source: Source, options: Options | None = None) -> Lightcurve:
    """Read a lightcurve from a path or from bytes, whatever its format. Raises InputError if it cannot."""
    return read(source, options or Options()).lightcurve


def read(source: Source, options: Options, limits: Limits | None = None) -> Reading:
    limits = limits or Limits()
    table, carried = load(source if isinstance(source, bytes) else load_file(Path(source), limits), limits)
    return read_table(table, _over(options, carried))


def read_table(table: Table, options: Options) -> Reading:
    # Absurd numbers overflow while columns are sized up, and are dropped or refused later.
    with np.errstate(all="ignore"):
        return Reading(with_chosen_bands(interpret(table, options), options), options)


def load_file(path: Path, limits: Limits) -> bytes:
    try:
        limits.check_upload(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size.
            return file.read() if path.is_file() else file.read(limits.max_upload_bytes + 1)
    except OSError as error:
        raise InputError("file_not_readable", f"Cannot read {path}: {error.strerror}.") from None


def _over(options: Options, carried: dict[str, Any]) -> Options:
    if not carried:
        return options
    try:
        return Options.model_validate(carried | options.model_dump(exclude_unset=True))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "options"
        raise InputError("invalid_options", f"In the file, {place[:80]}: {first['msg']}") from None
