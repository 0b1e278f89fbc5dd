"""The types of periodic variable, and what is known of each before a lightcurve is seen.

`python -m benchmarks.variable_types` derives the table `MEASURED`. docs/classes.md gives the sources.
"""

import math
from typing import NamedTuple

from solver.solution import ClassName

# The mix that the probabilities assume, unless the caller gives `class_priors`.
CLASS_PRIORS: dict[ClassName, float] = {"eclipsing": 0.55, "pulsating": 0.3, "rotating": 0.13, "other": 0.02}

# Against the eclipsing types, the odds of a binary that only its physical model describes.
MODELLED_SHARE = 0.05
# The evidence of each class is raised to 1 over this power. Real stars stray from every prior, and without it
# the odds on labelled stars are too sure.
TEMPERING = 5 / 3


class Spread(NamedTuple):
    """Student's t in the logarithm, with 5 degrees of freedom, and another width on each side of the mode.

    Beyond four widths the lower tail falls as a Gaussian's, since a star's density sets its shortest period.
    """

    mode: float
    below: float
    above: float

    def log_density(self, value: float) -> float:
        """ln of the probability in a unit of ln `value`."""
        distance = math.log(value / self.mode) / (self.below if value < self.mode else self.above)
        cut = max(-distance - 4, 0.0) ** 2 / 2
        return math.log(0.7592 / (self.below + self.above)) - 3 * math.log1p(distance**2 / 5) - cut


class Shape(NamedTuple):
    """Of a wave, as the coefficients of its harmonics over the amplitude of the main one.

    A coefficient is complex: its real part is in step with the main harmonic's minimum of light. Widths are
    standard deviations, of the real and of the imaginary part.
    """

    amplitude: Spread  # of the main harmonic, in magnitudes: half its range
    overtone: complex  # at twice the main harmonic's frequency; Simon & Lee's R₂₁ exp(i φ₂₁)
    overtone_width: complex
    growth: float  # the power of the amplitude that the overtone follows; a larger wave is a sharper one
    subharmonic_width: complex  # at half that frequency: unequal minima, and unequal maxima
    ratio: complex  # of each further harmonic to the one before, were the overtone real
    ratio_width: complex
    drifting: float  # the share of stars whose wave changes from season to season


class VariableType(NamedTuple):
    name: str
    variable_class: ClassName
    share: float  # of its class
    humps: int  # in a period; the order of the main harmonic
    period: Spread  # days
    teff: Spread  # K
    colour: tuple[float, float]  # the power of 1/wavelength that the amplitude follows, and its width
    small: float  # the share whose amplitudes are far below those that surveys from the ground list
    double_mode: float  # the share with a second mode, near 3/4 or 4/3 of the period
    shape: Shape


