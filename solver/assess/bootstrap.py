"""Errors by the Monte-Carlo bootstrap (section 3 of the paper)."""

import numpy as np

from solver.arrays import Floats
from solver.fit.coordinates import of_every_band
from solver.fit.problem import Problem, lowest
from solver.fit.shape import look_of, with_look
from solver.model.parameters import A_P, A_S, ECOSW, R_T

_RATIOS = (0.55, 1.7)


def bootstrap(problem: Problem, u: Floats, noise_scale: float, samples: int) -> Floats:
    """The solutions, one a row, of synthetic curves: the model at u with fresh noise.

    Each keeps the names that u gives the stars; renaming near-twins would give absurd errors.
    """
    points = problem.points
    model = points.value - problem.residuals(u) / points.weight
    synthetic = problem.with_points(points)
    starts = [_forgetful_start(u, k) for k in _RATIOS]
    solutions = np.empty((samples, len(u)))
    for sample in range(samples):
        noise = noise_scale * problem.session.rng.standard_normal(len(points))
        synthetic.replace_values(model + noise / points.weight)
        best = lowest([synthetic.descend(start, gain=0.02) for start in starts])
        # The model that made the data must be beatable, so a fit that is worse has lost its way.
        if best.chi2 > noise @ noise:
            best = lowest([best, synthetic.descend(u, gain=0.02)])
        solutions[sample] = best.u
    return solutions


def _forgetful_start(u: Floats, k: float) -> Floats:
    """Keep r_t, t0, the period and ecosw; x and j_s follow from the eclipses' depths.

    Starting every parameter at the fit would hide how little the curve says about k.
    """
    start = with_look(u, look_of(u), k, 0.0)
    start[R_T], start[ECOSW] = u[R_T], u[ECOSW]
    start[of_every_band(A_P)] = start[of_every_band(A_S)] = 0.5
    return start
