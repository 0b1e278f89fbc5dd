"""Splitting a file that holds several stars."""

import re
from collections.abc import Iterator

import numpy as np

from solver.data.readers.conventions import meaning_of
from solver.data.readers.decoding import decode
from solver.data.readers.delimiters import DELIMITERS, split
from solver.data.readers.lists import has_lists
from solver.data.readers.series import Roles
from solver.data.readers.stars import star_of_each_row
from solver.data.readers.table import Table
from solver.data.readers.unpack import PARQUET, ZIP
from solver.options import Options

_HEAD, _TEXT_HEAD = 200_000, 4000
_FIRST_ROW = re.compile(r"^(?!#).*?\d[.,]\d+[\s,;|].*?\d[.,]\d", re.MULTILINE)
_DECLARED_NAME = re.compile(rb"""(?:TTYPE\d+ *= '|<(?:\w+:)?FIELD[^>]{0,500}?name=["'])([^"']{1,40})""")


def may_hold_several_stars(content: bytes, options: Options) -> bool:
    """A look at an unpacked file that is far quicker than reading it, and errs towards yes."""
    if options.star is not None or "star" in (options.columns or {}):
        return options.star is None and (options.columns or {}).get("star") is not None
    if content.startswith((ZIP, PARQUET)):
        return True
    if content.startswith(b"SIMPLE  =") or b"VOTABLE" in content[:_HEAD]:
        return any(
            _names_stars(name.decode(errors="replace")) for name in _DECLARED_NAME.findall(content[:_HEAD])
        )
    head = decode(content[:_TEXT_HEAD])
    if has_lists(head):
        return True
    if len(content) > _TEXT_HEAD and not _FIRST_ROW.search(head):
        return True
    for line in head[: match.start() if (match := _FIRST_ROW.search(head)) else None].split("\n"):
        if any(map(_names_stars, re.findall(r"[A-Za-z]\w*", line))):
            return not _has_one_id(decode(content), line)
    return False


def _names_stars(name: str) -> bool:
    return (meaning := meaning_of(name)) is not None and meaning.role == "star"


def _has_one_id(text: str, header: str) -> bool:
    """Whether this line heads a plain table, whose first column of ids never changes."""
    delimiter = max(DELIMITERS, key=header.count)
    names = split(header.lstrip("# "), delimiter)
    ranks = {
        n: meaning.rank
        for n, name in enumerate(names)
        if (meaning := meaning_of(name)) and meaning.role == "star"
    }
    if not ranks or not any((meaning := meaning_of(name)) and meaning.role == "time" for name in names):
        return False
    place, rows = min(ranks, key=ranks.__getitem__), text.partition(header)[2].split("\n")
    ids = {tuple(row.split(delimiter.strip(" ") or None, place + 1)[place : place + 1]) for row in rows}
    return len(ids - {(), ("",)}) == 1


def split_by_star(table: Table, options: Options) -> Iterator[tuple[str, Table]]:
    """The id and the rows of each star; nothing if there is only one."""
    ids, star = star_of_each_row(Roles(table, options))
    order = np.argsort(star, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(star[order])) + 1)
    named = [rows for rows in groups if len(rows) and ids[star[rows[0]]]]
    for rows in sorted(named, key=lambda rows: rows[0]) if len(named) > 1 else ():
        columns = [column.take(rows) for column in table.columns]
        lines = None if table.lines is None else table.lines[rows]
        datasets = None if table.datasets is None else table.datasets[rows]
        own = Table(table.format, columns, table.keywords, lines, notes=list(table.notes), datasets=datasets)
        own.sha256 = table.sha256
        yield ids[star[rows[0]]], own
