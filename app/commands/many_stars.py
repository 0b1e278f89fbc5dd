"""A Parquet file of many stars, as a lightcurve for each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from app.catalog_file import Matcher, only, parse_catalog
from app.commands.targets import Target, target_of
from app.commands.workload import Workload
from solver.data.readers import load_file
from solver.data.readers.budget import bounded_read
from solver.data.readers.formats import load
from solver.data.readers.limits import Limits
from solver.data.readers.splitting import split_by_star
from solver.data.readers.table import Table
from solver.data.readers.unpack import PARQUET
from solver.exceptions import InputError


def star_by_star(work: Workload) -> Iterator[Target]:
    """Each star takes the catalogue's row whose name is its id."""

    @lru_cache(maxsize=1)
    def stars_in(path: Path) -> dict[str, Table]:
        try:
            if work.options.star is not None or not _is_parquet(path):
                return {}
            content = load_file(path, limits := Limits())
            with bounded_read(limits, len(content)):
                return dict(split_by_star(load(content, limits)[0], work.options))
        except (InputError, OSError):
            return {}  # The fit will meet the same fault, and report it.

    rows = None
    for target in work.targets:
        stars = stars_in(target.path) if target.path and not (target.more or target.error) else {}
        if not stars or target.name in stars:
            yield replace(target, table=stars.get(target.name))
            continue
        rows = rows or Matcher(parse_catalog(work.catalog.read_bytes()) if work.catalog else [], str, ())
        for star, table in stars.items():
            yield replace(target_of(only(rows.of_star(star), star), target.path), table=table)


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False  # A pipe can be read only once.
    with path.open("rb") as file:
        return file.read(len(PARQUET)) == PARQUET
