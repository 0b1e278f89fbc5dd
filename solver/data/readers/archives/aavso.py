"""The AAVSO's downloads, which are known by their measurement methods even with no header."""

import numpy as np

from solver.data.readers.archives.archive import Archive
from solver.data.readers.conventions import Meaning
from solver.data.readers.table import Table
from solver.options import Options

_METHODS = {"STD", "DIFF", "DIF"}
# Counted from 0, in the standard layout.
_BAND, _VALIDATION, _METHOD = 4, 13, 19


def conventions(table: Table, options: Options) -> Archive | None:
    columns = table.columns
    method = next(
        (c for c in columns if c.is_text and c.first_cell in _METHODS and set(c.sample) <= _METHODS), None
    )
    if method is None:
        return None
    band = table.column("band|filter") or (
        columns[_BAND] if len(columns) > _BAND and not columns[_BAND].name else None
    )
    observer = table.column("obs(erver)?(code)?") or (
        columns[columns.index(band) + 1] if band and band is not columns[-1] else None
    )
    is_standard = not method.name and columns.index(method) == _METHOD
    # Differential magnitudes have a zero point for each observer.
    is_differential = np.strings.startswith(method.cells, "DIF")
    return Archive(
        meanings={columns[_VALIDATION]: Meaning("quality", 0, "validation")} if is_standard else {},
        origins={observer: observer.text()} if observer else {},
        band_suffixes=np.where(is_differential, " " + observer.text(), "") if observer else None,
        time_system="JD",
    )
