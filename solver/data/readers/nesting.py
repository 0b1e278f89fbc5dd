"""From the arrays that any format gives to a Table, with lists in cells spread over rows of their own."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.data.readers.cells import TEXT
from solver.data.readers.conventions import meaning_of
from solver.data.readers.limits import Limits
from solver.data.readers.table import Coded, Column, Table
from solver.exceptions import InputError
from solver.numeric.arrays import Integers

LONGEST_CELL = 200


class Loaded(NamedTuple):
    """A column as it came. If its cells are lists, `cells` has them end to end."""

    name: str
    cells: Any
    unit: str = ""
    ucd: str = ""
    lengths: Integers | None = None


def loaded(name: object, cells: Any, unit: object = "", ucd: object = "") -> Loaded:
    """For an array of any shape, or of arrays."""
    cells, lengths = np.ma.asanyarray(cells), None
    if cells.ndim > 1:
        cells, lengths = cells.ravel(), np.full(len(cells), cells[:1].size)
    elif cells.dtype.kind == "O" and any(isinstance(cell, np.ndarray | list) for cell in cells.data[:100]):
        lists = [np.ma.ravel(cell if isinstance(cell, np.ndarray | list) else []) for cell in cells.data]
        cells, lengths = (
            np.ma.concatenate([each for each in lists if len(each)] or [[]]),
            np.array([len(each) for each in lists]),
        )
    return Loaded(str(name or ""), cells, str(unit or ""), str(ucd or ""), lengths)


def table_of(kind: str, columns: Sequence[Loaded], keywords: Mapping[Any, Any], limits: Limits) -> Table:
    """Lists count only if the times are lists too. Otherwise they are apertures or pixels, and left out."""
    lengths = _points_in_each_row(columns)
    plain = [column for column in columns if column.lengths is None]
    limits.check_table(
        int(lengths.sum()) if lengths is not None else len(plain[0].cells) if plain else 0, len(columns)
    )
    if lengths is not None:
        columns = _unnested(columns, lengths)
    scalars = {
        str(name).lower(): str(value)
        for name, value in keywords.items()
        if isinstance(value, str | int | float | np.number)
    }
    flat = [
        Column(place, as_cells(each.cells), each.name[:80], each.unit, each.ucd)
        for place, each in enumerate(columns, 1)
        if each.lengths is None
    ]
    return Table(kind, flat, scalars)


def as_cells(cells: Any) -> NDArray[Any] | Coded:
    """Floats, with NaN for what is missing; or else text."""
    if isinstance(cells, Coded):
        return cells
    if not np.ma.isMaskedArray(cells) and cells.dtype.kind == "T":
        return np.asarray(cells)
    data, missing = np.asarray(np.ma.getdata(cells)), np.ma.getmaskarray(cells)
    # A Gaia source's id has more digits than a float keeps.
    if data.dtype.kind in "fb" or (data.dtype.kind in "iu" and np.abs(data).max(initial=0) < 2**53):
        return np.where(missing, np.nan, data.astype(np.float64))
    words = [_word(each) for each in data.tolist()]
    return np.where(missing, "", np.strings.strip(np.array(words, dtype=TEXT)))


def _word(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell[:LONGEST_CELL].decode(errors="replace")
    return "" if cell is None else str(cell)[:LONGEST_CELL].encode(errors="replace").decode()


def _role(column: Loaded) -> str:
    meaning = meaning_of(column.name if column.lengths is None else column.name.rpartition(".")[2])
    return meaning.role if meaning else ""


def _points_in_each_row(columns: Sequence[Loaded]) -> Integers | None:
    lists = [(column, column.lengths) for column in columns if column.lengths is not None]
    times = [lengths for column, lengths in lists if _role(column) == "time"]
    if not times and lists and (len(lists[0][1]) == 1 or not any(_role(each) == "time" for each in columns)):
        times = [max((lengths for _, lengths in lists), key=np.sum)]
    for column, lengths in lists:
        if (
            times
            and _role(column) == "value"
            and not any(((lengths == each) | (lengths == 0)).all() for each in times)
        ):
            raise InputError(
                "ragged_arrays",
                f"The lists in column {column.name[:40]} are not as long as those of the times.",
            )
    return np.max(times, axis=0) if times else None


def _unnested(columns: Sequence[Loaded], lengths: Integers) -> list[Loaded]:
    """A short list is padded, as when one of the bands side by side has fewer points."""
    row = np.repeat(np.arange(len(lengths)), lengths)
    within = np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]
    listed = {column.name.rpartition(".")[2] for column in columns if column.lengths is not None}
    flat = []
    for column in columns:
        cells = as_cells(column.cells)
        if column.lengths is None:
            # Beside a list of magnitudes, a lone one is their mean.
            is_summary = column.name in listed or _role(column) in ("time", "value")
            flat.append(column._replace(cells=_picked(cells, row), name="" if is_summary else column.name))
        elif (column.lengths <= lengths).all():
            place = np.where(
                within < column.lengths[row], (np.cumsum(column.lengths) - column.lengths)[row] + within, -1
            )
            flat.append(
                Loaded(column.name.rpartition(".")[2], _picked(cells, place), column.unit, column.ucd)
            )
        else:
            flat.append(column)
    if len(lengths) > 1 and not any(_role(c) in ("star", "band") for c in columns if c.lengths is None):
        # Then each row was a star.
        flat.append(Loaded("star", (row + 1).astype(TEXT)))
    return flat


def _picked(cells: NDArray[Any] | Coded, places: Integers) -> NDArray[Any] | Coded:
    """The cells at these places, and a missing one for -1."""
    if isinstance(cells, Coded):
        return coded(cells.words, np.append(cells.codes, -1)[places])
    return coded(cells, places) if cells.dtype.kind == "T" else np.append(cells, np.nan)[places]


def coded(words: NDArray[Any], codes: NDArray[Any]) -> Coded:
    """A code of -1 stands for an empty cell."""
    return Coded(np.append(words, np.array([""], TEXT)), codes)
