"""Orbits that move, second binaries and small effects, from the lightcurve to the figure and the exports."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.spectra import as_csv, true_velocities
from solver import (
    Options,
    Solution,
    jktebop_data,
    jktebop_input,
    latex_table,
    model_magnitudes,
    phoebe_script,
    plot_solution,
    read_lightcurve,
    solve,
)
from solver.models.predict import fitted_points
from solver.orbits.orbit import Orbit
from solver.simulation.observe import survey_times
from solver.velocities.keplerian import fitted_velocities
from tests.solver.models.test_motions import frozen_at
from tests.support.binaries import DETACHED, PERIOD, codes, observe, sigmas_off, values
from tests.support.close_binaries import CONTACT
from tests.support.moving import (
    FIRST,
    OUTER,
    SECOND,
    TRIPLE,
    TURNING,
    sectors,
    surveyed,
    two_binaries,
    with_noise,
)

pytestmark = pytest.mark.usefixtures("compiled")
MOTIONS = {"apsidal_motion", "outer_orbit", "timing_variations", "second_binary"}
CIRCULAR = DETACHED | {"ecosw": 0.0, "esinw": 0.0}
INSTANT = {"period": PERIOD, "exposure_seconds": 0}


def two_sectors():
    time = sectors(0, 730)
    return with_noise(time, model_magnitudes(time, TRIPLE | CIRCULAR | {"outer_period": 130.0}), 3e-4)


STARS = {
    "apsidal_motion": lambda: surveyed(TURNING),
    "outer_orbit": lambda: surveyed(TRIPLE),
    "timing_variations": two_sectors,
    "second_binary": two_binaries,
}


@cache
def solved(motion):
    star = STARS[motion]()
    return star, solve(star, INSTANT)


@pytest.mark.parametrize("motion", STARS)
def test_each_is_found_alone_and_the_solution_gives_its_own_curve(motion):
    star, solution = solved(motion)
    assert (solution.verdict, codes(solution) & MOTIONS) == ("good", {motion})
    assert sigmas_off(solution, "r_t", (TURNING if motion == "apsidal_motion" else DETACHED)["r_t"]) < 3
    assert solution.fit.error_scale == pytest.approx(1, abs=0.1)
    points = fitted_points(star, Solution.model_validate_json(solution.model_dump_json()))
    chi2 = np.sum((points.residual / star.error)[points.used] ** 2)
    assert chi2 == pytest.approx(solution.fit.chi2, rel=5e-3)


@pytest.mark.parametrize("motion", ["apsidal_motion", "outer_orbit", "second_binary"])
def test_the_option_terms_rules_each_out(motion):
    others = [each for each in ("apsidal_motion", "outer_orbit", "second_binary") if each != motion]
    assert motion not in codes(
        solve(solved(motion)[0], {"period": PERIOD, "terms": others, "errors": "none"})
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_fixed_orbit_gets_none(seed):
    solution = solve(observe(seed=seed), {"period": PERIOD})
    assert not codes(solution) & MOTIONS
    assert not solution.parameters.keys() & {"apsidal_rate", "outer_period", "beaming", "light_time"}


def test_the_apsidal_rate_is_right_and_the_elements_are_those_at_t0():
    solution = solved("apsidal_motion")[1]
    assert sigmas_off(solution, "apsidal_rate", 6.0) < 3
    assert solution.parameters["apsidal_rate"].error < 0.6
    assert solution.derived["apsidal_period"].value == pytest.approx(360 / values(solution)["apsidal_rate"])
    then = frozen_at(TURNING, values(solution)["t0"])
    assert max(sigmas_off(solution, name, then[name]) for name in ("period", "ecosw", "esinw")) < 3.5
    assert solution.samples()["apsidal_rate"].std() > 0


def test_an_apse_that_goes_right_round_is_followed():
    solution = solve(surveyed(TURNING | {"apsidal_rate": 17.0}, points=900, years=30), {"period": PERIOD})
    assert sigmas_off(solution, "apsidal_rate", 17.0) < 3
    assert solution.fit.error_scale < 1.1


def test_a_drift_whose_rate_is_unknown_is_flagged_with_honest_errors():
    slow = TURNING | {"ecosw": 0.02, "esinw": -0.03, "apsidal_rate": 8.0, "x": 0.6, "k": 0.9}
    solution = solve(surveyed(slow, noise=0.02, points=900), {"period": PERIOD})
    (flag,) = (each for each in solution.flags if each.code == "apsidal_motion")
    assert "do not quote the rate" in flag.message
    assert sigmas_off(solution, "apsidal_rate", 8.0) < 3


def test_a_backward_apse_is_fitted_from_a_start_and_one_that_is_fixed_is_held():
    elements = TURNING | {"apsidal_rate": -5.0}
    start = {name: elements[name] for name in ("apsidal_rate", "t0", "ecosw", "esinw")}
    assert sigmas_off(solve(surveyed(elements), {"period": PERIOD, "start": start}), "apsidal_rate", -5.0) < 3
    held = solve(solved("apsidal_motion")[0], {"period": PERIOD, "fixed": {"apsidal_rate": 6.0}})
    assert (held.parameters["apsidal_rate"].fixed, held.fit.error_scale < 1.1) == (True, True)


def test_the_outer_orbit_is_right():
    solution = solved("outer_orbit")[1]
    assert max(sigmas_off(solution, name, true) for name, true in OUTER.items()) < 3
    assert solution.parameters["outer_period"].error < 3
    mass = solution.derived["outer_mass_function"]
    size = 0.004 * 86400 / 499.005 / math.sqrt(1 - (0.3 * math.cos(math.radians(70))) ** 2)
    assert mass.value == pytest.approx(size**3 / (310 / 365.25) ** 2, abs=3 * mass.error)
    assert solution.samples()["outer_period"].std() == pytest.approx(
        solution.parameters["outer_period"].error, rel=0.3
    )


def test_a_contact_binary_has_its_outer_orbit_too():
    solution = solve(surveyed(CONTACT | OUTER | {"outer_t0": 2451000.0}), {"period": CONTACT["period"]})
    assert solution.configuration == "contact"
    assert sigmas_off(solution, "outer_period", 310.0) < 3


def test_an_outer_orbit_that_is_given_is_fitted_whatever_it_gains():
    solution = solve(
        solved("timing_variations")[0],
        INSTANT | {"fixed": {"outer_period": 130.0, "outer_eccentricity": 0.3}},
    )
    assert solution.parameters["outer_period"].model_dump() == {"value": 130.0, "error": None, "fixed": True}
    assert solution.fit.error_scale < 1.1
    with pytest.raises(ValidationError, match="outer_amplitude needs a value of outer_period"):
        Options(fixed={"outer_amplitude": 0.01})


@pytest.mark.parametrize("motion", ["apsidal_motion", "outer_orbit"])
def test_a_solution_is_a_start_for_itself(motion):
    star, solution = solved(motion)
    again = solve(star, {"start": values(solution), "errors": "none"})
    assert motion in codes(again)
    assert again.fit.chi2 < solution.fit.chi2 + 3


def test_eclipses_that_move_in_opposite_directions_are_no_third_star():
    time = survey_times(900, seed=2, years=6)
    side = np.cos(2 * np.pi * (time - DETACHED["t0"]) / PERIOD)
    late = 0.003 * np.sin(2 * np.pi * time / 310) * side
    solution = solve(with_noise(time, model_magnitudes(time - late, CIRCULAR), 0.004), {"period": PERIOD})
    assert not codes(solution) & {"outer_orbit", "timing_variations"}


def test_each_binary_is_the_others_third_light():
    solution = solved("second_binary")[1]
    second = solution.second_binary
    assert (second.verdict, second.second_binary) == ("good", None)
    assert max(sigmas_off(second, name, SECOND[name]) for name in ("period", "r_t", "l3")) < 3
    assert sigmas_off(solution, "l3", FIRST["l3"]) < 3
    assert values(solution)["l3"] + values(second)["l3"] == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    "second",
    [
        pytest.param({"period": 1.37 * PERIOD}, id="near four thirds of the first period"),
        pytest.param({"period": 1.9, "j_s": 0.15, "r_t": 0.3}, id="very unequal eclipses"),
        pytest.param({"period": 12.6, "j_s": 0.85, "r_t": 0.15}, id="two orbits only"),
    ],
)
def test_one_sector_gives_a_second_binarys_period(second):
    time = sectors(0)
    mag = model_magnitudes(time, FIRST, second_binary=SECOND | second)
    found = solve(with_noise(time, mag, 1e-3), INSTANT).second_binary
    assert values(found)["period"] == pytest.approx(second["period"], rel=1e-3)


def test_a_pulsator_in_the_same_light_is_no_second_binary():
    star = surveyed(DETACHED)
    angle = 2 * np.pi * star.time / 0.5731
    wave = 0.03 * (np.sin(angle) + 0.45 * np.sin(2 * angle) + 0.3 * np.sin(3 * angle))
    assert solve(replace(star, value=star.value + wave), {"period": PERIOD}).second_binary is None


@pytest.mark.parametrize("elements", [TURNING | {"q": 0.6}, TRIPLE | {"q": 0.6}])
def test_velocities_follow_the_moving_orbit(elements):
    star, days = surveyed(elements), 2450500 + np.sort(np.random.default_rng(1).uniform(0, 2100, 30))
    orbit, p = Orbit.of(elements), {"apsidal_rate": 0.0} | elements
    stars = np.array(
        [true_velocities(frozen_at(p, each), 2.0, np.array([each]))[:2] for each in orbit.steady_time(days)]
    )[..., 0]
    drift = 299_792.458 * (1 - (orbit.steady_time(days + 0.5) - orbit.steady_time(days - 0.5)))
    primary, secondary = stars.T + drift + np.random.default_rng(2).normal(0, 0.3, (2, len(days)))
    both = read_lightcurve(
        [as_csv(hjd=star.time, mag=star.value, err=star.error), as_csv(hjd=days, rv1=primary, rv2=secondary)]
    )
    solution = solve(both, {"period": PERIOD})
    assert solution.physical.mass_p.value == pytest.approx(2.0, rel=0.015)
    assert np.std(both.velocities.value - fitted_velocities(both.velocities, solution).model) < (
        # The outer orbit adds 17 km/s, rms, which only the eclipses measure.
        4.0 if "outer_period" in elements else 0.45
    )


def test_beaming_and_eccentric_tides_are_no_spots():
    time = sectors(0)
    elements = DETACHED | {"r_t": 0.28, "ecosw": 0.3, "q": 0.6, "eccentric_tides": 1.0, "beaming": 3e-4}
    solution = solve(with_noise(time, model_magnitudes(time, elements), 3e-4), INSTANT)
    assert (solution.verdict, solution.terms) == ("good", [])
    assert max(sigmas_off(solution, name, elements[name]) for name in ("beaming", "eccentric_tides")) < 3
    assert solution.parameters["eccentric_tides"].error < 0.3


def test_the_light_time_is_no_eccentricity():
    time = sectors(0, cadence=1 / 144)
    # That of 2.5 solar masses with this period and mass ratio.
    elements = CIRCULAR | {"r_t": 0.2, "q": 0.55, "light_time": 8.7e-5}
    star = with_noise(time, model_magnitudes(time, elements), 1e-4)
    without = solve(star, INSTANT | {"fixed": {"light_time": 0}})
    assert sigmas_off(solve(star, INSTANT), "ecosw", 0.0) < 2 < sigmas_off(without, "ecosw", 0.0)


@pytest.mark.parametrize("given", [{"period": 7.1}, {}])
def test_shallow_eclipses_are_found_beneath_larger_spots(given):
    time = sectors(0, days=40)
    elements = CIRCULAR | {"period": 7.1, "r_t": 0.13, "k": 0.15, "j_s": 0.15, "q": 0.3}
    angle = 2 * np.pi * time / 6.7
    spots = 0.04 * (1 + 0.3 * np.sin(time / 9)) * np.sin(angle) + 0.012 * np.sin(2 * angle + time / 14)
    solution = solve(
        with_noise(time, model_magnitudes(time, elements) + spots, 4e-4), given | {"exposure_seconds": 0}
    )
    assert solution.verdict != "rejected"
    assert len(solution.outliers) < 4
    assert max(sigmas_off(solution, name, elements[name]) for name in ("period", "r_t", "k")) < 3
    assert "spots" in {term.kind for term in solution.terms}


@pytest.mark.parametrize(("k", "j_s"), [(0.04, 0.02), (30.0, 0.01)])
def test_a_star_may_be_very_small(k, j_s):
    time = sectors(0, days=10, cadence=1 / 720)
    elements = CIRCULAR | {"period": 1.3, "r_t": 0.2, "k": k, "j_s": j_s, "q": 0.1 if k < 1 else 1.0}
    solution = solve(with_noise(time, model_magnitudes(time, elements), 1e-4), INSTANT | {"period": 1.3})
    assert values(solution)["k"] == pytest.approx(k, rel=0.25)
    assert sigmas_off(solution, "r_t", 0.2) < 3


def test_a_term_says_what_it_is():
    time = sectors(0)
    flare = -0.02 * np.exp(np.minimum(time[310] - time, 0) / 0.05) * (time >= time[310])
    light = 0.003 * np.sin(2 * np.pi * 11.3 * time) + flare
    solution = solve(with_noise(time, model_magnitudes(time, CIRCULAR) + light, 4e-4), INSTANT)
    (term,) = solution.terms
    assert (term.name, term.kind, term.kinds) == ("spots", "pulsations", ["pulsations", "flares"])
    noise = np.convolve(np.random.default_rng(1).normal(0, 2e-4, len(time)), np.hanning(25), "same")
    solution = solve(with_noise(time, model_magnitudes(time, CIRCULAR) + noise, 4e-4), INSTANT)
    assert "red_noise" in {term.kind for term in solution.terms}


@pytest.mark.parametrize(("motion", "curves"), [("apsidal_motion", 2), ("outer_orbit", 1)])
def test_the_figure_has_both_eclipses_on_the_fitted_curve(motion, curves):
    star, solution = solved(motion)
    (axes,) = (each for each in plot_solution(star, solution).axes if each.get_ylabel().startswith("O − C"))
    lines = [line for line in axes.lines if line.get_gid() == "o-c"]
    assert (len(lines), [each.get_label() for each in axes.containers]) == (curves, ["primary", "secondary"])
    for points, line in zip(axes.containers, lines * 2, strict=False):
        time, late = points.lines[0].get_data()
        assert np.corrcoef(late, np.interp(time, *line.get_data()))[0, 1] > 0.7


def test_a_second_binary_has_panels_and_a_table_of_its_own():
    star, solution = solved("second_binary")
    titles = [each.get_title() for each in plot_solution(star, solution).axes]
    assert titles.count("Primary eclipse") == 2
    assert "The solution for star, second binary." in latex_table(solution)
    assert "Second binary" in solution._repr_html_()


@pytest.mark.parametrize(
    ("motion", "words"),
    [
        ("apsidal_motion", "apse turns"),
        ("outer_orbit", "outer orbit of"),
        ("timing_variations", "clock that wanders"),
        ("second_binary", "second binary, of period"),
    ],
)
def test_an_export_says_what_it_cannot_hold(motion, words):
    solution = solved(motion)[1]
    for text in (jktebop_input(solution), phoebe_script(solution)):
        assert words in text.replace("\n# ", " ")
    assert latex_table(solution).isascii()


@pytest.mark.parametrize("motion", ["outer_orbit", "second_binary"])
def test_jktebops_points_are_those_of_one_fixed_binary(motion):
    star, solution = solved(motion)
    time, mag, error = np.loadtxt(jktebop_data(star, solution).splitlines()).T
    fixed = {name: value for name, value in values(solution).items() if not name.startswith("outer")}
    assert np.std((mag - model_magnitudes(time, fixed)) / error) < 1.1


def test_the_times_of_minima_keep_the_outer_orbit():
    solution = solve(solved("timing_variations")[0], INSTANT | {"minima": True, "errors": "none"})
    primaries = [each for each in solution.minima if each.eclipse == "primary"]
    time, error = (np.array([getattr(each, name) for each in primaries]) for name in ("time", "error"))
    orbit = Orbit.of(TRIPLE | {"outer_period": 130.0})
    misses = (time - orbit.times_of(np.rint(orbit.cycles(time)))) / error
    assert len(time) > 14
    assert np.std(misses) < 2


@pytest.mark.parametrize("seed", [2, 3])
def test_the_earths_orbit_is_no_third_star(seed):
    earth = {"outer_period": 365.25, "outer_amplitude": 450 / 86400, "outer_t0": 2451000.0 + 50 * seed}
    solution = solve(surveyed(CIRCULAR | earth, seed=seed), {"period": PERIOD})
    assert codes(solution) & MOTIONS == {"timing_variations"}
    assert any("Earth's orbit" in flag.message for flag in solution.flags)
    assert 86400 * np.ptp(solution.clock_wander.delay) == pytest.approx(900, rel=0.15)
    assert solution.fit.error_scale < 1.1


def test_spot_waves_are_as_late_as_the_eclipses():
    time = survey_times(900, seed=2, years=6)
    elements = TRIPLE | {"outer_amplitude": 0.03}
    emitted = Orbit.of(elements).steady_time(time)
    spots = 0.07 * np.sin(2 * np.pi * (emitted - DETACHED["t0"]) / PERIOD)
    lightcurve = with_noise(time, model_magnitudes(time, elements) + spots, 0.002)
    solution = solve(lightcurve, {"period": PERIOD, "start": {"outer_period": 310.0}})
    assert np.std(fitted_points(lightcurve, solution).terms - spots) < 0.001
    assert sigmas_off(solution, "outer_amplitude", 0.03) < 3
