"""EBAS from end to end: guess, refine, assess, retry, estimate errors."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike

import numpy as np

from solver.assess.quality import alarm_is_high, measure
from solver.assess.report import Request, report
from solver.assess.uncertainty import find_spread
from solver.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from solver.exceptions import FitError
from solver.fit.effort import EFFORTS
from solver.fit.outliers import reject_outliers
from solver.fit.points import points_of
from solver.fit.problem import Problem, Session
from solver.fit.region import region_for
from solver.fit.search import Search
from solver.lightcurve import Lightcurve
from solver.options import Options
from solver.readers import read_lightcurve
from solver.request import check_request
from solver.solution import Solution


def solve(
    lightcurve: Lightcurve | str | PathLike[str],
    options: Options | Mapping[str, object] | None = None,
    *,
    checkpoint: Callable[[], None] | None = None,
) -> Solution:
    """Fit a lightcurve, or the file at a path, by the method of Tamuz, Mazeh & North (2006).

    `checkpoint` is called often, and may raise an exception to stop the work.
    Raises InputError if the request cannot be used, and FitError if no fit can be made.
    """
    began = time.process_time()
    options = options if isinstance(options, Options) else Options.model_validate(dict(options or {}))
    if not isinstance(lightcurve, Lightcurve):
        lightcurve = read_lightcurve(lightcurve, options)
    check_request(lightcurve, options)

    # Absurd data overflow; the test of the result below catches that, and says so.
    with np.errstate(all="ignore"):
        points, epoch = points_of(lightcurve)
        period = options.given_values()["period"]
        region = region_for(options, period, epoch, points.span, points.n_bands)
        everything = Problem(points, region, Session.begin(options.seed, checkpoint))

        find_minimum = partial(_find_minimum, options=options, period=period, epoch=epoch)
        search = find_minimum(everything)
        if options.clip_sigma is not None:
            search = reject_outliers(search, options.clip_sigma, period, find_minimum)
        _retry_while_alarm_is_high(search, options)
        search.polish()
        spread = find_spread(search, options)
        return report(Request(lightcurve, options, everything, epoch, began), search, spread)


def _find_minimum(problem: Problem, *, options: Options, period: float, epoch: float) -> Search:
    given = options.given_values()
    if "t0" in given:
        given["t0"] -= epoch
    search = Search(problem, EFFORTS[options.effort])
    search.guess(period, given)
    if not math.isfinite(search.best.chi2):
        raise FitError("no_fit", "χ² is not finite for any model. Check the units of the values and errors.")
    search.refine()
    return search


def _retry_while_alarm_is_high(search: Search, options: Options) -> None:
    """A star that search after search cannot improve is beyond the model, and is left to the alarm."""
    fruitless = 0
    for _ in range(3 * search.effort.retries):
        named = search.problem.region.named(search.best.u)
        if fruitless == search.effort.retries or not alarm_is_high(
            measure(search.problem, named), options.alarm_limit
        ):
            return
        fruitless += not search.retry()


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Call it before forking workers."""
    lightcurve = read_lightcurve(EXAMPLE_FILE)
    solve(lightcurve, Options(period=EXAMPLE_PERIOD, effort="fast", errors="none"))
    points, epoch = points_of(lightcurve)
    problem = Problem(points, region_for(Options(), EXAMPLE_PERIOD, epoch, points.span, 1), Session.begin(0))
    rows = np.arange(2.0)[:, None] * np.ones(len(problem.region.lower))
    problem.walk(rows[0], rows, rows, np.zeros(2), rows.copy())
