"""Finding eclipses before there is a model: the box that best fits a dip in the folded curve."""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Integers
from solver.compiled import inner, kernel

BINS = 400
_WIDTHS = np.array([2, 3, 5, 8, 12, 18, 27, 40, 60, 90])
# A V-shaped eclipse is wider and deeper than the box that best fits it.
HALF_DURATION_PER_WIDTH, DEPTH_PER_BOX = 0.85, 1.35
SCORE, PHASE, WIDTH, DEPTH = range(4)


class Dip(NamedTuple):
    """A box-shaped dip. Its score is the χ² that it explains."""

    score: float
    phase: float
    width: float
    depth: float


def find_dips(time: Floats, dimming: Floats, weight: Floats, periods: Floats, count: int) -> Floats:
    """The best `count` separate dips at each period, as an array [period, rank, field of Dip]."""
    weight2 = weight * weight
    signal = weight2 * (dimming - np.dot(weight2, dimming) / weight2.sum())
    dips = np.zeros((len(periods), count, len(Dip._fields)))
    _scan(time, signal, weight2, periods, dips, np.empty((5, 2 * BINS + 1)), np.empty(len(time), np.int64))
    return dips


@kernel
def _scan(
    time: Floats, signal: Floats, weight: Floats, periods: Floats, dips: Floats, work: Floats, bins: Integers
) -> None:
    signals, weights, scores, widths = work[0], work[1], work[2], work[3]
    for trial in range(len(periods)):
        _fold(time, signal, weight, 1 / periods[trial], signals, weights, bins)
        _score_boxes(signals, weights, scores, widths)
        for rank in range(dips.shape[1]):
            _take_best_box(signals, weights, scores, widths, dips[trial, rank])


@inner
def _fold(
    time: Floats,
    signal: Floats,
    weight: Floats,
    frequency: float,
    signals: Floats,
    weights: Floats,
    bins: Integers,
) -> None:
    """Running sums over two cycles, so that a box may cross phase 0."""
    for b in range(BINS + 1):
        signals[b] = weights[b] = 0.0
    for i in range(len(time)):
        turns = time[i] * frequency
        bins[i] = np.int32(min((turns - np.floor(turns)) * BINS + 1, BINS))
    for i in range(len(time)):
        signals[bins[i]] += signal[i]
        weights[bins[i]] += weight[i]
    for b in range(BINS):
        signals[b + 1] += signals[b]
        weights[b + 1] += weights[b]
    for b in range(BINS):
        signals[BINS + b + 1] = signals[BINS] + signals[b + 1]
        weights[BINS + b + 1] = weights[BINS] + weights[b + 1]


@inner
def _score_boxes(signals: Floats, weights: Floats, scores: Floats, widths: Floats) -> None:
    """The best box that starts at each bin."""
    total = weights[BINS]
    for b in range(BINS):
        scores[b], widths[b] = 0.0, 1.0
    for width in _WIDTHS:
        signals_after, weights_after = signals[width:], weights[width:]
        for b in range(BINS):
            inside, weight = max(signals_after[b] - signals[b], 0.0), weights_after[b] - weights[b]
            score = inside * inside * total / (weight * (total - weight) + 1e-9 * total * total)
            better = score > scores[b]
            scores[b], widths[b] = score if better else scores[b], width if better else widths[b]


@inner
def _take_best_box(signals: Floats, weights: Floats, scores: Floats, widths: Floats, dip: Floats) -> None:
    """Write the best box into `dip`, and rule out the boxes that come near it."""
    best = 0
    for b in range(BINS):
        if scores[b] > scores[best]:
            best = b
    width = int(widths[best])
    inside, weight = signals[best + width] - signals[best], weights[best + width] - weights[best]
    centre = best + width / 2
    dip[SCORE], dip[PHASE], dip[WIDTH] = scores[best], centre / BINS % 1, width / BINS
    dip[DEPTH] = scores[best] / inside if inside > 0 and weight > 0 else 0.0
    for b in range(BINS):
        apart = abs(b + widths[b] / 2 - centre)
        if min(apart, abs(BINS - apart)) < 0.8 * width + widths[b] / 2:
            scores[b] = 0.0


def phase_difference(a: float, b: float) -> float:
    """The distance between two phases, the short way round."""
    return abs(math.remainder(a - b, 1.0))
