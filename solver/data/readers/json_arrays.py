"""JSON: an object of arrays, as the API takes, or an array of objects."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.data.readers.cells import TEXT
from solver.data.readers.decoding import plain
from solver.data.readers.limits import Limits
from solver.data.readers.nesting import Loaded, table_of
from solver.data.readers.table import Column, Table
from solver.exceptions import InputError

_PAIRED_SURROGATES, _SURROGATE = r"\\ud[89ab]..\\ud[c-f]..", r"\\ud[89a-f].."
# Any other escape is matched too, so that an escaped backslash is not taken to begin one.
_ESCAPES = re.compile(rf"{_PAIRED_SURROGATES}|({_SURROGATE})|\\.", re.IGNORECASE)


def load_json(text: str, limits: Limits) -> tuple[Table, dict[str, Any]]:
    """The table, and any options that came with it."""
    # Before parsing, whose objects take twenty times the room of their text.
    limits.check_cells(text.count(","))
    try:
        # Pydantic's parser is quicker, but hangs or aborts if it meets the limit on memory.
        document = json.loads(text)
        if any(escape[1] for escape in _ESCAPES.finditer(text)):
            raise ValueError("it has half of a Unicode character")
    except (ValueError, RecursionError) as error:
        raise InputError("damaged_file", f"The file looks like JSON, but cannot be read: {error}.") from None
    if isinstance(document, dict) and isinstance(document.get("detections"), list):
        # ALeRCE's lightcurve, whose other part is the upper limits.
        document = document["detections"]
    if isinstance(document, list):
        document = _by_column(document, limits)
        if any(isinstance(cell, list) for cells in document.values() for cell in cells[:100]):
            return table_of(
                "json", [_listed(name, cells) for name, cells in document.items()], {}, limits
            ), {}
    options = document.get("options") or {}
    if not isinstance(options, dict):
        raise InputError("invalid_options", "In the file, options must be an object.")
    period = {} if document.get("period") is None else {"period": document["period"]}
    return table_of_arrays(document, limits), options | period


def table_of_arrays(document: Mapping[str, Any], limits: Limits) -> Table:
    arrays = {name: cells for name, cells in document.items() if isinstance(cells, list)}
    if not arrays and document.get("velocities"):
        return _velocities(document["velocities"], limits)
    if not arrays:
        raise InputError("empty", "The JSON has no arrays. Give time, mag or flux, and error.")
    first, length = next((name, len(cells)) for name, cells in arrays.items())
    limits.check_table(length, len(arrays))
    for name, cells in arrays.items():
        if len(cells) != length:
            raise InputError(
                "ragged_arrays",
                f"{first[:40]} has {length} values but {name[:40]} has "
                f"{len(cells)}; they must be equally long.",
            )
    columns = [
        Column(n + 1, _cells(name, cells), name[:80]) for n, (name, cells) in enumerate(arrays.items())
    ]
    scalars = {
        name.lower(): str(value) for name, value in document.items() if isinstance(value, str | int | float)
    }
    table = Table("json", columns, scalars | ({"filter": scalars["band"]} if "band" in scalars else {}))
    if document.get("velocities") is not None:
        table.velocities = _velocities(document["velocities"], limits)
    return table


def _velocities(document: object, limits: Limits) -> Table:
    if not isinstance(document, Mapping) or not any(document.get(name) for name in ("rv1", "rv2")):
        raise InputError("bad_arrays", "velocities must be an object with the arrays time, and rv1 or rv2.")
    table = table_of_arrays({name: cells for name, cells in document.items() if name != "velocities"}, limits)
    for column in table.columns:
        column.unit = "km/s" if column.name.startswith("rv") else ""
    return table


def _by_column(rows: list[Any], limits: Limits) -> dict[str, list[Any]]:
    if not all(isinstance(row, dict) for row in rows):
        raise InputError("unreadable", "Give an object of arrays, or an array with an object for each point.")
    names = dict.fromkeys(name for row in rows for name in row)
    limits.check_table(len(rows), len(names))
    columns = {name: [row.get(name) for row in rows] for name in names if name not in ("period", "options")}
    return {
        name: cells for name, cells in columns.items() if not any(isinstance(cell, dict) for cell in cells)
    }


def _listed(name: str, cells: list[Any]) -> Loaded:
    """For rows whose cells may be lists."""
    if not any(isinstance(cell, list) for cell in cells):
        return Loaded(name, _cells(name, cells))
    lists = [cell if isinstance(cell, list) else [] for cell in cells]
    items = _cells(name, [item for each in lists for item in each])
    return Loaded(name, items, lengths=np.array([len(each) for each in lists]))


def _cells(name: str, cells: list[Any]) -> Any:
    kinds = set(map(type, cells))
    if kinds & {list, dict}:
        raise InputError("bad_arrays", f"{name[:40]} must be a flat list.")
    if kinds <= {float, type(None)}:
        return np.array(cells, dtype=np.float64)
    return np.array(["" if cell is None else plain(str(cell)).strip() for cell in cells], dtype=TEXT)
