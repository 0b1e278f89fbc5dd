"""What the star is: its classes, their flags, and the figure of one that is no binary."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import quad

from benchmarks.population import varied_star
from solver import Options, model_magnitudes, plot_solution, solve
from solver.inference.variable_types import TYPES, Spread
from solver.models.predict import alternative_magnitudes
from tests.support.binaries import PERIOD, observe
from tests.support.variables import observed, sawtooth, spotted

QUICK = {"errors": "none"}
CEPHEID = sawtooth(5.31, 0.7, 0.28)


def codes(solution):
    return [flag.code for flag in solution.flags]


def doubtful(time):
    """A contact binary of 0.34 d that hardly eclipses, or a δ Scuti star of half that."""
    return 0.11 * np.sin(2 * np.pi * time / 0.17) - 0.008 * np.cos(4 * np.pi * time / 0.17)


def log_odds(solution, one="pulsating", other="eclipsing"):
    return math.log(getattr(solution.classification, one) / getattr(solution.classification, other))


def test_a_detached_binary_is_eclipsing_at_its_own_period():
    solution = solve(observe(), QUICK | {"period": PERIOD})
    classes = solution.classification
    assert (classes.eclipsing > 0.999, classes.period) == (True, solution.parameters["period"].value)
    assert (solution.verdict, solution.alternative) == ("good", None)


@pytest.mark.parametrize("listed", [0.5, 1, 2, None])
@pytest.mark.parametrize(
    ("name", "period", "extent", "rise"),
    [("delta_scuti", 0.0871, 0.4, 0.3), ("rrc", 0.3137, 0.45, 0.42), ("cepheid", 5.31, 0.7, 0.28)],
)
def test_a_pulsator_is_named_with_its_period_whatever_was_listed(name, period, extent, rise, listed):
    solution = solve(observed(sawtooth(period, extent, rise)), QUICK | {"period": listed and listed * period})
    classes = solution.classification
    assert (solution.verdict, codes(solution)) == ("rejected", ["not_a_binary", "no_eclipse"])
    assert (classes.likeliest(), solution.alternative.type) == ("pulsating", name)
    assert sum(classes.probabilities().values()) == pytest.approx(1, abs=1e-9)
    assert classes.period == pytest.approx(period, rel=2e-4)
    assert "pulsating" in solution.flags[0].message
    assert f"{classes.period:.7g} d" in solution.flags[0].message


def test_a_wide_binary_seen_for_little_over_one_orbit_is_eclipsing():
    star = {"t0": 2459003, "period": 21.0, "r_t": 0.1, "k": 0.8, "x": 0.2, "ecosw": 0.4, "esinw": 0.1}
    curve = observed(
        lambda time: model_magnitudes(time, star | {"j_s": 0.9, "a_p": 0, "a_s": 0}),
        time=2459000 + np.arange(0, 27, 0.02),
        noise=0.0005,
        as_flux=True,
    )
    assert solve(curve, QUICK | {"period": 21.0}).classification.eclipsing > 0.999


@pytest.mark.parametrize("seed", [5, 10, 13])
def test_a_binary_whose_spots_rival_its_eclipses_is_no_pulsator(seed):
    star = varied_star(seed)
    curve, depth = star.lightcurve, np.ptp(model_magnitudes(star.lightcurve.time, star.truth))
    wave = 0.8 * depth * np.sin(2 * np.pi * curve.time / star.period + seed)
    solution = solve(replace(curve, value=curve.value + wave), QUICK | {"period": star.period})
    assert solution.classification.eclipsing > 0.75


def test_a_clear_pulsator_is_spared_the_search():
    solution = solve(observed(CEPHEID), QUICK | {"period": 5.31})
    assert (solution.other_models, solution.other_periods) == ([], [])
    assert "annealing" not in [stage.name for stage in solution.stages]


@pytest.mark.parametrize("as_flux", [False, True])
def test_the_reported_wave_follows_the_star_in_each_band(as_flux):
    sizes = {"V": 1, "I": 0.6}
    wave = solve(observed(CEPHEID, sizes=sizes, as_flux=as_flux), QUICK | {"period": 10.62}).alternative
    time = wave.t0 + np.linspace(0, 200, 300)
    for band, size in sizes.items():
        miss = alternative_magnitudes((time - wave.t0) / wave.period, wave, band) - size * CEPHEID(time)
        assert np.std(miss) < 0.01


def test_a_wave_that_changes_with_the_seasons_is_a_rotators():
    solution = solve(observed(spotted(3.7, 0.1, seed=1)), QUICK | {"period": 7.4})
    assert (solution.verdict, solution.classification.likeliest()) == ("rejected", "rotating")
    assert solution.classification.period == pytest.approx(3.7, rel=0.003)


def test_noise_is_other_and_has_no_period():
    solution = solve(observed(np.zeros_like), QUICK | {"period": 1.7})
    assert (solution.classification.likeliest(), solution.classification.period) == ("other", None)
    assert (solution.verdict, "no_eclipse" in codes(solution)) == ("rejected", True)


@pytest.mark.parametrize("period", [0.1, 50.0])
def test_no_contact_binary_has_a_period_far_from_a_third_of_a_day(period):
    def chance(period):
        lightcurve = observed(lambda time: doubtful(time * 0.34 / period), noise=0.03)
        return solve(lightcurve, QUICK | {"period": period}).classification.eclipsing

    assert chance(period) < chance(0.34) / 3


def test_an_amplitude_that_grows_to_the_blue_is_a_pulsators():
    grey, blue = (
        solve(observed(doubtful, sizes={"g": 1, "i": size}, noise=0.03), QUICK | {"period": 0.34})
        for size in (0.97, 0.57)
    )
    assert grey.classification.pulsating < 0.1
    assert blue.classification.pulsating > 0.7


def test_a_temperature_tells_a_cool_binary_from_a_hot_pulsator():
    lightcurve = observed(doubtful, noise=0.04)
    cool, hot = (solve(lightcurve, QUICK | {"period": 0.34, "teff": teff}) for teff in (5200, 7500))
    assert log_odds(hot) > log_odds(cool) + 2


def test_a_doubtful_star_is_left_to_a_person_and_the_callers_mix_moves_its_odds():
    lightcurve, request = observed(doubtful, noise=0.04), QUICK | {"period": 0.34}
    usual = solve(lightcurve, request)
    assert (usual.verdict, codes(usual).count("shape_ambiguous")) == ("inspect", 1)
    mixed = solve(lightcurve, request | {"class_priors": {"eclipsing": 55, "pulsating": 3}})
    assert log_odds(mixed) == pytest.approx(log_odds(usual) - math.log(10), abs=1e-6)
    assert (mixed.classification.rotating, mixed.classification.other) == (0, 0)


def test_a_star_that_must_be_a_binary_may_still_show_no_eclipse():
    solution = solve(observed(np.zeros_like), QUICK | {"period": 1.7, "class_priors": {"eclipsing": 1}})
    assert (solution.classification.eclipsing, codes(solution)) == (1, ["no_eclipse"])


@pytest.mark.parametrize(
    "mix", [{}, {"pulsating": 1}, {"eclipsing": 0}, {"eclipsing": 1, "other": -1}, {"eclipsing": 1, "rr": 1}]
)
def test_a_mix_that_makes_no_sense_is_refused(mix):
    with pytest.raises(ValidationError, match="class_priors"):
        Options(class_priors=mix)


@pytest.mark.parametrize(("noise", "period"), list(product((0.02, 0.1), (0.34, 1.3))))
def test_no_star_has_both_no_eclipse_and_only_one(noise, period):
    lightcurve = observed(lambda time: doubtful(time * 0.34 / period), noise=noise)
    messages = " ".join(flag.message for flag in solve(lightcurve, QUICK | {"period": period}).flags)
    claims = [text in messages for text in ("No eclipse", "eclipses themselves hardly", "Only one eclipse")]
    assert messages and sum(claims) <= 1


def test_the_figure_of_a_pulsator_folds_it_at_its_own_period():
    lightcurve = observed(CEPHEID)
    solution = solve(lightcurve, QUICK | {"period": 10.62})
    axes = {each.get_label(): each for each in plot_solution(lightcurve, solution).axes}
    dots, *_, curve = (line.get_xydata() for line in axes["wave"].lines if len(line.get_xdata()))
    assert np.std(dots[:, 1] - np.interp(dots[:, 0], *curve.T)) < 0.02
    assert any("Cepheid" in text.get_text() for text in axes["classes"].texts)


def test_each_prior_is_normalised():
    spreads = {each for kind in TYPES.values() for each in (kind.period, kind.teff, kind.shape.amplitude)}
    for spread in spreads:
        density = Spread(1.0, *spread[1:]).log_density
        total = quad(
            lambda log, density=density: math.exp(density(math.exp(log))), -40, 40, points=[-1, 0, 1]
        )
        assert total[0] == pytest.approx(1, abs=0.01)
    for name in ("eclipsing", "pulsating", "rotating"):
        assert sum(each.share for each in TYPES.values() if each.variable_class == name) == pytest.approx(1)
