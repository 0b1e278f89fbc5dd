"""Checks that need no fitting, so that a service can refuse a hopeless request at once."""

from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.options import Options

MIN_POINTS = 20


def check_request(lightcurve: Lightcurve, options: Options) -> None:
    """Raise InputError unless this lightcurve can be fitted with these options."""
    if len(lightcurve) < MIN_POINTS:
        dropped = ", ".join(f"{count} {reason}" for reason, count in lightcurve.input.dropped.items())
        raise InputError(
            "too_few_points",
            f"The lightcurve has {len(lightcurve)} usable points; a fit needs at least {MIN_POINTS}."
            + (f" Dropped: {dropped}." if dropped else ""),
        )
    if (lightcurve.band != lightcurve.band[0]).any():
        raise InputError("several_bands", "The points are of several bands; send one band at a time.")
    if lightcurve.time[-1] == lightcurve.time[0]:
        raise InputError("no_time_span", "Every point has the same time; check which column holds the times.")
    if "period" not in options.given_values():
        raise InputError("period_required", "Give the period, in days.")
