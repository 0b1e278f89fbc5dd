"""A Fourier series fitted with the noise, and its evidence under any Gaussian prior on its coefficients."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from solver.fitting.layout import PERIOD
from solver.models.fourier import FourierProblem
from solver.noise.covariance import Likelihood
from solver.noise.estimate import NoiseEstimate
from solver.numeric.arrays import Complexes, Floats, Mask
from solver.optimise.matrices import eigen, solve_scaled

# The frequency of a double-mode pulsator's other mode, over that of its stronger one.
SECOND_MODE = (0.69, 0.79), (1.26, 1.45)


class Gaussian(NamedTuple):
    """The coordinates are `mean` plus `axes` times independent standard normal numbers."""

    mean: Floats
    axes: Floats  # a column for each number


@dataclass(frozen=True, eq=False)
class FourierFit:
    """At the mode of the posterior, under a prior that is wider than any type's."""

    problem: FourierProblem
    coords: Floats
    likelihood: Likelihood  # of a step from there in the free coordinates, with the noise marginalised
    deviance: float  # −2 ln of the likelihood there, on the scale of a binary's
    noise: NoiseEstimate
    used: Mask  # the points that are no strays

    @property
    def period(self) -> float:
        """Days."""
        return float(self.coords[PERIOD])

    @property
    def orders(self) -> Floats:
        return self.problem.series.orders

    @cached_property
    def coefficients(self) -> Complexes:
        return self.problem.series.complex_coefficients(self.coords)

    @cached_property
    def variance(self) -> float:
        """The rise in χ² that one standard error makes."""
        return (self.noise.variance or 1.0) * self.noise.inflation**2

    @cached_property
    def errors(self) -> Floats:
        """Of each coordinate."""
        region, errors = self.problem.region, np.zeros(len(self.coords))
        precision = self.likelihood.precision / self.variance + region.precision
        errors[region.free] = np.sqrt(np.abs(solve_scaled(precision, np.eye(len(precision))).diagonal()))
        return errors

    @cached_property
    def _independent_data(self) -> tuple[Floats, Floats]:
        """The likelihood as a few measurements, with errors of 1, of a matrix times the step."""
        precision, information, _ = self.likelihood
        scale = np.sqrt(np.maximum(precision.diagonal(), 1e-300))
        values, axes = eigen(precision / np.outer(scale, scale))
        roots, axes = np.sqrt(values[values > 1e-10]), axes[:, values > 1e-10]
        matrix, sigma = np.zeros((len(roots), len(self.coords))), math.sqrt(self.variance)
        matrix[:, self.problem.region.free] = (axes * roots).T * scale / sigma
        return matrix, information / scale @ axes / roots / sigma

    def log_evidence(self, prior: Gaussian) -> float:
        """Less ln of the likelihood at the mode. The scale of the errors is unknown, as for a binary."""
        matrix, data = self._independent_data
        if not len(data):
            return 0.0
        spread, miss = matrix @ prior.axes, data - matrix @ (prior.mean - self.coords)
        root, solved, failure = dposv(spread @ spread.T + np.eye(len(data)), miss)
        if failure:
            return -math.inf
        excess = float(miss @ solved - data @ data) * self.variance / self.likelihood.chi2
        count = (len(self.used) - self.problem.linear_terms) / self.noise.inflation**2
        return -count / 2 * math.log1p(max(excess, -0.9)) - float(np.log(root.diagonal()).sum())

    def other_waves(self, period: float) -> tuple[bool, bool]:
        """Whether its noise has a wave that drifts about a period in days; and a second mode beside it."""
        ratios = [
            each.frequency * period
            for each in self.noise.components
            if each.frequency and each.name == "spots"
        ]
        has_second_mode = any(low < each < high for each in ratios for low, high in SECOND_MODE)
        return any(abs(each - max(round(each), 1)) < 0.15 for each in ratios), has_second_mode
