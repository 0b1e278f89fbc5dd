"""The search for the minimum at one starting period, from the first guess to the last retry."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from solver.arrays import Floats, Mask
from solver.assess.evidence import Evidence, gather
from solver.assess.quality import alarm_is_high, measure
from solver.exceptions import FitError
from solver.fit.effort import EFFORTS, Effort
from solver.fit.outliers import reject_outliers
from solver.fit.points import Points
from solver.fit.problem import Problem, Session
from solver.fit.region import region_for
from solver.fit.search import Search
from solver.model.parameters import PERIOD
from solver.options import Options

NOT_FINITE = "χ² is not finite for any model. Check the units of the values and errors."


@dataclass(frozen=True, eq=False)
class Trial:
    """A search, perhaps of fewer points than `everything`, since some were rejected."""

    everything: Problem
    search: Search

    @cached_property
    def u(self) -> Floats:
        return self.everything.region.named(self.search.best.u)

    @property
    def period(self) -> float:
        return float(self.u[PERIOD])

    @cached_property
    def residuals(self) -> Floats:
        """Of every point."""
        return self.everything.residuals(self.u)

    @cached_property
    def used(self) -> Mask:
        return np.isin(self.everything.points.source, self.search.problem.points.source, kind="table")

    @cached_property
    def evidence(self) -> Evidence:
        return gather(self.everything, self.used, self.u)

    @cached_property
    def is_alarming(self) -> bool:
        return alarm_is_high(measure(self.search.problem, self.u), None)


@dataclass(frozen=True)
class Fitter:
    points: Points
    epoch: float
    options: Options
    session: Session

    def sketch(self, period: float) -> Trial:
        """The first guess alone: enough to rule a period out."""
        everything = self._problem(period)
        return Trial(everything, self._guess(everything, period, EFFORTS["fast"]))

    def fit(self, period: float) -> Trial:
        everything, find_minimum = self._problem(period), partial(self._find_minimum, period=period)
        search = find_minimum(everything)
        if self.options.clip_sigma is not None:
            search = reject_outliers(search, self.options.clip_sigma, period, find_minimum)
        self._retry_while_alarm_is_high(search)
        search.polish()
        return Trial(everything, search)

    def _problem(self, period: float) -> Problem:
        region = region_for(self.options, period, self.epoch, self.points.span, self.points.n_bands)
        return Problem(self.points, region, self.session)

    def _guess(self, problem: Problem, period: float, effort: Effort) -> Search:
        given = self.options.given_values() | {"period": period}
        if "t0" in given:
            given["t0"] -= self.epoch
        search = Search(problem, effort)
        search.guess(period, given)
        if not math.isfinite(search.best.chi2):
            raise FitError("no_fit", NOT_FINITE)
        return search

    def _find_minimum(self, problem: Problem, period: float) -> Search:
        search = self._guess(problem, period, EFFORTS[self.options.effort])
        search.refine()
        return search

    def _retry_while_alarm_is_high(self, search: Search) -> None:
        """A star that search after search cannot improve is beyond the model, and is left to the alarm."""
        fruitless = 0
        for _ in range(3 * search.effort.retries):
            quality = measure(search.problem, search.problem.region.named(search.best.u))
            if fruitless == search.effort.retries or not alarm_is_high(quality, self.options.alarm_limit):
                return
            fruitless += not search.retry()
