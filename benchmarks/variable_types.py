"""Derive the measured priors of `solver.inference.variable_types`, and print them as its table.

    python -m benchmarks.variable_types ../shared/data

Each type's numbers are those under which its labelled stars have the most evidence. Only half of each
survey is used, so that `benchmarks.classes` can score the other half.
"""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.labelled import FITTED_SETS, Labelled, labelled_stars
from solver.data.checks import checked_request
from solver.data.readers import read
from solver.fitting.points import points_of
from solver.inference.fourier_fit import FourierFit
from solver.inference.variable_types import MEASURED, TYPES, Shape, Spread, VariableType
from solver.inference.wave_priors import log_evidence_of_type
from solver.noise.estimate import NoiseEstimate
from solver.numeric.arrays import Floats
from solver.optimise.least_squares import Session
from solver.optimise.matrices import one_thread
from solver.options import as_options
from solver.search.fourier import fourier_mode, fourier_problem, least_squares

# The labels among which each type's stars are found, if not under its own name.
_LABELS = dict.fromkeys(("contact", "beta_lyrae", "algol"), ("binary",))
_LABELS |= dict.fromkeys(("ellipsoidal", "ellipsoidal_giant"), ("rotator", "cepheid"))
_MOST_STARS = 120  # of a type, for its shape
_MISLABELLED = 0.05  # the share of stars that may have any shape at all
# A few stars could make a width far too small, so each has a prior: a factor of about 2 around these.
_USUAL_WIDTHS, _USUAL_SPREAD, _FACTOR = (0.07, 0.05, 0.15, 0.1, 0.15, 0.06), 0.4, 0.6


class Star(NamedTuple):
    fit: FourierFit
    multiple: float

    @property
    def period(self) -> float:
        return self.fit.period * self.multiple

    def coefficient(self, order: int) -> complex:
        return complex(self.fit.coefficients[self.fit.orders * self.multiple == order][0])


def fitted(star: Labelled) -> Star:
    lightcurve, options = checked_request(*read(star.file, as_options(star.options)))
    points, epoch = points_of(lightcurve, options)
    problem, start = fourier_problem(points, star.options["period"], options, Session.begin(0))
    coords, used = least_squares(problem, start).coords, np.ones(len(points), bool)
    return Star(fourier_mode(problem, coords, NoiseEstimate(), used, options, epoch), star.multiple)


def most_probable(log_posterior: Callable[[Floats], float], start: list[float]) -> Floats:
    settings = {"ftol": 1e-5, "eps": 1e-4, "maxiter": 25}
    return np.asarray(minimize(lambda x: -log_posterior(x), start, method="L-BFGS-B", options=settings).x)


def spread_of(values: list[float]) -> Spread:
    def log_posterior(logs: Floats) -> float:
        penalty = float((((logs[1:] - math.log(_USUAL_SPREAD)) / _FACTOR) ** 2).sum())
        return sum(map(Spread(*np.exp(logs)).log_density, values)) - penalty / 2

    return Spread(*np.exp(most_probable(log_posterior, np.log([np.median(values), 0.3, 0.3]).tolist())))


def shape_of(name: str, stars: list[Star]) -> Shape:
    kind = TYPES[name]
    mains = [each.coefficient(kind.humps) for each in stars]
    amplitude = spread_of(np.abs(mains).tolist())
    drifting = (sum(each.fit.other_waves(each.period)[0] for each in stars) + 0.5) / (len(stars) + 4)
    # Only a pulsator's rise differs from its fall.
    skew = 1j * (kind.variable_class == "pulsating")

    def shape_at(x: Floats) -> Shape:
        overtone, ratio = (0.1 * (x[n] + skew * x[n + 1]) for n in (0, 2))
        widths = _USUAL_WIDTHS * np.exp(x[5:])
        overtone_width, subharmonic_width, ratio_width = (complex(*pair) for pair in widths.reshape(3, 2))
        return Shape(
            amplitude,
            overtone,
            overtone_width,
            max(0.2 * x[4], 0.0),
            subharmonic_width * (kind.humps - 1),
            ratio,
            ratio_width,
            drifting,
        )

    def log_evidences(tried: VariableType) -> Floats:
        some = stars[:: -(-len(stars) // _MOST_STARS)]
        return np.array(
            [
                log_evidence_of_type(fit, tried, multiple, (fit.period, 1e-3 * fit.period))
                for fit, multiple in some
            ]
        )

    vague = Shape(amplitude, 0j, 0.4 + 0.4j, 0.0, 0.5 + 0.5j, 0j, 0.5 + 0.5j, drifting)
    mislabelled = log_evidences(kind._replace(shape=vague)) + math.log(_MISLABELLED)

    def log_posterior(x: Floats) -> float:
        tried = kind._replace(shape=shape_at(x))
        evidence = np.logaddexp(log_evidences(tried), mislabelled).sum()
        return (
            evidence
            - float(x[5:] @ x[5:]) / (2 * _FACTOR**2)
            - ((x[2] - 4) ** 2 + x[3] ** 2 + (x[4] - 3) ** 2) / 8
        )

    overtones = np.array(
        [
            each.coefficient(2 * kind.humps) * abs(main) / main**2
            for each, main in zip(stars, mains, strict=True)
        ]
    )
    return shape_at(
        most_probable(
            log_posterior,
            [10 * np.median(overtones.real), 10 * np.median(overtones.imag), 4, 0, 3, *[0.0] * 6],
        )
    )


def written(value: object) -> str:
    if isinstance(value, tuple):
        return f"{type(value).__name__}({', '.join(map(written, value))})"
    number = complex(value)  # type: ignore[call-overload]
    if number.imag:
        return f"{number.real:.3f}{number.imag:+.3f}j"
    return f"{number.real:.3g}"


def row_of(name: str, labelled: list[Labelled]) -> str:
    with one_thread():
        stars = [(each, fitted(each)) for each in labelled]
        stars = [(listed, star) for listed, star in stars if type_of(star, listed.label) == name]
        # Only Catalina lists every class under one selection, so only its periods can be compared.
        period = spread_of([star.period for listed, star in stars if listed.survey == "catalina"])
        shape = shape_of(name, [star for _, star in stars])
    return f'    "{name}": {written(shape)},  # {len(stars)} stars; periods {written(period)}'


def type_of(star: Star, label: str) -> str | None:
    """Where the surveys do not tell types apart, or not alike, the shape does."""
    first, second = abs(star.coefficient(1)), abs(star.coefficient(2))
    if label == "binary":
        is_sharp = abs(star.coefficient(4)) > 0.45 * second
        label = "algol" if is_sharp else "beta_lyrae" if first > 0.25 * second else "contact"
    elif label in ("rotator", "cepheid") and second > first:
        label = "ellipsoidal_giant" if star.period > 2 else "ellipsoidal"
    elif label == "rotator":
        label = "spotted"
    # Without its main harmonic, it is listed at a wrong period or in a wrong class.
    return (
        label
        if abs(star.coefficient(TYPES[label].humps)) > 0.5 * np.abs(star.fit.coefficients).max()
        else None
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"a folder with the sets {', '.join(FITTED_SETS)}")
    data = parser.parse_args().data
    stars = [each for name in FITTED_SETS for each in labelled_stars(data / name) if each.is_fitted]
    groups = [[each for each in stars if each.label in _LABELS.get(name, (name,))] for name in MEASURED]
    with ProcessPoolExecutor() as pool:
        for row in pool.map(row_of, MEASURED, groups):
            print(row, flush=True)


if __name__ == "__main__":
    main()
