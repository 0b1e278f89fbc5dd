"""The hypotheses that one Fourier series stands for: each type of variable, at multiples of its period."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.fitting.layout import PERIOD
from solver.inference import priors
from solver.inference.fourier_fit import FourierFit
from solver.inference.variable_types import TYPES, VariableType
from solver.inference.wave_priors import log_amplitude_density, log_evidence_of_no_wave, log_evidence_of_type
from solver.options import Options
from solver.solution import ClassName

_MULTIPLES = (2.0, 1.0, 1 / 2, 1 / 3)
# A harmonic with under this share of the largest amplitude is not worth trying as a type's main one.
_LEAST_MAIN = 0.3
# In ln. A type whose period and amplitude are so much less likely than another's of its class is not tried.
_UNLIKELY = 9.0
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


class _Trial(NamedTuple):
    kind: VariableType
    multiple: float  # its period over the fit's
    log_odds: float
    rough_log_evidence: float


def wave_candidates(fit: FourierFit, options: Options, given: float | None) -> Iterator[WaveCandidate]:
    """`given` is the caller's period, in days."""
    has_period = fit.problem.points.has_period
    of_any_star = priors.log_density_of_star(None, None, options) - math.log(_ANY_PERIOD) * has_period
    yield WaveCandidate(fit, None, fit.period, of_any_star + log_evidence_of_no_wave(fit))
    period_prior, correction = _period_prior(fit, options, given)
    trials = [
        _Trial(
            kind,
            multiple,
            _log_odds(fit, kind, multiple, options, given),
            _rough_log_evidence(fit, kind, multiple),
        )
        for kind, multiple in _worth_trying(fit)
    ]
    for kind, multiple, log_odds, rough in trials:
        rivals = (each for each in trials if each.kind.variable_class == kind.variable_class)
        if log_odds + rough > max(each.log_odds + each.rough_log_evidence for each in rivals) - _UNLIKELY:
            log_evidence = log_evidence_of_type(fit, kind, multiple, period_prior)
            yield WaveCandidate(fit, kind, multiple * fit.period, log_odds + correction + log_evidence)


def _log_odds(
    fit: FourierFit, kind: VariableType, multiple: float, options: Options, given: float | None
) -> float:
    """Of the type within its class, and of this period and temperature for it."""
    period = multiple * fit.period
    odds = kind.share * priors.period_odds(period, given, kind.variable_class)
    known = period if fit.problem.points.has_period else None
    return math.log(odds) + priors.log_density_of_star(kind, known, options)


def _worth_trying(fit: FourierFit) -> Iterator[tuple[VariableType, float]]:
    """Each type, with each multiple of the fit's period at which it has a strong main harmonic."""
    amplitudes = np.abs(fit.coefficients)
    mains = set(fit.orders[amplitudes >= _LEAST_MAIN * amplitudes.max()].tolist())
    return (
        (kind, multiple)
        for kind in TYPES.values()
        for multiple in _MULTIPLES
        if kind.humps / multiple in mains
    )


def _rough_log_evidence(fit: FourierFit, kind: VariableType, multiple: float) -> float:
    """From its amplitude alone; and a wave's main harmonic is mostly its strongest."""
    amplitudes = np.abs(fit.coefficients)
    main = max(float(amplitudes[fit.orders * multiple == kind.humps][0]), 1e-9)
    return log_amplitude_density(kind, main) - _UNLIKELY * (1 - main / max(amplitudes.max(), main))


def _period_prior(
    fit: FourierFit, options: Options, given: float | None
) -> tuple[tuple[float, float], float]:
    """As a binary's: a Gaussian's mean and width in days; and ln of what the whole mixture adds."""
    error = fit.errors[PERIOD]
    if not (given and error) or options.constants == "paper" or "period" in (options.free or ()):
        return (fit.period, fit.period / math.sqrt(2 * math.pi)), 0.0
    mean, mixture = priors.given_period(fit.period, given)
    found = mixture.posterior(np.array([[error**-2]]), np.array([(fit.period - mean) / error**2]))
    return (mean, found.scale), found.log_correction
