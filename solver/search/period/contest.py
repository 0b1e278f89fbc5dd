"""Judging periods by the real model. The one in hand is given up only on clear evidence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.numeric.noise import robust_sigma
from solver.parameters import ROCHE_LIMIT
from solver.search.fitter import Fitter, Trial
from solver.search.period.multiples import suspect_multiples

# In χ² over the noise's variance.
CLEAR_GAIN, CLEAR_LOSS = 20.0, 10.0
# Narrow twins at twice the period can always match one eclipse, and beat it a little by chance. Close ones
# cannot, since their tides differ; and a close pair with only one eclipse is rare.
# By whether the period was given, and whether the twins would be close.
_GAIN_TO_DOUBLE = {(True, False): 20.0, (True, True): 7.0, (False, False): 9.0, (False, True): -40.0}
_CLOSE = 0.3  # r_t
_HOPELESS, _SEEN, _WILD_POINT = 60.0, 20.0, 25.0
_SAME_DRIFT = 0.05  # cycles over the whole lightcurve
_MOST_CHANGES, _MOST_RIVALS = 3, 5


@dataclass(frozen=True)
class Rival:
    trial: Trial
    excess: float  # its χ² less the winner's, over the noise's variance

    @property
    def period(self) -> float:
        return self.trial.period


@dataclass(frozen=True)
class Contest:
    winner: Trial
    rivals: list[Rival]  # nearest first
    replaced: float | None  # the given period, if it lost
    searched: tuple[float, float] | None  # the range of periods, if none was given

    @property
    def was_searched(self) -> bool:
        return self.searched is not None


def check_period(fitter: Fitter, period: float) -> Contest:
    """Fit at a given period, and see whether a multiple of it does better."""
    fitter = fitter.balanced(period)
    return settle_period(fitter, [fitter.fit(period)], None)


def settle_period(fitter: Fitter, trials: list[Trial], searched: tuple[float, float] | None) -> Contest:
    """Try the multiples of the first trial's period that there is any sign of; and if one wins, its too.

    `searched` is the range of periods if none was given. The first then has no claim to be kept.
    """
    limits, span = period_limits(fitter, searched), fitter.points.span
    winner = first = trials[0]
    beaten: list[Trial] = []
    for _ in range(_MOST_CHANGES):
        trials = [*trials, *_challengers(fitter, winner, trials, limits, tries_half=searched is not None)]
        holder = winner
        # The shortest is the simplest, so a longer one has to beat it in its turn.
        for trial in sorted(trials, key=lambda trial: trial.period):
            if trial not in (winner, *beaten) and _beats(fitter, trial, winner, is_given=searched is None):
                beaten.append(winner)
                winner = trial
        if winner is holder:
            break
    if winner.is_sketch:
        winner = fitter.fit(winner.period)
    is_replaced = searched is None and not is_same_period(first.period, winner.period, span)
    rivals = nearest_rivals(fitter, winner, trials)
    return Contest(
        fitter.rebalanced(winner),
        rivals,
        first.period if is_replaced else None,
        searched,
    )


def period_limits(fitter: Fitter, searched: tuple[float, float] | None) -> tuple[float, float]:
    options = fitter.options
    if searched and not (options.period_range or "period" in (options.bounds or {})):
        # The search may have found twice a period that lies just below its own range.
        return searched[0] / 2, searched[1]
    return (
        searched or options.period_range or (options.bounds or {}).get("period", (1e-3, fitter.points.span))
    )


def nearest_rivals(fitter: Fitter, winner: Trial, trials: list[Trial]) -> list[Rival]:
    """The best trial at each of the other periods."""
    rivals: list[Rival] = []
    span = fitter.points.span
    others = [trial for trial in trials if not is_same_period(trial.period, winner.period, span)]
    for rival in sorted(
        (Rival(trial, excess(fitter, trial, winner)) for trial in others), key=lambda rival: rival.excess
    ):
        if not any(is_same_period(rival.period, other.period, span) for other in rivals):
            rivals.append(rival)
    return rivals[:_MOST_RIVALS]


def could_win(fitter: Fitter, sketch: Trial, holder: Trial) -> bool:
    """A first guess may stop well short of the minimum, but not by a large share of the eclipses or of χ²."""
    strength = holder.evidence.primary.strength + holder.evidence.secondary.strength
    shortfall = min(0.01 * strength, 0.2 * holder.everything.dof) / holder.inflation**2
    return excess(fitter, sketch, holder) < _HOPELESS + shortfall


def is_same_period(one: float, other: float, span: float) -> bool:
    return abs(1 / one - 1 / other) * span < _SAME_DRIFT


def _challengers(
    fitter: Fitter, holder: Trial, tried: list[Trial], limits: tuple[float, float], *, tries_half: bool
) -> Iterator[Trial]:
    ratios = [] if "period" in (fitter.options.fixed or {}) else suspect_multiples(holder)
    for ratio in dict.fromkeys(ratios + [0.5] * tries_half):
        period = ratio * holder.period
        alike = [trial for trial in tried if is_same_period(period, trial.period, fitter.points.span)]
        if limits[0] < period < limits[1] and all(trial.is_sketch for trial in alike):
            if ratio == 0.5 and not (alike or tries_half) and _is_plainly_close(holder):
                yield _close_pair_halved(fitter, holder)
                continue
            sketch = alike[0] if alike else fitter.sketch(period)
            if could_win(fitter, sketch, holder):
                yield fitter.fit(sketch.period)
            elif not alike:
                yield sketch


def _close_pair_halved(fitter: Fitter, holder: Trial) -> Trial:
    """At half the period its stars would pass EBOP's limits, so that can at best tie, and seldom does."""
    trial = fitter.halved(holder)
    if plain_excess(fitter, trial, holder) < 5 * CLEAR_LOSS:
        trial = fitter.sketch(trial.period)
    return fitter.fit(trial.period) if plain_excess(fitter, trial, holder) < 2 * CLEAR_LOSS else trial


