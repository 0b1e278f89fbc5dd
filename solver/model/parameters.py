"""The model's parameters: their names, order, defaults and limits."""

import math
from collections.abc import Mapping
from difflib import get_close_matches

# The geometry is common to all bands; each band has its own light parameters.
GEOMETRY = ("t0", "period", "r_t", "k", "x", "ecosw", "esinw", "q")
LIGHT = ("j_s", "a_p", "a_s", "l3", "u_p", "u_s", "w_p", "w_s", "y_p", "y_s")
NAMES = GEOMETRY + LIGHT
T0, PERIOD, R_T, K, X, ECOSW, ESINW, Q, J_S, A_P, A_S, L3, U_P, U_S, W_P, W_S, Y_P, Y_S = range(len(NAMES))
N_GEOMETRY, N_LIGHT, N_PARAMETERS = len(GEOMETRY), len(LIGHT), len(NAMES)

# The paper's constants (section 2); every other parameter is fitted.
CONSTANTS = {"q": 1.0, "l3": 0.0, "u_p": 0.18, "u_s": 0.18, "w_p": 0.0, "w_s": 0.0, "y_p": 0.35, "y_s": 0.35}
FITTED = tuple(name for name in NAMES if name not in CONSTANTS)

MAX_BANDS = 8
ROCHE_LIMIT = 0.65
MAX_ECCENTRICITY = 0.9

# j_s may pass 1 until the stars are named. x is limited further by cos i ≤ 1.
LIMITS = {
    "t0": (-1e9, 1e9),
    "period": (1e-4, 1e6),
    "r_t": (1e-4, ROCHE_LIMIT),
    "k": (0.1, 10.0),
    "x": (0.0, 20.0),
    "ecosw": (-MAX_ECCENTRICITY, MAX_ECCENTRICITY),
    "esinw": (-MAX_ECCENTRICITY, MAX_ECCENTRICITY),
    "q": (0.1, 10.0),
    "j_s": (1e-3, 1e3),
    "a_p": (0.0, 1.0),
    "a_s": (0.0, 1.0),
    "l3": (0.0, 0.95),
    "u_p": (0.0, 1.0),
    "u_s": (0.0, 1.0),
    "w_p": (-0.5, 1.0),
    "w_s": (-0.5, 1.0),
    "y_p": (0.0, 1.0),
    "y_s": (0.0, 1.0),
}
# A value that is given, not fitted, may go further: q = 0 means spheres.
GIVEN_LIMITS = LIMITS | {
    "r_t": (1e-4, 1.0),
    "k": (1e-3, 1e3),
    "q": (0.0, 1e3),
    "j_s": (0.0, 1e3),
    "w_p": (-1.0, 1.0),
    "w_s": (-1.0, 1.0),
}


def unknown_name(kind: str, name: str, known: tuple[str, ...]) -> str:
    """A message for a misspelt name, which offers the nearest known one."""
    nearest = get_close_matches(name[:40].lower(), known, n=1, cutoff=0)[0]
    return f"unknown {kind} {name[:40]!r}; did you mean {nearest!r}?"


def check_values(values: Mapping[str, float]) -> None:
    """Raise ValueError unless the model is defined for these values, which may be any subset."""
    for name, value in values.items():
        if name not in NAMES:
            raise ValueError(unknown_name("parameter", name, NAMES))
        low, high = GIVEN_LIMITS[name]
        if not low <= value <= high:
            raise ValueError(f"{name} must lie between {low:g} and {high:g}, not {value:g}")
    e = math.hypot(values.get("ecosw", 0.0), values.get("esinw", 0.0))
    if e > MAX_ECCENTRICITY + 1e-9:
        raise ValueError(f"ecosw and esinw give an eccentricity of {e:.3f}; the limit is {MAX_ECCENTRICITY}")
    if {"r_t", "x", "esinw"} <= values.keys():
        cos_i = values["r_t"] * values["x"] * (1 + values["esinw"]) / (1 - e * e)
        if cos_i > 1 + 1e-9:
            raise ValueError(f"r_t and x give cos i = {cos_i:.3f}, which no orbit has; lower x")
    for star in "ps":
        if f"u_{star}" in values and values[f"u_{star}"] + values.get(f"w_{star}", 0.0) > 1 + 1e-9:
            raise ValueError(f"u_{star} + w_{star} must not pass 1, or the limb would have negative light")
