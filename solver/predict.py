"""The model's curve for given parameters, or for a solution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats, Mask
from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.model.curve import magnitudes
from solver.model.parameters import CONSTANTS, FITTED, check_values
from solver.solution import Solution


@dataclass(frozen=True, eq=False)
class FittedPoints:
    """For each point of a lightcurve. The model and the residual are in the unit of the data."""

    phase: Floats
    model: Floats
    residual: Floats
    used: Mask


def model_magnitudes(time: ArrayLike, parameters: Mapping[str, float]) -> Floats:
    """The model at these times, with zero point 0. The paper's constants may be left out."""
    try:
        check_values({**CONSTANTS, **parameters})
    except ValueError as error:
        raise InputError("bad_parameters", str(error)) from None
    if missing := [name for name in FITTED if name not in parameters]:
        raise InputError("bad_parameters", f"The model also needs {', '.join(missing)}.")
    times = np.asarray(time, dtype=np.float64)
    if not (np.abs(times) < 1e10).all():
        raise InputError("bad_arrays", "Every time must be a finite number of days, below 1e10.")
    return magnitudes(times.ravel(), parameters).reshape(times.shape)


def fitted_points(lightcurve: Lightcurve, solution: Solution) -> FittedPoints:
    """The solution at the points of the lightcurve that it was fitted to."""
    shared = {name: parameter.value for name, parameter in solution.parameters.items()}
    model = np.full(len(lightcurve), np.nan)
    for name, band in solution.bands.items():
        members = lightcurve.band == name
        own = {name: parameter.value for name, parameter in band.parameters.items()}
        curve, zero = magnitudes(lightcurve.time[members], shared | own), band.zero_point.value
        model[members] = zero * 10 ** (-0.4 * curve) if lightcurve.photometry == "flux" else zero + curve
    used = np.isfinite(model)
    used[solution.outliers] = False
    phase = (lightcurve.time - shared["t0"]) / shared["period"] % 1
    return FittedPoints(phase, model, lightcurve.value - model, used)
