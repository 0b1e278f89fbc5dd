"""Fitting a Fourier series with the binaries' noise model. One fit serves every type of variable."""

import math
from dataclasses import replace

import numpy as np

from solver.fitting.layout import PERIOD
from solver.fitting.points import Points
from solver.fitting.prior import Prior
from solver.fitting.region import BoxWithPrior
from solver.inference.fourier_fit import FourierFit
from solver.inference.limits import period_slack
from solver.models.fourier import FourierProblem, FourierSeries
from solver.noise.band_scales import factors_about_model
from solver.noise.covariance import Likelihood
from solver.noise.estimate import NoiseEstimate
from solver.noise.fit import LEAST_VARIANCE, NoiseFit
from solver.noise.linearised import LinearisedFit
from solver.numeric.arrays import Floats, Mask
from solver.numeric.magnitudes import MAGNITUDES_A_LOG
from solver.optimise.least_squares import Fit, Session
from solver.optimise.matrices import solve_scaled
from solver.options import Options

_MOST_ROUNDS, _MOST_STEPS = 4, 8
# A step or a round that gains less than this in scaled χ² is the last.
_SETTLED = 3.0


def fourier_problem(
    points: Points, period: float, options: Options, session: Session
) -> tuple[FourierProblem, Floats]:
    """A series near a period in days, under a prior that is wider than any type's; and a flat start."""
    whole = np.arange(1.0, np.clip(len(points) // 4, 4, 12 if len(points) < 1000 else 16) + 1)
    # Half orders let the star have twice the period.
    has_halves = points.span > 4 * period and not points.bands[0].is_folded
    series = FourierSeries(np.sort(np.append(whole, whole[: len(whole) // 3 * has_halves] - 0.5)))
    extent = max(MAGNITUDES_A_LOG * float(np.ptp(np.quantile(points.dimming[0], (0.05, 0.95)))), 1e-5)
    widths = 0.5 * min(extent, 3.0) * np.minimum(3 / series.orders, 1.0).repeat(2) ** 2
    widths = np.concatenate([widths, np.ones(len(points.bands) - 1)])
    slack = 0.0 if "period" in (options.fixed or {}) else period_slack(period, points.span)
    start = np.concatenate([[0.0, period], np.zeros(len(widths))])
    room = np.concatenate([[0.0, slack], 10 * widths])
    prior = Prior(np.eye(len(start))[PERIOD + 1 :] / widths[:, None], np.zeros(len(widths)))
    region = BoxWithPrior(
        start - room, start + room, np.concatenate([[period, slack / 5], room[2:]]), prior=prior
    )
    return FourierProblem(series, points, region, session), start


def least_squares(problem: FourierProblem, coords: Floats, steps: int = _MOST_STEPS) -> Fit:
    """By Gauss–Newton steps, as if the noise were white."""
    residuals = problem.residuals(coords)
    fit = Fit(float(residuals @ residuals), coords)
    for _ in range(steps):
        slopes = problem.jacobian(fit.coords, problem.region.free)
        slopes = problem.without_baselines(slopes, problem.sensitivity(fit.coords))
        variance = max(fit.chi2 / problem.dof, LEAST_VARIANCE)
        likelihood = Likelihood(slopes @ slopes.T, slopes @ residuals, fit.chi2)
        coords = _step(problem.region, fit.coords, likelihood, variance)[0]
        residuals = problem.residuals(coords)
        gain = fit.chi2 - float(residuals @ residuals)
        if gain > 0:
            fit = Fit(fit.chi2 - gain, coords)
        if not gain > _SETTLED * variance:
            break
    return fit


def fourier_mode(
    problem: FourierProblem, coords: Floats, noise: NoiseEstimate, used: Mask, options: Options, epoch: float
) -> FourierFit:
    """The series and the noise in turn, from these coordinates, this noise and these points.

    `problem` has the points as they were observed, and `epoch` is the time in days from which they count.
    """
    points, found = problem.points, []
    for turn in range(_MOST_ROUNDS):
        fit = LinearisedFit(
            replace(problem, points=noise.corrected(points)), coords, used, epoch, noise.removed
        )
        # Activity is only roughly fitted, so the binary's own is tried first, lest chance decide.
        is_held = turn == 0 and any(fit.is_dense)
        noise_fit = NoiseFit(fit, noise, options, None, explores=turn < 2 and not is_held, is_held=is_held)
        likelihood, variance = noise_fit.likelihood, noise_fit.covariance.variance
        moved_coords, effective = _step(problem.region, coords, likelihood, variance)
        dof = max(used.sum() - problem.linear_terms - effective, 1.0)
        # Few points, or a cycle or two, can lead a step far from where the model is linear.
        for share in (1.0, 0.2, 0.0):
            moved = noise_fit.at(coords + share * (moved_coords - coords), dof)
            if moved.chi2 < 1.5 * (likelihood.chi2 + len(points) * LEAST_VARIANCE):
                break
        moved_coords = moved.fit.coords
        noise, kept = moved.estimate, moved.without_strays()
        information = (
            likelihood.information - likelihood.precision @ (moved_coords - coords)[problem.region.free]
        )
        there = Likelihood(likelihood.precision, information, moved.chi2)
        deviance = moved.deviance(points.weight)
        found.append(FourierFit(replace(problem, points=points), moved_coords, there, deviance, noise, used))
        is_settled = (
            abs(likelihood.chi2 - moved.chi2) < variance * max(2 * _SETTLED, 0.005 * dof)
            and abs(math.log(moved.variance * noise.inflation**2 / variance)) < 0.3
            and np.count_nonzero(kept != used) <= len(used) // 2000
        )
        if is_settled and not is_held:
            break
        if len(points.bands) > 1 and options.rescale_errors:
            factors = factors_about_model(points, moved.scaled_residuals, kept)
            points = points.rescaled(factors)
            noise = replace(noise, variance=moved.variance / float(np.mean(factors[points.band] ** 2)))
        coords, used = moved_coords, kept
    return min(found, key=lambda each: each.deviance)


def _step(
    region: BoxWithPrior, coords: Floats, likelihood: Likelihood, variance: float
) -> tuple[Floats, float]:
    """The posterior's mode if the model is linear; and how many parameters the data decide there."""
    free, rows = region.free, region.prior.matrix[:, region.free]
    precision = likelihood.precision + variance * region.precision
    information = likelihood.information + variance * region.prior.residuals(coords) @ rows
    solved = solve_scaled(precision, np.column_stack([information, likelihood.precision]))
    moved = coords.copy()
    moved[free] += solved[:, 0]
    return moved.clip(region.lower, region.upper), float(np.trace(solved[:, 1:]))
