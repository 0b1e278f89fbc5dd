"""The record of what gave a solution."""

import hashlib

import numba
import numpy as np

from solver.data.lightcurve import Lightcurve
from solver.options import Options
from solver.solution import Provenance
from solver.version import VERSION


def provenance_of(lightcurve: Lightcurve, options: Options) -> Provenance:
    """Both as the caller gave them."""
    return Provenance(
        options=options.model_dump(mode="json"),
        input_sha256=lightcurve.sha256 or _sha256_of_points(lightcurve),
        versions={"ebas": VERSION, "numpy": np.__version__, "numba": numba.__version__},
    )


def _sha256_of_points(lightcurve: Lightcurve) -> str:
    columns = [lightcurve.time, lightcurve.value, lightcurve.error]
    if (velocities := lightcurve.velocities) is not None:
        columns += [velocities.time, velocities.value, velocities.error]
    numbers = np.concatenate(columns).astype("<f8").tobytes()
    labels = "\0".join([lightcurve.photometry, *lightcurve.band.tolist(), *lightcurve.origins.tolist()])
    return hashlib.sha256(numbers + labels.encode(errors="backslashreplace")).hexdigest()
