"""`ebas inspect`."""

import json
import sys
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from app.commands.exceptions import CommandError
from app.inputs import default_name, parse_options, printable
from solver.data.readers import read_lightcurve
from solver.data.readers.budget import bounded_read, size_of_files
from solver.data.readers.limits import Limits
from solver.exceptions import InputError
from solver.options import Options

_EMPTY: tuple[object, ...] = (None, [], {})


def inspect_files(files: list[Path], options_json: str | None, together: bool = False) -> int:
    """Print a table on a terminal, or else JSON lines; and return the exit status."""
    try:
        options = parse_options(options_json)
    except InputError as error:
        raise CommandError(error.message) from None
    status = 0
    for star in [files] if together else [[file] for file in files]:
        findings = _inspect(star, options)
        status |= findings["error"] is not None
        if sys.stdout.isatty():
            _print_table(findings)
        else:
            print(json.dumps(findings), flush=True)
    return status


def _inspect(files: list[Path], options: Options) -> dict[str, Any]:
    name = default_name(files[0].name)
    try:
        with bounded_read(limits := Limits(), size_of_files(files, limits)):
            lightcurve = read_lightcurve(files, options)
    except InputError as error:
        print(printable(f"{name}: {error.message}"), file=sys.stderr)
        return {"name": name, "error": {"code": error.code, "message": error.message}, "input": None}
    ranges = {
        f"{key}_range": [float(array.min()), float(array.max())] if len(array) else None
        for key, array in (("time", lightcurve.time), ("value", lightcurve.value))
    }
    return {
        "name": name,
        "error": None,
        "input": lightcurve.input.model_dump(),
        "n_points": len(lightcurve),
    } | ranges


def _print_table(findings: dict[str, Any]) -> None:
    if findings["error"]:
        return
    table = Table(title=findings["name"], title_justify="left", show_header=False, box=None)
    extras = {key: findings[key] for key in ("n_points", "time_range", "value_range")}
    for key, value in (extras | findings["input"]).items():
        if value not in _EMPTY:
            table.add_row(key, _words(value))
    Console(markup=False, emoji=False, highlight=False).print(table)


def _words(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} {_words(each)}" for key, each in value.items() if each not in _EMPTY)
    if isinstance(value, list):
        return (" to " if isinstance(value[0], float) else "\n").join(map(_words, value))
    return printable(f"{value:.12g}" if isinstance(value, float) else str(value))
