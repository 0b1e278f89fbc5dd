"""Telling a file's format from its content."""

import re
from typing import Any

from solver.data.digests import sha256_of
from solver.data.readers.dates import join_dates_and_times
from solver.data.readers.decoding import decode
from solver.data.readers.json_arrays import load_json
from solver.data.readers.limits import Limits
from solver.data.readers.lists import has_lists, load_lists
from solver.data.readers.table import Table
from solver.data.readers.text import load_text
from solver.data.readers.unpack import PARQUET, ZIP, unpack
from solver.exceptions import InputError

_HEAD = 50_000
_ASCII_KINDS = {
    "ecsv": re.compile(r"\A# ?%ECSV"),
    "ipac": re.compile(r"^\|.+\| *\n(?:\|.+\| *\n)*(?= [^|\n]+$)", re.MULTILINE),
    "cds": re.compile(r"^Byte-by-byte Description", re.MULTILINE),
}


def load(content: bytes, limits: Limits) -> tuple[Table, dict[str, Any]]:
    """The file's table, and any options that it carries. Slow imports wait until they are needed."""
    limits.check_upload(len(content))
    table, carried = _load(unpack(content, limits), limits)
    join_dates_and_times(table)
    table.sha256 = sha256_of([content])
    return table, carried


def _load(content: bytes, limits: Limits) -> tuple[Table, dict[str, Any]]:
    if content.startswith(PARQUET):
        from solver.data.readers.parquet import load_parquet

        return load_parquet(content, limits), {}
    if content.startswith(ZIP):
        from solver.data.readers.workbook import load_workbook

        return load_workbook(content, limits), {}
    if content.startswith(b"SIMPLE  ="):
        from solver.data.readers.astronomical import load_fits

        return load_fits(content, limits), {}
    text = decode(content)
    head = text[:_HEAD].lstrip()
    if re.match(r'\{\s*["}]|\[\s*[\[{\]]', head):
        return load_json(text, limits)
    if re.match(r"<[?!A-Za-z]", head):
        return _load_xml(text, limits), {}
    for kind, sign in _ASCII_KINDS.items():
        if sign.search(head):
            return _load_ascii(text, kind, limits), {}
    return _load_text(text, limits), {}


def _load_text(text: str, limits: Limits) -> Table:
    return load_lists(text, limits) if has_lists(text[:_HEAD]) else load_text(text, limits)


def _load_xml(text: str, limits: Limits) -> Table:
    if "VOTABLE" not in text[:_HEAD]:
        raise InputError(
            "unknown_format", "The file is XML or a web page, but no VOTable. The download may have failed."
        )
    from solver.data.readers.astronomical import load_votable

    # It is UTF-8 now, whatever it declares.
    body = re.sub(r"\A\s*<\?xml[^>]*>", "", text)
    return load_votable(b'<?xml version="1.0" encoding="utf-8"?>' + body.encode(), limits)


def _load_ascii(text: str, kind: str, limits: Limits) -> Table:
    from solver.data.readers.astronomical import load_ascii

    try:
        return load_ascii(text.lstrip("\n"), kind, limits)
    except InputError as error:
        if error.code != "damaged_file" or kind == "cds":
            raise
        # An editor or a spreadsheet may have left a good table under a header that no longer fits it.
        table = _load_text(text, limits)
        table.notes.append(
            f"The {kind.upper()} header does not fit the data, so they were read as plain text."
        )
        return table
