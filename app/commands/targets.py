"""From files and a catalogue to the list of lightcurves to solve."""

import csv
import math
import os
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from app.commands.errors import CommandError
from app.inputs import default_name, printable
from solver.exceptions import InputError


@dataclass(frozen=True)
class Target:
    """One lightcurve. `error` is set if its row of the catalogue cannot be used."""

    name: str
    path: Path | None
    period: float | None = None
    t0: float | None = None
    error: InputError | None = None


def find_targets(files: list[Path], catalog: Path | None) -> list[Target]:
    if catalog is None:
        if not files:
            raise CommandError("Give at least one FILE, or --catalog.")
        return [Target(default_name(file.name), file) for file in files]
    if not files:
        return _read_catalog(catalog, needs="file")
    # A file's row is the one with its path; failing that, with its file name; failing that, with its name.
    index: defaultdict[tuple[str, str], list[Target]] = defaultdict(list)
    for row in _read_catalog(catalog, needs="name"):
        for key in _keys(row.path, row.name):
            index[key].append(row)
    targets = []
    for file in files:
        plain = Target(default_name(file.name), file)
        rows = next((index[key] for key in _keys(file, plain.name) if key in index), [plain])
        if len(rows) > 1:
            message = f"{len(rows)} rows of the catalogue match {file}, so its period is not known."
            rows = [replace(plain, error=InputError("bad_catalog_row", message))]
        targets.append(replace(rows[0], path=file))
    return targets


def _keys(path: Path | None, name: str) -> list[tuple[str, str]]:
    by_file = [] if path is None else [("path", os.path.realpath(path)), ("file", path.name)]
    return [*by_file, ("name", name)]


def _read_catalog(catalog: Path, needs: str) -> list[Target]:
    try:
        with catalog.open(newline="", encoding="utf-8-sig") as lines:
            reader = csv.DictReader(lines, skipinitialspace=True)
            columns = reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
            if "file" not in columns and needs not in columns:
                raise CommandError(f"The catalogue {catalog} needs a header line with name, file and period.")
            rows = [_target(row, catalog, reader.line_num, needs == "file") for row in reader]
    except OSError as error:
        raise CommandError(f"Cannot read the catalogue {catalog}: {error.strerror}.") from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise CommandError(f"The catalogue {catalog} is not CSV in UTF-8: {error}.") from None
    if not rows:
        raise CommandError(f"The catalogue {catalog} has no rows.")
    return rows


def _target(row: dict[str | None, str | None], catalog: Path, line: int, needs_file: bool) -> Target:
    name, file, period, t0 = ((row.get(column) or "").strip() for column in ("name", "file", "period", "t0"))
    path = catalog.parent / file if file and "\0" not in file else None
    target = Target(printable(name) or default_name(file), path)
    try:
        if None in row:  # An unquoted comma has shifted the cells, so the period may be another number.
            raise ValueError("it has more cells than the header")
        if needs_file and path is None:
            raise ValueError("it names no file")
        return replace(target, period=_number("period", period), t0=_number("t0", t0))
    except ValueError as error:
        return replace(target, error=InputError("bad_catalog_row", f"Line {line} of the catalogue: {error}."))


def _number(column: str, cell: str) -> float | None:
    if not cell:
        return None
    try:
        if math.isfinite(number := float(cell)):
            return number
    except ValueError:
        pass
    raise ValueError(f"{column} is {cell[:40]!r}, not a number")
