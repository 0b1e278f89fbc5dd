"""What the checks behind the flags take."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from solver.assess.misfit import HARMLESS, Misfit, measure_misfit
from solver.errors.samples import Samples
from solver.fitting.alarm import HIGH_ALARM_P
from solver.fitting.diagnostics import Diagnostics
from solver.fitting.goodness import alarm_is_high, alarm_p_by_visits, is_in_visits
from solver.inference.candidate import BinaryFit, CandidateFit
from solver.inference.classes import Classes, classes_of
from solver.inference.comparison import Comparison, chi2_excess, share_period
from solver.models.base import Elements
from solver.options import Options
from solver.solution import Band, InputReport

_MOST_RIVALS = 5


class Rival(NamedTuple):
    """Another period, or another model at the same one."""

    fit: BinaryFit
    chi2_excess: float  # its χ² less the best fit's, over the noise's variance
    probability: float = 0.0
    log_bayes_factor: float = -1e300  # against the best fit's period, leaving aside which was given


@dataclass(frozen=True)
class Result:
    """All that the verdict rests on."""

    comparison: Comparison
    fit: CandidateFit  # its best
    options: Options  # the caller's
    input: InputReport
    elements: Elements
    bands: dict[str, Band]
    samples: Samples

    @property
    def diagnostics(self) -> Diagnostics:
        return self.fit.diagnostics

    @property
    def given_period(self) -> float | None:
        return self.options.given_values().get("period")

    @property
    def is_period_changed(self) -> bool:
        return bool(self.given_period and abs(self.fit.period / self.given_period - 1) > 0.15)

    @cached_property
    def classes(self) -> Classes:
        return classes_of(self.comparison)

    @cached_property
    def misfit(self) -> Misfit:
        return measure_misfit(self.fit)

    @cached_property
    def is_misfit_harmless(self) -> bool:
        """Whether the errors allow for a periodic misfit, and it is small enough for that to do."""
        return bool(self.fit.noise.model_error) and self.misfit.periodic < HARMLESS

    @cached_property
    def is_alarm_of_noise(self) -> bool:
        """Whether the runs lie within a survey's visits, and the errors were widened for that."""
        fit, options = self.fit, self.options
        is_widened = fit.noise.inflation > 1 and options.rescale_errors and options.constants == "auto"
        if not is_widened or options.alarm_limit is not None or not is_in_visits(fit.fitted.points):
            return False
        return alarm_p_by_visits(fit.fitted, fit.coords) > HIGH_ALARM_P

    @property
    def is_beyond_model(self) -> bool:
        is_high = alarm_is_high(self.fit.quality, self.options.alarm_limit)
        return is_high and not (self.is_misfit_harmless or self.is_alarm_of_noise)

    @cached_property
    def other_periods(self) -> list[Rival]:
        """The best fit at each, the most probable first."""
        comparison, rivals = self.comparison, list[Rival]()

        def log_evidence(fit: BinaryFit) -> float:
            alike = (each for each in comparison.allowed if share_period(each, fit))
            return comparison.log_total(alike, with_period_odds=False)

        for fit, excess in self._tried:
            if not any(share_period(fit, other) for other in (self.fit, *(rival.fit for rival in rivals))):
                probability = comparison.probability(
                    each for each in comparison.allowed if share_period(each, fit)
                )
                rivals.append(Rival(fit, excess, probability, log_evidence(fit) - log_evidence(self.fit)))
        return sorted(rivals[:_MOST_RIVALS], key=lambda rival: rival.chi2_excess)

    @cached_property
    def other_models(self) -> list[Rival]:
        """The best fit of each other model and configuration at this period."""
        comparison, rivals = self.comparison, dict[tuple[str, str], Rival]()
        for fit, excess in self._tried:
            kind = (fit.model.name, fit.model.configuration)
            is_own = kind == (self.fit.model.name, self.fit.model.configuration)
            if share_period(fit, self.fit) and not is_own and kind[0] in comparison.models:
                alike = (each for each in comparison.alike(fit) if each.model.name == fit.model.name)
                rivals.setdefault(kind, Rival(fit, excess, comparison.probability(alike)))
        return sorted(rivals.values(), key=lambda rival: rival.chi2_excess)

    @cached_property
    def _tried(self) -> list[tuple[BinaryFit, float]]:
        """Each fit but the best, with its excess of χ², the most probable first."""
        others = [each for each in self.comparison.candidates if each is not self.fit]
        others.sort(key=self.comparison.log_posterior, reverse=True)
        dismissed = [(each, chi2_excess(each, self.fit)) for each in self.comparison.dismissed]
        dismissed.sort(key=lambda pair: pair[1])
        return [*((each, chi2_excess(each, self.fit)) for each in others), *dismissed]
