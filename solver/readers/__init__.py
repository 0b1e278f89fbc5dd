"""From a file to a Lightcurve."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.options import Options


def read_lightcurve(source: bytes | str | PathLike[str], options: Options | None = None) -> Lightcurve:
    """Read time, magnitude and error, separated by white space or commas, from a path or from bytes."""
    content = source if isinstance(source, bytes) else _load(Path(source))
    rows: list[list[float]] = []
    for number, line in enumerate(content.decode("utf-8-sig", errors="replace").splitlines(), start=1):
        cells = re.split(r"\s*,\s*|\s+", line.partition("#")[0].strip())
        if cells == [""] or (not rows and all(cell[:1].isalpha() for cell in cells)):
            continue
        try:
            time, mag, error = map(float, cells)
        except ValueError:
            raise InputError(
                "unreadable", f"Line {number} is not three numbers (time, magnitude, error): {line[:60]!r}."
            ) from None
        rows.append([time, mag, error])
    if not rows:
        raise InputError("empty", "The file holds no points.")
    times, mags, errors = np.array(rows).T
    lightcurve = Lightcurve.from_arrays(times, mag=mags, error=errors)
    columns = {"time": "1", "value": "2", "error": "3"}
    return replace(lightcurve, input=lightcurve.input.model_copy(update={"columns": columns}))


def _load(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError("file_not_readable", f"Cannot read {path}: {error.strerror}.") from None
