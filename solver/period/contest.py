"""Judging periods by the real model. The one in hand is given up only on clear evidence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solver.fit.fitter import Fitter, Trial
from solver.fit.noise import robust_sigma
from solver.model.parameters import R_T
from solver.period.multiples import suspect_multiples

# In χ² over the noise's variance.
_CLEAR_GAIN, CLEAR_LOSS = 20.0, 10.0
# Narrow twins at twice the period can always match one eclipse, and beat it a little by chance. Close ones
# cannot, since their tides differ; and a close pair with only one eclipse is rare.
_GAIN_FOR_CLOSE_TWINS, _CLOSE = 7.0, 0.3
_HOPELESS, _SEEN = 60.0, 20.0
_SAME_DRIFT = 0.05  # cycles over the whole lightcurve
_MOST_CHANGES = 3


@dataclass(frozen=True)
class Rival:
    period: float
    excess: float  # its χ² less the winner's, over the noise's variance


@dataclass(frozen=True)
class Outcome:
    winner: Trial
    rivals: list[Rival]  # nearest first
    replaced: float | None = None  # the given period, if it lost


def settle_period(fitter: Fitter, given: Trial, others: Sequence[Trial] = ()) -> Outcome:
    """Try the multiples of a fit's period that there is any sign of; and if one wins, its multiples too."""
    winner, trials = given, [given, *others]
    for _ in range(_MOST_CHANGES):
        trials += list(_challengers(fitter, winner, trials))
        better = [trial for trial in trials if trial is not winner and _clearly_beats(fitter, trial, winner)]
        # The shortest is the simplest, so a longer one has to beat it clearly in its turn.
        for trial in sorted(better, key=lambda trial: trial.period):
            winner = trial if _clearly_beats(fitter, trial, winner) else winner
        if not better:
            break
    losers = [
        trial for trial in trials if not is_same_period(trial.period, winner.period, fitter.points.span)
    ]
    rivals = sorted(
        (Rival(trial.period, excess(fitter, trial, winner)) for trial in losers),
        key=lambda rival: rival.excess,
    )
    return Outcome(winner, rivals, given.period if given in losers else None)


def is_same_period(one: float, other: float, span: float) -> bool:
    return abs(1 / one - 1 / other) * span < _SAME_DRIFT


def _challengers(fitter: Fitter, holder: Trial, tried: list[Trial]) -> Iterator[Trial]:
    if "period" in (fitter.options.fixed or {}):
        return
    span, evidence = fitter.points.span, holder.evidence
    low, high = (fitter.options.bounds or {}).get("period", (1e-3, span))
    # A first guess may stop well short of the minimum, but not by a large share of the eclipses.
    allowance = _HOPELESS + 0.01 * (evidence.primary.strength + evidence.secondary.strength)
    for ratio in suspect_multiples(holder):
        period = ratio * holder.period
        if low < period < high and not any(is_same_period(period, trial.period, span) for trial in tried):
            sketch = fitter.sketch(period)
            yield fitter.fit(sketch.period) if excess(fitter, sketch, holder) < allowance else sketch


def excess(fitter: Fitter, trial: Trial, other: Trial) -> float:
    """How much worse it is. Each may have rejected other points, so all count, but only up to the limit."""
    noise = max(min(robust_sigma(trial.residuals), robust_sigma(other.residuals)), 1e-3)
    cap = ((fitter.options.clip_sigma or math.inf) * noise) ** 2
    own, others = (float(np.minimum(each.residuals**2, cap).sum()) for each in (trial, other))
    difference = (own - others) / max(min(own, others) / trial.everything.dof, 1e-6)
    return difference + _luck(trial) - _luck(other)


def _luck(trial: Trial) -> float:
    """The χ² gained by taking the best dip of the noise for a second eclipse."""
    weaker = min(trial.evidence.primary.strength, trial.evidence.secondary.strength)
    return weaker if weaker < _SEEN else 0.0


def _clearly_beats(fitter: Fitter, trial: Trial, holder: Trial) -> bool:
    gain, ratio = -excess(fitter, trial, holder), trial.period / holder.period
    if abs(ratio - 2) < 0.1:
        return gain > (_GAIN_FOR_CLOSE_TWINS if trial.u[R_T] > _CLOSE else _CLEAR_GAIN)
    if abs(ratio - 0.5) > 0.05 or not gain > _CLEAR_GAIN:
        return gain > _CLEAR_GAIN
    # With one eclipse and reflection, the model can mimic a close pair better than it can fit it.
    evidence = trial.evidence
    two_eclipses = min(evidence.primary.strength, evidence.secondary.strength) > _SEEN
    return holder.u[R_T] < _CLOSE or (two_eclipses and not trial.is_alarming)
