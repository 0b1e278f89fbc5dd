"""Real variables with their surveys' classes, and which of them the priors were fitted to."""

import csv
import zlib
from pathlib import Path
from typing import NamedTuple

# The surveys' names for our types. Catalina's rotators are spotted or ellipsoidal, as their humps say.
_TYPES = {
    "binary": ("contact", "EC", "EW", "algol", "ESD", "ED", "EB", "EA", "ECL"),
    "rrab": ("rrab", "RRAB", "RR Lyrae", "RR"),
    "rrc": ("rrc", "RRC"),
    "rrd": ("rrd", "RR Lyrae, Double Mode"),
    "delta_scuti": ("delta_scuti", "DSCT", "DSCT|GDOR|SXPHE"),
    "cepheid": ("cepheid", "classical Cepheid F", "CEP"),
    "mira": ("long_period", "LPV"),
    "rotator": ("rotator",),
}
FITTED_SETS = ("catalina", "asas", "asas-pulsators", "ogle-lmc", "not-eclipsing")


class Labelled(NamedTuple):
    survey: str
    name: str
    file: Path
    options: dict[str, float]
    label: str
    multiple: float  # the star's period over the listed one

    @property
    def is_binary(self) -> bool:
        return self.label == "binary"

    @property
    def is_fitted(self) -> bool:
        """Half of each survey is, by a hash of the name; and none of Gaia."""
        return self.survey in FITTED_SETS and zlib.crc32(self.name.encode()) % 2 == 0


def labelled_stars(folder: Path) -> list[Labelled]:
    """Those of a folder's `index.csv`, which has `name`, `file`, `period`, and `class` or `kind`."""
    with (folder / "index.csv").open() as index:
        return [
            Labelled(
                folder.name,
                row["name"],
                folder / row["file"],
                {name: float(row[name]) for name in ("period", "ra", "dec") if row.get(name)},
                next(name for name, labels in _TYPES.items() if (row.get("class") or row["kind"]) in labels),
                0.5 if row.get("doubled") == "1" else 1.0,
            )
            for row in csv.DictReader(index)
        ]
