"""The record of what gave a solution."""

import numba
import numpy as np

from solver.data.digests import file_sha256, points_sha256
from solver.data.lightcurve import Lightcurve
from solver.options import Options
from solver.solution import Provenance
from solver.version import VERSION


def provenance_of(lightcurve: Lightcurve, options: Options) -> Provenance:
    """Both as the caller gave them."""
    return Provenance(
        options=options.model_dump(mode="json"),
        input_sha256=file_sha256(lightcurve) or points_sha256(lightcurve),
        versions={"ebas": VERSION, "numpy": np.__version__, "numba": numba.__version__},
    )
