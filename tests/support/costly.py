"""Small files that are costly to read."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
from astropy.io import fits
from astropy.table import Table

from tests.support.files import ERROR, MAG, TIME, parquet, zipped

SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"


def workbook(part=SHEET, before=b"</sheetData>", inserted=b""):
    """The small lightcurve, with more XML in one of its parts."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("hjd", "mag", "err"), *zip(TIME, MAG, ERROR, strict=True)]:
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert before in parts[part]
    return zipped(parts | {part: parts[part].replace(before, inserted + before)})


def slow_workbook():
    """No check of the loader's own catches it, and it takes minutes."""
    return workbook(inserted=b"<row>" * 40 + b"<x/>" * 10**7 + b"</row>" * 40, before=b"</sheetData>")


def fits_with_images(before, after):
    """The small lightcurve, among so many empty extensions."""
    file = io.BytesIO()
    table = fits.table_to_hdu(Table({"hjd": TIME, "mag": MAG, "mag_err": ERROR}))
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(), table]).writeto(file)
    whole, block = file.getvalue(), 2880
    primary, image, rest = whole[:block], whole[block : 2 * block], whole[2 * block :]
    return gzip.compress(primary + image * before + rest + image * after, compresslevel=1)


def wordy_parquet(rows, columns, *, is_nested=False):
    """Each column of notes has one long word, which takes 200 bytes a row once it is spelt out."""
    points = {
        "hjd": 2451000 + np.arange(rows) / 97,
        "mag": np.resize(MAG, rows),
        "err": np.resize(ERROR, rows),
    }
    if is_nested:
        notes = {f"note{n}": ["x" * 200] for n in range(columns)}
        return parquet({name: [values] for name, values in points.items()} | notes)
    word = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), ["x" * 200])
    return parquet(points | {f"note{n}": word for n in range(columns)})
