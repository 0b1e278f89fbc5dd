"""What the star is: the comparison's hypotheses, summed by class."""

import math
from typing import NamedTuple

import numpy as np

from solver.fitting.waves import waves_of
from solver.inference.candidate import CandidateFit
from solver.inference.comparison import Comparison
from solver.inference.variable_types import CLASS_PRIORS, MODELLED_SHARE, TEMPERING
from solver.inference.wave_candidates import WaveCandidate
from solver.noise.linearised import LinearisedFit
from solver.solution import ClassName

# The types' priors describe a binary's first harmonics about this far.
_DESCRIBED_HARMONICS = 6


class Classes(NamedTuple):
    probabilities: dict[ClassName, float]
    alternative: WaveCandidate | None  # the likeliest with no eclipses, of the likeliest such class

    @property
    def likeliest(self) -> ClassName:
        return max(self.probabilities, key=self.probabilities.__getitem__)


def classes_of(comparison: Comparison) -> Classes:
    """If no wave came near enough to be fitted, the star eclipses."""
    priors = comparison.options.class_priors or CLASS_PRIORS
    if not comparison.waves:
        return Classes({name: float(name == "eclipsing") for name in CLASS_PRIORS}, None)
    members = {name: [each for each in comparison.waves if each.variable_class == name] for name in CLASS_PRIORS}
    logs = {name: _log_sum([each.log_prior for each in own]) for name, own in members.items()}
    if comparison.candidates:
        logs["eclipsing"] = _log_sum([logs["eclipsing"], _log_evidence_of_models(comparison, logs["eclipsing"])])
    posteriors = {name: logs[name] / TEMPERING + math.log(share) for name, share in priors.items() if share}
    total = _log_sum(list(posteriors.values()))
    probabilities = {name: math.exp(posteriors.get(name, -math.inf) - total) for name in CLASS_PRIORS}
    rival = max((name for name in members if name != "eclipsing"), key=lambda name: posteriors.get(name, -math.inf))
    return Classes(probabilities, max(members[rival], key=lambda each: each.log_prior, default=None))


def _log_evidence_of_models(comparison: Comparison, of_types: float) -> float:
    """Of the fitted binaries, on the waves' scale. `of_types` is that of the eclipsing types.

    A binary with spots can mimic any smooth curve, and chance in its noise may then favour it. So it can gain
    no more on those types than what is sharp in its curve explains.
    """
    wave, best = comparison.waves[0].fit, comparison.best
    # Correlated noise tempers all alike, by what the best fit has of it.
    tempering = min([wave, *comparison.candidates], key=lambda each: each.deviance).noise.inflation ** 2
    total = _log_sum(
        [
            each.log_prior + comparison.log_odds_of_star(each) - (each.deviance - wave.deviance) / (2 * tempering)
            for each in comparison.allowed
        ]
    )
    return math.log(MODELLED_SHARE) + min(total, of_types + _sharp_chi2(best) / (2 * tempering))


def _sharp_chi2(fit: CandidateFit) -> float:
    """What its curve has beyond a smooth wave, in units of the noise's variance."""
    at = LinearisedFit(fit.fitted, fit.coords, np.ones(len(fit.fitted.points), bool), fit.hypothesis.epoch)
    waves = waves_of(fit.fitted.phases(fit.coords), fit.fitted, _DESCRIBED_HARMONICS)
    chi2 = sum(wave.fit(at.model * at.sensitivity, _DESCRIBED_HARMONICS)[0] for wave in waves)
    return chi2 / max(fit.quality.chi2 / fit.fitted.dof, 1e-6)


def _log_sum(logs: list[float]) -> float:
    return float(np.logaddexp.reduce([each for each in logs if math.isfinite(each)], initial=-1e300))
