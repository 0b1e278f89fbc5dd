"""Stars that do not eclipse, from formulae that owe nothing to the solver's priors."""

import numpy as np

from solver import Lightcurve
from solver.simulation.observe import survey_times


def sawtooth(period, extent, rise):
    """A pulsator that brightens by `extent` magnitudes in the share `rise` of each period."""

    def magnitudes(time):
        phase = time / period % 1
        warped = np.where(phase < rise, phase / rise, 1 + (phase - rise) / (1 - rise))
        # Mostly a straight decline, with rounded ends.
        return extent * (0.3 * np.cos(np.pi * warped) + 0.4 * (np.abs(warped - 1) - 0.5))

    return magnitudes


def spotted(period, depth, seed=0, lifetime=300.0):
    """Three spots that turn at slightly different rates, and wax and wane in about `lifetime` days."""
    rng = np.random.default_rng(seed)
    spots = [(rng.random(), rng.normal(1, 0.001), rng.random(), share) for share in (1, 0.4, 0.3)]

    def magnitudes(time):
        return depth * sum(
            share
            * np.maximum(0.3 + 0.7 * np.cos(2 * np.pi * (rate * time / period - longitude)), 0)
            * (1 + 0.4 * np.sin(2 * np.pi * (time / (3 * lifetime) + age)))
            for longitude, rate, age, share in spots
        )

    return magnitudes


def observed(magnitudes, *, time=None, noise=0.015, seed=0, sizes=None, as_flux=False):
    """`sizes` gives each band's amplitude over that of `magnitudes`."""
    rng, parts = np.random.default_rng(seed), []
    for n, (band, size) in enumerate((sizes or {"V": 1.0}).items()):
        times = survey_times(300 - 20 * n, seed=seed + n) if time is None else time
        mag = 15 + size * magnitudes(times) + rng.normal(0, noise, len(times))
        parts.append((times, mag, np.full(len(times), band)))
    times, mag, bands = map(np.concatenate, zip(*parts, strict=True))
    if as_flux:
        flux = 10 ** (-0.4 * (mag - 25))
        return Lightcurve.from_arrays(times, flux=flux, error=0.921 * noise * flux, band=bands)
    return Lightcurve.from_arrays(times, mag=mag, error=np.full(len(times), noise), band=bands)


def as_json(lightcurve, period):
    """The body of a request for one band of magnitudes."""
    columns = {"time": lightcurve.time, "mag": lightcurve.value, "error": lightcurve.error}
    return {name: column.tolist() for name, column in columns.items()} | {"period": period}
