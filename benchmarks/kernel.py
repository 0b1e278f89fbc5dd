"""Time the model kernel against the yardstick, batman, on the same 400 times."""

import time

import numpy as np

from benchmarks.yardstick import TIMES, yardstick
from solver.compiled import allocate
from solver.model.curve import as_vector
from solver.model.light import fill_magnitudes
from solver.model.parameters import T0
from solver.model.scratch import Scratch

# The yardstick's system (k 0.8, a/R 5.14, i 84°, e 0.036, ω 56°), with all that EBOP adds to it.
SYSTEM = {"t0": 0.0, "period": 1.0, "r_t": 0.35, "k": 0.8, "x": 0.29, "ecosw": 0.02, "esinw": 0.03}
LIGHT = {"j_s": 0.7, "a_p": 0.5, "a_s": 0.5}


def kernel_seconds(calls=20_000):
    """CPU seconds for one curve, called from Python with a new orbit each time."""
    parameters, out = as_vector(SYSTEM | LIGHT), np.empty((1, len(TIMES)))
    scratch = allocate(Scratch)
    fill_magnitudes(parameters, TIMES, out, scratch)
    rounds = []
    for _ in range(5):
        began = time.process_time()
        for _ in range(calls):
            parameters[T0] += 1e-6
            fill_magnitudes(parameters, TIMES, out, scratch)
        rounds.append((time.process_time() - began) / calls)
    return float(np.median(rounds))


if __name__ == "__main__":
    ours, theirs = kernel_seconds(), yardstick()
    print(f"kernel     {ours * 1e6:7.1f} µs  ({ours / len(TIMES) * 1e9:.1f} ns a point)")
    print(f"yardstick  {theirs * 1e6:7.1f} µs")
    print(f"ratio      {theirs / ours:7.1f}")