def _is_plainly_close(trial: Trial) -> bool:
    return trial.outline.r_t > ROCHE_LIMIT / 2 and not trial.is_alarming


def excess(fitter: Fitter, trial: Trial, other: Trial) -> float:
    """How much worse it is, leaving out what either has gained by luck."""
    difference = plain_excess(fitter, trial, other)
    # Beyond this, luck cannot turn any decision, and is not worth measuring.
    return difference + (_luck(trial) - _luck(other) if abs(difference) < _HOPELESS + _WILD_POINT else 0)


def plain_excess(fitter: Fitter, trial: Trial, other: Trial) -> float:
    """In scaled χ². Each may have rejected other points, so all count, but only up to the limit."""
    noise = max(min(robust_sigma(trial.residuals), robust_sigma(other.residuals)), 1e-3)
    cap = (fitter.options.clip_sigma or math.inf) * noise
    own, others = (float((np.minimum(np.abs(each.residuals), cap) ** 2).sum()) for each in (trial, other))
    variance = (
        max(min(own, others) / trial.everything.dof, 1e-6) * (trial if own < others else other).inflation ** 2
    )
    return (own - others) / variance


def _luck(trial: Trial) -> float:
    """The χ² gained by taking the best dip of the noise for a second eclipse."""
    if trial.search.model.name == "roche":
        return 0.0  # its second eclipse can only lie at phase 0.5
    weaker = min(trial.evidence.primary.strength, trial.evidence.secondary.strength)
    if min(trial.evidence.primary.points, trial.evidence.secondary.points) == 1:
        # A wild point, taken for a whole eclipse, saves what it would have cost as an outlier.
        return min(weaker, _WILD_POINT)
    return weaker if weaker < _SEEN else 0.0


def _beats(fitter: Fitter, trial: Trial, holder: Trial, *, is_given: bool) -> bool:
    gain, ratio = -excess(fitter, trial, holder), trial.period / holder.period
    if abs(ratio - 2) < 0.02:
        return gain > _GAIN_TO_DOUBLE[is_given, bool(trial.outline.r_t > _CLOSE)]
    if abs(ratio - 0.5) > 0.005:
        is_multiple, is_part = (abs(each - round(each)) < 0.01 and each > 1.5 for each in (ratio, 1 / ratio))
        # A multiple must win clearly, whichever of the two was tried first.
        return gain > (CLEAR_GAIN if is_given or is_multiple else -CLEAR_GAIN * is_part)
    if holder.outline.r_t < _CLOSE:
        return gain > (CLEAR_GAIN if is_given else -_GAIN_TO_DOUBLE[False, False])
    # With one eclipse and reflection, the model can mimic a close pair better than it can fit it.
    if gain <= CLEAR_GAIN or trial.is_alarming:
        return False
    return min(trial.evidence.primary.strength, trial.evidence.secondary.strength) > _SEEN
