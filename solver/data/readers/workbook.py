"""Excel workbooks, whose sheets are read as tab-separated text."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from io import BytesIO
from typing import Any

import openpyxl

from solver.data.readers.decoding import plain
from solver.data.readers.limits import MAX_COLUMNS, Limits
from solver.data.readers.table import Table
from solver.data.readers.text import load_text
from solver.exceptions import InputError

_MOST_SHEETS = 20
# openpyxl makes an object of every element of these parts, before it looks at a sheet.
_READ_WHOLE = re.compile(r"xl/(styles|workbook)\.xml|\[Content_Types\]\.xml|docProps/.*\.xml|.*\.rels")
_MOST_TAGS = 500_000


def load_workbook(content: bytes, limits: Limits) -> Table:
    """The first sheet that holds a table of numbers."""
    refusal = InputError("empty", "The workbook holds no points.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _check_parts(content)
            # openpyxl parses with defusedxml, which refuses entities.
            book = openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = book.worksheets
            for sheet in sheets[:_MOST_SHEETS]:
                sheet.reset_dimensions()
                try:
                    table = load_text(_as_text(_rows(sheet), limits), limits)
                except InputError as error:
                    if error.code not in ("empty", "unreadable"):
                        raise
                    refusal = error if error.code == "unreadable" else refusal
                    continue
                table.format = "xlsx"
                if len(sheets) > 1:
                    table.notes.append(f"Of {len(sheets)} sheets, only {sheet.title[:40]!r} was read.")
                return table
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl answers a damaged file with nearly every kind.
        raise InputError("damaged_file", f"The workbook cannot be read: {str(error)[:200]}") from None
    raise refusal


def _check_parts(content: bytes) -> None:
    with zipfile.ZipFile(BytesIO(content)) as archive:
        for name in filter(_READ_WHOLE.fullmatch, archive.namelist()):
            if (tags := archive.read(name).count(b"<")) > _MOST_TAGS:
                what = "styles" if "styles" in name else f"part {name[:60]!r}"
                raise InputError(
                    "too_costly",
                    f"There are {tags} XML tags in the workbook's {what}; the limit is {_MOST_TAGS}. "
                    "Save the sheet as CSV.",
                )


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """openpyxl pads a row as far as its last cell, which may be an empty one in column 16,384."""
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if len(row) > MAX_COLUMNS:
            yield from map(
                _trimmed, sheet.iter_rows(min_row=number, max_col=MAX_COLUMNS + 1, values_only=True)
            )
            return
        yield row


def _trimmed(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """Without the empty cells at its end."""
    end, filled = 0, len(row) - row.count(None)
    while filled:
        end, filled = end + 1, filled - (row[end] is not None)
    return row[:end]


def _as_text(rows: Iterable[tuple[Any, ...]], limits: Limits) -> str:
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(map(_as_cell, row)))
        # One stored string can fill any number of cells.
        size += len(lines[-1])
        limits.check_unpacked(size)
        limits.check_table(len(lines) - 10_000)
    return plain("\n".join(lines))


def _as_cell(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
