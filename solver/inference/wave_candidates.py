"""The hypotheses that one Fourier series stands for: each type of variable, at each multiple of its period."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.fitting.layout import PERIOD
from solver.inference import priors
from solver.inference.fourier_fit import FourierFit
from solver.inference.variable_types import TYPES, VariableType
from solver.inference.wave_priors import log_evidence_of_no_wave, log_evidence_of_type
from solver.options import Options
from solver.solution import ClassName

_MULTIPLES = (2.0, 1.0, 1 / 2, 1 / 3)
# A harmonic with under this share of the largest amplitude is not worth trying as a type's main one.
_LEAST_MAIN = 0.3
# In ln: a type whose period and temperature are so much less likely than the likeliest's is not tried.
_UNLIKELY = 14.0
# The e-folds of period over which a search of noise may end.
_ANY_PERIOD = 10.0


class WaveCandidate(NamedTuple):
    fit: FourierFit
    kind: VariableType | None  # none if the star has no wave
    period: float  # days
    log_prior: float  # what its evidence has besides the fit's deviance; with all its odds but its class's

    @property
    def variable_class(self) -> ClassName:
        return self.kind.variable_class if self.kind else "other"


def wave_candidates(fit: FourierFit, options: Options, given: float | None) -> Iterator[WaveCandidate]:
    """`given` is the caller's period, in days."""
    has_period = fit.problem.points.has_period
    odds = priors.log_density_of_star(None, None, options) - math.log(_ANY_PERIOD) * has_period
    yield WaveCandidate(fit, None, fit.period, odds + log_evidence_of_no_wave(fit))
    amplitudes = np.abs(fit.coefficients)
    mains = fit.orders[amplitudes >= _LEAST_MAIN * amplitudes.max()]
    tried = {
        (kind, multiple): math.log(kind.share * priors.period_odds(multiple * fit.period, given, kind.variable_class))
        + priors.log_density_of_star(kind, multiple * fit.period if has_period else None, options)
        for kind in TYPES.values()
        for multiple in _MULTIPLES
        if (mains * multiple == kind.humps).any()
    }
    period_prior, correction = _period_prior(fit, options, given)
    for (kind, multiple), odds in tried.items():
        if odds > max(tried.values()) - _UNLIKELY:
            log_evidence = log_evidence_of_type(fit, kind, multiple, period_prior)
            yield WaveCandidate(fit, kind, multiple * fit.period, odds + correction + log_evidence)


def _period_prior(fit: FourierFit, options: Options, given: float | None) -> tuple[tuple[float, float], float]:
    """As a binary's: a Gaussian's mean and width in days, and ln of what the true prior adds to the evidence."""
    error = fit.errors[PERIOD]
    if not (given and error) or options.constants == "paper" or "period" in (options.free or ()):
        return (fit.period, fit.period / math.sqrt(2 * math.pi)), 0.0
    mean, mixture = priors.given_period(fit.period, given)
    found = mixture.posterior(np.array([[error**-2]]), np.array([(fit.period - mean) / error**2]))
    return (mean, found.scale), found.log_correction
