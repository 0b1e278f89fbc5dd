"""The flags that concern the period."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from solver.assess.misfit import HARMLESS
from solver.assess.result import Result
from solver.fitting.goodness import is_in_visits
from solver.models.base import Finding
from solver.solution import PHASE

# In ln of a Bayes factor. A period that is less far behind is not ruled out.
UNDECIDED = 5.0
_SURE_STRAY_DIP = 26.0  # white noise passes it about once in a thousand curves
_TELLING = 0.7  # of an eclipse's length; points nearer its ends show little of it


def period_findings(result: Result) -> Iterator[Finding]:
    if result.is_period_changed:
        yield _changed(result)
    yield from _unconstrained(result)
    # With a large misfit, what is left over is more likely the model's fault than the period's.
    leftovers = () if result.is_beyond_model else _smear(result)
    doubts = chain(_rivals(result), _unseen_cycles(result), leftovers)
    yield from sorted(doubts, key=lambda finding: finding.verdict == "good")[:1]


def _changed(result: Result) -> Finding:
    period, given, comparison = result.fit.period, result.given_period, result.comparison
    reason = f"The velocities follow a period of {period:.7g} d, and not {given:.7g} d"
    if at_given := [
        each
        for each in comparison.candidates
        if comparison.is_at_given_period(each) and comparison.given_period == given
    ]:
        log_factor = (comparison.log_evidence(result.fit) - comparison.log_total(at_given)) / math.log(10)
        odds = f"{10**log_factor:,.0f}" if log_factor < 6 else "over a million"
        reason = f"The evidence for a period of {period:.7g} d is {odds} times that for {given:.7g} d"
    advice = "These elements are for the former. Correct your catalogue, or hold the period with `fixed`."
    return Finding("good", "period_changed", f"{reason}. {advice}")


def _rivals(result: Result) -> Iterator[Finding]:
    are_twins = abs(result.fit.outline.secondary_phase - 0.5) < 0.02
    for rival in result.other_periods:
        period = rival.fit.period
        is_likely = rival.probability > math.exp(-UNDECIDED)
        if are_twins and abs(2 * period / result.fit.period - 1) < 0.01:
            # No photometry can settle this, so the priors have.
            if rival.log_bayes_factor > -2 * UNDECIDED or rival.chi2_excess < 0:
                yield Finding(
                    "inspect" if is_likely else "good",
                    "period_ambiguous",
                    f"The eclipses are so alike that one eclipse every {period:.7g} d, by an unseen "
                    "companion, fits about as well. Radial velocities would tell which it is.",
                )
        elif rival.log_bayes_factor > -UNDECIDED or is_likely:
            yield Finding(
                "inspect",
                "period_ambiguous",
                f"A period of {period:.7g} d fits about as well. Refit with each period in `fixed`, and "
                "compare.",
            )


def _cycles_between_eclipses(result: Result) -> list[int]:
    """From each eclipse that was observed to the next of its kind that was."""
    turns, gaps = result.fit.fitted.cycles(result.fit.coords), []
    for middle, half_duration in result.fit.outline.eclipses:
        cycles = np.rint(turns - middle).astype(int)
        gaps += np.diff(
            np.unique(cycles[np.abs(turns - middle - cycles) < _TELLING * half_duration])
        ).tolist()
    return gaps


def _is_our_period(result: Result) -> bool:
    """A given period rests on other data."""
    return result.given_period is None and result.input.time_system != PHASE


def _unconstrained(result: Result) -> Iterator[Finding]:
    period = result.elements.parameters["period"]
    has_moved = abs(period.value / (result.given_period or period.value) - 1) > 0.01
    if (_is_our_period(result) or has_moved) and not _cycles_between_eclipses(result):
        yield Finding(
            "inspect",
            "period_unconstrained",
            "No eclipse was observed twice, so the lightcurve does not measure the period. It, r_t and the "
            "eccentricity may be far more wrong than their errors say. Give `period`, or hold it with "
            "`fixed`.",
        )


def _unseen_cycles(result: Result) -> Iterator[Finding]:
    """As when the period is near a simple fraction of a day."""
    if _is_our_period(result) and (step := math.gcd(*_cycles_between_eclipses(result))) > 1:
        yield Finding(
            "inspect",
            "period_ambiguous",
            f"Each eclipse was observed only once in every {step} cycles, so the period may be "
            f"{step * result.fit.period:.7g} d. Refit with each period in `fixed`, and compare.",
        )


def _smear(result: Result) -> Iterator[Finding]:
    ratio, count = result.diagnostics.scatter_ratio, result.diagnostics.points_in_eclipse
    # The mean square of n jumps is uncertain by √(3/n); ask for four times that, and a ratio that matters.
    is_smeared = ratio > max(3.5, 1 + 4 * math.sqrt(3 / max(count, 1)))
    if is_smeared and not 0 < result.misfit.scatter < HARMLESS:
        yield Finding(
            "inspect",
            "period_ambiguous",
            f"Points scatter {math.sqrt(ratio):.1f} times as much in eclipse as outside, as when unlike "
            "eclipses are folded together or the period drifts. Try twice the period, and check its digits.",
        )
    # The light of close stars varies all round the orbit, and no wrong period could keep step with it.
    elif result.fit.model.configuration == "detached" and _eclipses_are_left_over(result):
        yield Finding(
            "inspect",
            "period_ambiguous",
            "Faint points lie where the model has no eclipse, as when the period is an alias or a multiple "
            "of the true one. Look at the folded residuals, and check the period.",
        )


def _eclipses_are_left_over(result: Result) -> bool:
    """Scattered over all phases, or gathered at one. The capped skewness of n Gaussian values is 0 ±
    √(4/n).
    """
    seen, inflation = result.diagnostics, 1.0
    if result.fit.noise.inflation > 1 and is_in_visits(result.fit.fitted.points):
        # The points of one visit stray together.
        inflation = result.fit.noise.inflation
    scattered = seen.faint_skew > max(0.4, 4 * inflation * math.sqrt(4 / result.fit.quality.n_points))
    is_gathered = seen.stray_dip > _SURE_STRAY_DIP * inflation**2
    if (scattered or is_gathered) and result.is_misfit_harmless:
        return scattered and result.misfit.rms > HARMLESS / 2
    return scattered or is_gathered
