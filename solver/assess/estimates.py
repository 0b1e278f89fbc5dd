"""From a fit and its replicates to values with errors."""

import numpy as np

from solver.arrays import Floats
from solver.fit.coordinates import band_parameters, decode
from solver.fit.region import Region
from solver.model.derived import derive
from solver.model.parameters import NAMES, T0
from solver.solution import Parameter, Quantity


class Estimates:
    """Row 0 is the fit, and any other rows are its replicates."""

    def __init__(self, u: Floats, replicates: Floats, region: Region, epoch: float) -> None:
        self._rows = decode(np.vstack([u, replicates]))
        self._free, self._epoch = region.lower < region.upper, epoch

    def parameters(self, band: int, held: dict[str, float]) -> dict[str, Parameter]:
        """`held` has the caller's fixed values, which are reported as given and not as rounded on the way."""
        rows, free = band_parameters(self._rows, band), band_parameters(self._free, band)
        values, errors = rows[0].tolist(), _errors(rows - rows[0])
        values[T0] += self._epoch
        return {
            name: Parameter(value=values[n], error=errors[n])
            if free[n]
            else Parameter(value=held.get(name, values[n]), fixed=True)
            for n, name in enumerate(NAMES)
        }

    def derived(self) -> dict[str, Quantity]:
        quantities = derive(band_parameters(self._rows, 0))
        rows = np.column_stack(list(quantities.values()))
        offsets, omega = rows - rows[0], list(quantities).index("omega")
        offsets[:, omega] = (offsets[:, omega] + 180) % 360 - 180
        return {
            name: Quantity(value=value, error=error)
            for name, value, error in zip(quantities, rows[0].tolist(), _errors(offsets), strict=True)
        }


def _errors(offsets: Floats) -> list[float | None]:
    """The scatter about the fit, not about the replicates' mean, so that a bias counts as error too."""
    if len(offsets) == 1:
        return [None] * offsets.shape[1]
    return list(np.sqrt(np.mean(offsets[1:] ** 2, axis=0)).tolist())
