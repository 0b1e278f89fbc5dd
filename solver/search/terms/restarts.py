"""The whole search. Terms found from a poor fit can hold it there, so a way out of each trap is tried."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.fitting.curve import CLOSE
from solver.optimise.least_squares import Fit
from solver.options.honouring import ephemeris_only
from solver.parameters import ROCHE_LIMIT
from solver.search.fitter import Fitter, Trial
from solver.search.nature import SHARP_ECLIPSES, doubt_of_nature
from solver.search.period.contest import plain_excess
from solver.search.terms.corrections import Corrections, given_corrections, may_fit_rate, scene_of
from solver.search.terms.rounds import Fitted, searched, settled
from solver.terms.ephemeris import Ephemeris, sharper_ephemeris
from solver.terms.selection import total_effect
from solver.terms.spots import rough_wave
from solver.terms.trend import rough_trend

# In scaled χ²: the cost of each of the terms' coefficients, and how far behind a minimum still matters.
_A_COEFFICIENT, _RELEVANT = 4.0, 9.0
# Spots of this share of the model's range could be most of a pulsator's wave.
_LARGE_SPOTS = 0.25
_OTHER_MINIMA, _MOST_VALLEYS, _MOST_POINTS = 3, 3, 4000


def fit_with_terms(fitter: Fitter) -> Fitted:
    options = fitter.options
    plain = searched(fitter, given_corrections(fitter))
    has_rate = may_fit_rate(options) or "period_derivative" in options.given_values()
    if not (options.allowed_terms() or has_rate or options.constants == "auto"):
        return plain
    best = settled(fitter, _without_large_trend(fitter, plain))
    best = _in_best_minimum(fitter, _without_large_wave(fitter, _unsmeared(fitter, best)))
    return plain if _may_be_disguised(fitter, best, plain) else best


def _excess(fitter: Fitter, fitted: Fitted, other: Fitted) -> float:
    spent = fitted.corrections.spent - other.corrections.spent
    own, others = (each.trial.everything.region.prior.penalty(each.trial.coords) for each in (fitted, other))
    return plain_excess(fitter, fitted.trial, other.trial) + own - others + _A_COEFFICIENT * spent


def _without_large_trend(fitter: Fitter, plain: Fitted) -> Fitted:
    """A trend that dwarfs the eclipses misleads the whole search, and the period's too."""
    options, contest = fitter.options, plain.choice.contest
    if not {"trend", "offsets"} & options.allowed_terms():
        return plain
    if not (plain.trial.is_alarming or contest.replaced or doubt_of_nature(contest, options)):
        return plain
    if (trend := rough_trend(fitter.points, options.given_values().get("period"))) is None:
        return plain
    detrended = searched(fitter, replace(plain.corrections, removed=trend))
    return detrended if _excess(fitter, detrended, plain) < 0 else plain


def _unsmeared(fitter: Fitter, fitted: Fitted) -> Fitted:
    """A period that changes much leaves no sharp eclipse from which to measure the change."""
    trial, evidence = fitted.trial, fitted.trial.evidence
    is_weak = evidence.primary.loss + evidence.secondary.loss < 200
    has_strays = evidence.stray_dip > 20 or evidence.faint_skew > 0.3 or evidence.scatter_ratio > 2.5
    has_strays |= fitted.choice.contest.replaced is not None
    if not may_fit_rate(fitter.options) or not (
        is_weak or has_strays or trial.is_alarming or evidence.faint_outliers > 3
    ):
        return fitted
    # The smear may have passed for a multiple of the period, or for spots, so neither is trusted.
    scene, corrections = scene_of(trial, fitted.corrections, fitter.epoch), fitted.corrections
    kept = [term for term in corrections.terms if term.name in ("offsets", "trend")]
    corrections = Corrections(kept, total_effect(scene, kept))
    period, rate = fitted.choice.contest.replaced, 0.0
    if period is None:
        period, rate = trial.period, fitted.corrections.rate
    limits = fitter.model.narrowed_limits(ephemeris_only(fitter.options)).get("period", (0.0, np.inf))
    sharper = sharper_ephemeris(
        corrections.applied_to(fitter.points), Ephemeris(0.0, period, rate), limits, fitter.session.checkpoint
    )
    if sharper is None:
        return fitted
    other = settled(fitter, searched(fitter, replace(corrections, ephemeris=sharper)))
    return other if _excess(fitter, other, fitted) < -_RELEVANT else fitted