# ruff: noqa: E501
# fmt: off
MEASURED = {
    #                          amplitude                     overtone       its width     growth subharmonic   ratio         its width     drifting
    "contact":           Shape(Spread(0.218, 0.491, 0.212),  0.25,          0.085+0.010j, 0.284, 0.154+0.029j, 0.41,         0.301+0.044j, 0.0894),
    "beta_lyrae":        Shape(Spread(0.176, 0.599, 0.205),  0.313,         0.090+0.011j, 0.342, 0.421+0.055j, 0.446,        0.250+0.060j, 0.137),
    "algol":             Shape(Spread(0.181, 0.739, 0.198),  0.677,         0.146+0.014j, 0,     0.568+0.022j, 0.655,        0.219+0.074j, 0.103),
    "rrab":              Shape(Spread(0.309, 0.398, 0.184),  -0.297-0.354j, 0.058+0.062j, 0,     0,            0.581+0.149j, 0.170+0.174j, 0.122),
    "rrc":               Shape(Spread(0.199, 0.17, 0.143),   -0.000-0.128j, 0.016+0.027j, 0.604, 0,            0.506+0.035j, 0.149+0.172j, 0.0859),
    "rrd":               Shape(Spread(0.145, 0.213, 0.215),  0.047-0.178j,  0.036+0.030j, 0.429, 0,            0.338-0.127j, 0.206+0.067j, 0.306),
    "delta_scuti":       Shape(Spread(0.138, 0.347, 0.317),  -0.020-0.126j, 0.128+0.075j, 0.933, 0,            0.308-0.023j, 0.189+0.067j, 0.217),
    "cepheid":           Shape(Spread(0.208, 0.353, 0.33),   -0.054-0.378j, 0.056+0.056j, 0.123, 0,            0.485-0.034j, 0.129+0.111j, 0.15),
    "mira":              Shape(Spread(0.259, 0.461, 0.724),  0.137+0.003j,  0.089+0.034j, 0.26,  0,            0.239-0.122j, 0.128+0.135j, 0.1),
    "ellipsoidal":       Shape(Spread(0.0875, 0.383, 0.446), 0.0811,        0.047+0.031j, 1.09,  0.132+0.085j, 0.214,        0.238+0.125j, 0.122),
    "ellipsoidal_giant": Shape(Spread(0.107, 0.236, 0.235),  0.132,         0.044+0.049j, 0.574, 0.155+0.062j, 0.362,        0.535+0.348j, 0.278),
}
# Spots and streams may lie anywhere, and a semiregular star's cycles differ.
_ASSUMED = {
    "active":      Shape(Spread(0.12, 0.8, 0.4), 0.65, 0.15+0.2j, 0, 0.6+0.5j, 0.65, 0.25+0.25j, 0.5),
    "spotted":     Shape(Spread(0.07, 0.6, 0.4), 0, 0.2+0.2j, 0, 0, 0, 0.2+0.2j, 0.4),
    "semiregular": Shape(Spread(0.1, 0.8, 0.9),  0, 0.3+0.3j, 0, 0, 0, 0.5+0.5j, 0.3),
}
_ANY_STAR = Spread(6000, 0.25, 0.5)
# A pulsator's light follows its temperature, and so varies most in the blue. Tides and eclipses are grey.
_PULSATION, _TIDES = (1.2, 0.35), (0.15, 0.15)
TYPES = {row[0]: VariableType(*row, (MEASURED | _ASSUMED)[row[0]]) for row in (
    # name                class        share humps period                    teff                      colour      small  double mode
    ("contact",           "eclipsing", 0.50, 2,    Spread(0.29, 0.12, 0.35), Spread(5700, 0.14, 0.17), _TIDES,     0.02,  0.002),
    ("beta_lyrae",        "eclipsing", 0.10, 2,    Spread(0.37, 0.27, 0.75), _ANY_STAR,                _TIDES,     0.02,  0.002),
    ("algol",             "eclipsing", 0.37, 2,    Spread(0.92, 0.45, 0.73), _ANY_STAR,                _TIDES,     0.1,   0.002),
    ("active",            "eclipsing", 0.03, 2,    Spread(1.5, 1.2, 1.2),    _ANY_STAR,                _TIDES,     0.1,   0.002),
    ("rrab",              "pulsating", 0.19, 1,    Spread(0.57, 0.1, 0.12),  Spread(6500, 0.08, 0.07), _PULSATION, 0.002, 0.002),
    ("rrc",               "pulsating", 0.16, 1,    Spread(0.33, 0.13, 0.1),  Spread(7100, 0.08, 0.06), _PULSATION, 0.002, 0.002),
    ("rrd",               "pulsating", 0.03, 1,    Spread(0.38, 0.07, 0.12), Spread(6900, 0.08, 0.06), _PULSATION, 0.002, 0.8),
    ("delta_scuti",       "pulsating", 0.42, 1,    Spread(0.14, 0.6, 0.22),  Spread(7400, 0.08, 0.1),  _PULSATION, 0.3,   0.1),
    ("cepheid",           "pulsating", 0.12, 1,    Spread(2.2, 0.6, 1.0),    Spread(5800, 0.12, 0.1),  _PULSATION, 0.03,  0.03),
    ("mira",              "pulsating", 0.04, 1,    Spread(280, 0.8, 0.45),   Spread(3300, 0.12, 0.15), (1.5, 0.7), 0.3,   0.03),
    ("semiregular",       "pulsating", 0.04, 1,    Spread(110, 0.6, 0.7),    Spread(3500, 0.12, 0.15), (1.5, 0.7), 0.3,   0.1),
    ("ellipsoidal",       "rotating",  0.42, 2,    Spread(0.33, 0.17, 0.44), _ANY_STAR,                _TIDES,     0.2,   0.002),
    ("ellipsoidal_giant", "rotating",  0.40, 2,    Spread(12, 0.7, 1.4),     Spread(4500, 0.12, 0.4),  _TIDES,     0.2,   0.002),
    ("spotted",           "rotating",  0.18, 1,    Spread(1.5, 1.1, 1.8),    Spread(4800, 0.2, 0.35),  (0.7, 0.5), 0.3,   0.002),
)}
# fmt: on
