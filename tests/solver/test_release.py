"""Results change only with the version. Run this module to record those of a new one."""

import json
from pathlib import Path

import pytest

from solver import solve
from solver.simulation.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from solver.version import VERSION
from tests.support.binaries import PERIOD
from tests.support.close_binaries import close_request
from tests.support.troubled import troubled_csv

RECORD = Path(__file__).with_name("release.json")
ADVICE = "Raise solver/version.py, add to CHANGELOG.md, and run `python -m tests.solver.test_release`."
PAPER = {"model": "ebop", "constants": "paper", "terms": []}
STARS = {
    "the paper's method": lambda: solve(EXAMPLE_FILE, PAPER | {"period": EXAMPLE_PERIOD}),
    "no period": lambda: solve(EXAMPLE_FILE),
    "close": lambda: solve(json.dumps(close_request()).encode()),
    "with terms": lambda: solve(troubled_csv(), {"period": PERIOD}),
}


def summary(solution):
    quantities = solution.parameters | solution.derived
    return {
        "words": [
            solution.verdict,
            solution.model,
            solution.configuration,
            *(t.name for t in solution.terms),
        ],
        "numbers": {
            name: [quantities[name].value, quantities[name].error]
            for name in ("period", "r_t", "inclination")
        },
    }


@pytest.mark.parametrize("star", STARS)
def test_the_results_are_those_of_this_version(compiled, star):
    record = json.loads(RECORD.read_text())
    assert record["version"] == VERSION, ADVICE
    then, now = record["stars"][star], summary(STARS[star]())
    assert now["words"] == then["words"], ADVICE
    for name, (value, error) in then["numbers"].items():
        # Another processor rounds differently, which may lead the search by another way.
        assert now["numbers"][name] == [
            pytest.approx(value, abs=0.2 * error),
            pytest.approx(error, rel=0.25),
        ], ADVICE


if __name__ == "__main__":
    assert not RECORD.exists() or json.loads(RECORD.read_text())["version"] != VERSION, (
        "Raise the version first."
    )
    stars = {star: summary(solved()) for star, solved in STARS.items()}
    RECORD.write_text(json.dumps({"version": VERSION, "stars": stars}, indent=1) + "\n")
