"""Section 5 of Tamuz, Mazeh & North (2006), on our own simulations: writes figures, and prints tables."""

import argparse
from pathlib import Path

from benchmarks.paper import figures, tables
from benchmarks.paper.sample import solve_sample

parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
parser.add_argument("--stars", type=int, default=423)
parser.add_argument("--output", type=Path, default=Path("docs/figures"), help="folder for the figures")
parser.add_argument("--ogle", type=Path, help="folder with the OGLE-II lightcurves of the paper's stars")
arguments = parser.parse_args()
folder, count = arguments.output, arguments.stars
folder.mkdir(parents=True, exist_ok=True)

alarms = tables.white_noise_alarms()
figures.alarm_distributions(alarms, folder / "alarm.png")
tables.show_alarms(alarms)

bootstrap, posterior = solve_sample(count, {}), solve_sample(count, {"errors": "posterior"})
figures.derived_against_true(bootstrap, folder / "elements.png")
figures.scaled_errors(bootstrap, posterior, folder / "scaled-errors.png")
tables.show_errors(bootstrap, posterior)

quick = {"errors": "none"}
assumptions = {
    "as assumed": bootstrap,
    "true l3 = 0.1": solve_sample(count, quick, l3=0.1),
    "true q = 0.8": solve_sample(count, quick, q=0.8),
}
figures.biases(assumptions, folder / "bias.png")
tables.show_biases(assumptions)

if arguments.ogle:
    tables.show_named_stars(arguments.ogle)