def _in_best_minimum(fitter: Fitter, fitted: Fitted) -> Fitted:
    """Terms can make up for a wrong minimum, so each is judged with terms of its own."""
    if (
        not fitted.corrections.terms
        or len(fitter.points) > _MOST_POINTS
        or fitted.trial.search.model.name != "ebop"
    ):
        return fitted
    # A better minimum has other depths and durations, and so a valley of its own.
    for _ in range(_MOST_VALLEYS):
        before = fitted
        others = [
            settled(fitter, before.with_trial(trial), may_search=False)
            for trial in _other_minima(before.trial)
        ]
        fitted = _best_of(fitter, [before, *others])
        if _excess(fitter, before, fitted) < _A_COEFFICIENT:
            break
    return fitted


def _best_of(fitter: Fitter, candidates: list[Fitted]) -> Fitted:
    """Those that fit nearly as well join its other minima, so that its errors reach them."""
    best, *rest = sorted(candidates, key=lambda each: _excess(fitter, each, candidates[0]))
    search = best.trial.search
    for other in rest:
        is_alike = other.trial.search.model.name == search.model.name
        if is_alike and (behind := _excess(fitter, other, best)) < _RELEVANT:
            search.minima.append(
                Fit(search.best.chi2 + (abs(behind) + 1e-6) * search.variance, other.trial.coords)
            )
    return best


def _without_large_wave(fitter: Fitter, fitted: Fitted) -> Fitted:
    """The binary will bend far out of shape to make a large wave by reflection."""
    trial = fitted.trial
    is_strained = (
        trial.is_alarming
        or trial.search.model.is_heated
        or doubt_of_nature(fitted.choice.contest, fitter.options)
    )
    if "spots" not in fitter.options.allowed_terms() or not is_strained or trial.outline.r_t > ROCHE_LIMIT:
        return fitted
    wave = rough_wave(scene_of(trial, fitted.corrections, fitter.epoch))
    if wave is None:
        return fitted
    corrections = replace(fitted.corrections, removed=fitted.corrections.removed + wave)
    return _best_of(fitter, [fitted, settled(fitter, searched(fitter, corrections, fitted))])


def _other_minima(trial: Trial) -> Iterator[Trial]:
    search = trial.search
    starts = search.model.along_valley(search.problem, trial.coords, search.effort)
    fits = search.distinct(
        [search.best, *(search.problem.descend(start, iterations=12, gain=0.1) for start in starts)]
    )
    # The present minimum need not be the lowest of them, now that the terms are out.
    others = [fit for fit in fits if len(search.distinct([search.best, fit])) == 2]
    for fit in others[:_OTHER_MINIMA]:
        yield Trial(trial.everything, replace(search, minima=[fit]))


def _may_be_disguised(fitter: Fitter, fitted: Fitted, plain: Fitted) -> bool:
    """Whether spots may have taken from a pulsator what a binary could not fit."""
    trial, sizes = fitted.trial, [term.size for term in fitted.corrections.terms if term.name == "spots"]
    if not sizes or max(sizes) < _LARGE_SPOTS * np.ptp(trial.everything.magnitudes(trial.coords)):
        return False
    if doubt_of_nature(plain.choice.contest, fitter.options) and (
        trial.is_alarming or trial.outline.r_t > CLOSE
    ):
        return True
    return trial.evidence.four_harmonics < SHARP_ECLIPSES
