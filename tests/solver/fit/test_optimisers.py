"""The compiled optimisers, checked against differences and against SciPy."""

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize

from solver import Lightcurve, Options
from solver.fit.coordinates import encode
from solver.fit.points import points_of
from solver.fit.problem import Problem, Session
from solver.fit.region import Region, region_for
from solver.model.curve import as_vector
from solver.model.parameters import ECOSW, NAMES, R_T, K
from tests.support.binaries import DETACHED, PERIOD, observe


def problem_and_truth(lightcurve, **changes):
    points, epoch = points_of(lightcurve, Options())
    region = region_for(Options(), PERIOD, epoch, points.span, 1)
    p = DETACHED | changes | {"t0": DETACHED["t0"] - epoch}
    u = np.array([encode(n, value) for n, value in enumerate(as_vector(p))])
    return Problem(points, region, Session.begin(0)), region.at_epoch(u)


def as_flux(lightcurve):
    flux = 10 ** (-0.4 * (lightcurve.value - 25))
    return Lightcurve.from_arrays(lightcurve.time, flux=flux, error=0.921 * flux * lightcurve.error)


@pytest.mark.parametrize("points", [300, 1200])
@pytest.mark.parametrize("unit", [lambda curve: curve, as_flux])
@pytest.mark.parametrize("changes", [{}, {"ecosw": 0.4, "esinw": 0.5, "r_t": 0.2, "x": 0.4, "k": 1.7}])
def test_normal_equations_match_differences(points, unit, changes):
    changes = changes | {"l3": 0.1, "w_p": 0.2, "w_s": 0.1, "u_s": 0.5}
    problem, u = problem_and_truth(unit(observe(points=points, noise=0.001, **changes)), **changes)
    everything_free = Region(u - 0.2, u + 0.2, problem.region.reach)
    problem = Problem(problem.points, everything_free, problem.session)
    steps = np.diag(np.where(np.arange(len(u)) < 2, [1e-4, 1e-6] + [0] * 16, 1e-3))
    jacobian = np.array(
        [(problem.residuals(u - h) - problem.residuals(u + h)) / (2 * h.sum()) for h in steps]
    )
    problem.descend(u, iterations=1)
    curvature = np.tril(problem.session.work[0].curvature[: len(NAMES), : len(NAMES)])
    sizes = np.linalg.norm(jacobian, axis=1)
    assert np.abs((curvature - np.tril(jacobian @ jacobian.T)) / np.outer(sizes, sizes)).max() < 0.01


def in_steps_of_sigma(problem, fit):
    axes = problem.axes(fit)
    return (lambda steps: fit.u + steps @ axes), np.zeros(len(axes))


def test_scipy_finds_nothing_below_the_minimum():
    problem, truth = problem_and_truth(observe())
    start = truth.copy()
    start[R_T], start[K] = 0.3, -0.3
    fit = problem.descend(start, gain=1e-5)
    assert fit.chi2 < problem.evaluate(truth).chi2
    place, origin = in_steps_of_sigma(problem, fit)
    theirs = least_squares(
        lambda steps: problem.residuals(place(steps - 1)), origin + 1.5, "3-point", diff_step=1e-2
    )
    assert fit.chi2 == pytest.approx(2 * theirs.cost, abs=0.05)


def test_the_minimum_on_the_roche_limit_is_the_true_one():
    changes = {"r_t": 0.72, "ecosw": 0.02, "k": 0.9}
    problem, truth = problem_and_truth(observe(**changes), **changes)
    fit = problem.descend(truth, gain=1e-5, iterations=200)
    assert fit.u[R_T] == pytest.approx(0.65 * (1 - abs(fit.u[ECOSW])))
    place, origin = in_steps_of_sigma(problem, fit)
    theirs = minimize(lambda steps: problem.evaluate(place(steps)).chi2, origin, method="Powell")
    assert fit.chi2 < theirs.fun + 1e-4 * fit.chi2


def test_annealing_comes_to_rest_in_the_minimum():
    problem, truth = problem_and_truth(observe())
    annealed = problem.anneal(problem.evaluate(truth), heat=10, moves=300)
    assert annealed.chi2 == pytest.approx(problem.descend(truth).chi2, abs=0.2)
