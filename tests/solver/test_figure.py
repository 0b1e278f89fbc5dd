import numpy as np

from benchmarks.beyond import in_three_bands
from solver import plot_solution, solve
from solver.figure.curves import fold, longest_runs
from tests.support.binaries import DETACHED, PERIOD, observe, with_values


def test_bright_is_up_and_a_wild_point_is_marked_at_the_edge(tmp_path):
    lightcurve = observe()
    lightcurve = with_values(lightcurve, lightcurve.value - 5 * (np.arange(400) == 7))
    whole = plot_solution(lightcurve, solve(lightcurve, {"period": PERIOD}), tmp_path / "a.pdf").axes[0]
    faintest, brightest = whole.get_ylim()
    assert 18 > faintest > brightest > 16.5
    assert [text.get_text() for text in whole.get_legend().get_texts()] == ["1 rejected"]
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_each_band_has_its_colour():
    star, lightcurve = in_three_bands(0)
    legend = plot_solution(lightcurve, solve(lightcurve, {"period": star.period})).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["g", "r", "i"]
    assert len({handle.get_color() for handle in legend.legend_handles}) == 3


def test_the_marked_run_is_where_the_model_fails():
    lightcurve = observe()
    spot = np.abs((lightcurve.time - DETACHED["t0"]) / PERIOD % 1 - 0.25) < 0.03
    lightcurve = with_values(lightcurve, lightcurve.value + 0.03 * spot)
    ((first, last),) = longest_runs(fold(lightcurve, solve(lightcurve, {"period": PERIOD})), 1)
    assert 0.18 < first < 0.25 < last < 0.32
