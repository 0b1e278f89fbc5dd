"""The Fourier series: its slopes, and its evidence beside a sum that is done by brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from solver import Options
from solver.data.checks import checked_request
from solver.fitting.points import points_of
from solver.fitting.segments import visits
from solver.inference.fourier_fit import Gaussian
from solver.noise.estimate import NoiseEstimate
from solver.optimise.least_squares import Session
from solver.search.fourier import fourier_mode, fourier_problem, least_squares
from tests.support.variables import observed, sawtooth


def fitted(lightcurve, **options):
    lightcurve, options = checked_request(lightcurve, Options(period=5.31, terms=[], **options))
    points, epoch = points_of(lightcurve, options)
    problem, start = fourier_problem(points, 5.31, options, Session.begin(0))
    coords = least_squares(problem, start).coords
    return fourier_mode(problem, coords, NoiseEstimate(), np.ones(len(points), bool), options, epoch)


@pytest.mark.parametrize("as_flux", [False, True])
def test_the_slopes_are_those_of_the_curve(as_flux):
    fit = fitted(observed(sawtooth(5.31, 0.7, 0.28), sizes={"V": 1, "I": 0.6}, as_flux=as_flux))
    problem, places = fit.problem, np.arange(len(fit.coords))
    for place, slopes in zip(places, problem.jacobian(fit.coords, places), strict=True):
        step = 1e-7 * (places == place)
        change = (problem.magnitudes(fit.coords + step) - problem.magnitudes(fit.coords - step)) / 2e-7
        assert slopes == pytest.approx(
            change * problem.sensitivity(fit.coords), abs=1e-4 * np.abs(slopes).max()
        )


def test_the_odds_of_two_priors_are_those_of_the_points_own_covariances():
    fit = fitted(observed(sawtooth(5.31, 0.05, 0.28)), fixed={"period": 5.31})
    problem, own = fit.problem, fit.problem.series.coefficients
    points, waves = problem.points, problem.series.waves(problem.cycles(fit.coords))
    ours, direct = [], []
    for width in (0.005, 0.05):
        mean, axes = fit.coords.copy(), width * np.eye(len(fit.coords))[:, own]
        mean[own] = 0.0
        ours.append(fit.log_evidence(Gaussian(mean, axes)))
        covariance = np.diag(fit.variance / points.weight**2) + width**2 * waves.T @ waves + 1.0
        direct.append(multivariate_normal(cov=covariance).logpdf(points.value - points.value.mean()))
    assert ours[0] - ours[1] == pytest.approx(direct[0] - direct[1], rel=0.05)


def test_errors_that_are_all_wrong_by_one_factor_change_no_evidence():
    lightcurve = observed(sawtooth(5.31, 0.3, 0.28))
    fits = [fitted(replace(lightcurve, error=factor * lightcurve.error)) for factor in (1, 7)]
    prior = Gaussian(fits[0].coords, 0.01 * np.eye(len(fits[0].coords))[:, 2:])
    assert fits[0].log_evidence(prior) == pytest.approx(fits[1].log_evidence(prior), abs=0.05)


@settings(max_examples=50, deadline=None)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=60))
def test_visits_are_short_and_numbered_in_order_of_time(days):
    time = np.array(days)
    labels = visits(time)
    assert all(np.ptp(time[labels == each]) <= 0.045 for each in range(labels.max() + 1))
    assert (np.diff(labels[np.argsort(time)]) >= 0).all()
