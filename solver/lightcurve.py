"""The one lightcurve type, which every reader returns and the solver takes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Floats
from solver.exceptions import InputError
from solver.solution import InputReport, Photometry

DEFAULT_BAND = "default"


@dataclass(frozen=True, eq=False)
class Lightcurve:
    """Clean points in order of time. Make one with `from_arrays` or `read_lightcurve`."""

    time: Floats
    value: Floats
    error: Floats
    band: NDArray[np.str_]
    input: InputReport

    def __len__(self) -> int:
        return len(self.time)

    @property
    def photometry(self) -> Photometry:
        return self.input.photometry

    @classmethod
    def from_arrays(
        cls,
        time: ArrayLike,
        *,
        mag: ArrayLike | None = None,
        flux: ArrayLike | None = None,
        error: ArrayLike | None = None,
        band: ArrayLike | None = None,
    ) -> Self:
        """Check the arrays, drop and count the unusable points, and sort the rest."""
        if (mag is None) == (flux is None):
            raise InputError("bad_arrays", "Give either mag or flux, and not both.")
        if error is None:
            raise InputError("bad_arrays", "Give the error of each point.")
        photometry: Photometry = "mag" if flux is None else "flux"
        times = _numbers("time", time)
        values = _numbers(photometry, mag if flux is None else flux)
        errors = _numbers("error", error)
        bands = np.asarray(DEFAULT_BAND if band is None else band, dtype=np.str_)
        if bands.ndim == 0:
            bands = np.full(len(times), bands)
        for name, column in ((photometry, values), ("error", errors), ("band", bands)):
            if column.shape != times.shape:
                raise InputError(
                    "ragged_arrays",
                    f"time has {len(times)} values but {name} has {len(column)}; they must be equally long.",
                )
        finite = np.isfinite(times) & np.isfinite(values) & np.isfinite(errors)
        usable = finite & (errors > 0)
        dropped = {"not_a_number": int((~finite).sum()), "bad_error": int((finite & ~usable).sum())}
        kept = np.flatnonzero(usable)
        kept = kept[np.argsort(times[kept], kind="stable")]
        report = InputReport(
            rows=len(times),
            dropped={reason: count for reason, count in dropped.items() if count},
            columns={"time": "time", "value": photometry, "error": "error"},
            photometry=photometry,
        )
        return cls(times[kept], values[kept], errors[kept], bands[kept], report)


def _numbers(name: str, values: ArrayLike | None) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("bad_arrays", f"{name} must be a list of numbers.") from None
    if numbers.ndim != 1:
        raise InputError("bad_arrays", f"{name} must be a flat list of numbers.")
    return numbers
