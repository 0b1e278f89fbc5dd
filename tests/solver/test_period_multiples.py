import pytest

from solver import solve
from tests.support.binaries import PERIOD, codes, observe, values

CIRCULAR = {"ecosw": 0, "esinw": 0}


@pytest.mark.parametrize("ratio", [1 / 2, 2, 3, 2 / 3, 1 / 3])
@pytest.mark.parametrize("changes", [CIRCULAR, {"r_t": 0.15}], ids=["close", "narrow and eccentric"])
def test_a_multiple_of_the_period_is_put_right(ratio, changes):
    solution = solve(observe(**changes), {"period": ratio * PERIOD, "errors": "none"})
    assert values(solution)["period"] == pytest.approx(PERIOD, rel=1e-4)
    assert solution.verdict == "good"
    assert "period_changed" in codes(solution)
    assert all(other.delta_chi2 > 20 for other in solution.other_periods)


def test_a_fixed_period_is_never_changed():
    solution = solve(observe(**CIRCULAR), {"fixed": {"period": PERIOD / 2}, "errors": "none"})
    assert values(solution)["period"] == PERIOD / 2
    assert solution.verdict != "good"


@pytest.mark.parametrize(("ratio", "verdict"), [(1, "good"), (1 / 2, "inspect")])
def test_twins_that_one_eclipse_fits_as_well_keep_the_given_period(ratio, verdict):
    twins = observe(j_s=1, k=1, r_t=0.08, x=0.6, noise=0.02, points=600, **CIRCULAR)
    solution = solve(twins, {"period": ratio * PERIOD, "errors": "none"})
    assert values(solution)["period"] == pytest.approx(ratio * PERIOD, rel=1e-4)
    assert "period_ambiguous" in codes(solution)
    assert solution.verdict == verdict
