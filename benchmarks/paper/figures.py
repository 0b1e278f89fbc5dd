"""The figures."""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import norm

from benchmarks.paper.tables import BIASED
from benchmarks.population import ELEMENTS

_DPI = 90


def alarm_distributions(alarms, path):
    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.subplots()
    for n, values in alarms.items():
        axes.hist(values, np.linspace(-0.8, 1.2, 101), density=True, histtype="step", label=f"{n} points")
    axes.set(xlabel="alarm of white noise", ylabel="density")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=_DPI)


def derived_against_true(sample, path):
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    for axes, name in zip(figure.subplots(2, 3).flat, ELEMENTS[2:], strict=True):
        _compare(axes, sample, name)
    figure.savefig(path, dpi=_DPI)


def scaled_errors(bootstrap, posterior, path):
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    edges, fine = np.linspace(-5, 5, 26), np.linspace(-5, 5, 200)
    panels = figure.subplots(2, 4, sharex=True, sharey=True)
    for axes, name in zip(panels.flat, ELEMENTS, strict=True):
        for label, sample in (("bootstrap", bootstrap), ("posterior", posterior)):
            scaled = sample.scaled_errors(name)
            label = f"{label}\nrms {np.sqrt(np.mean(scaled**2)):.2f}"
            axes.hist(np.clip(scaled, -4.9, 4.9), edges, density=True, histtype="step", label=label)
        axes.plot(fine, norm.pdf(fine), "k", linewidth=0.8)
        axes.set_title(name)
        axes.legend(frameon=False, fontsize=7, loc="upper left", handlelength=0.8)
    figure.supxlabel("(derived − true) / error, with a unit Gaussian", fontsize=10)
    figure.savefig(path, dpi=_DPI)


def biases(assumptions, path):
    figure = Figure(figsize=(9, 5.8), layout="constrained")
    for row, (label, sample) in zip(figure.subplots(2, 3), list(assumptions.items())[1:], strict=True):
        for axes, name in zip(row, BIASED, strict=True):
            _compare(axes, sample, name)
            axes.set_title(label, fontsize=10)
    figure.savefig(path, dpi=_DPI)


def _compare(axes, sample, name):
    true = sample.true(name)
    axes.plot(true, sample.found(name), ".", markersize=3)
    axes.plot([true.min(), true.max()], [true.min(), true.max()], "k", linewidth=0.8)
    axes.set(xlabel=f"true {name}", ylabel=f"derived {name}")
    if name == "k":
        ticks = {"ticks": [0.5, 1, 2], "labels": ["0.5", "1", "2"]}
        axes.set(xscale="log", yscale="log")
        axes.minorticks_off()
        axes.set_xticks(**ticks)
        axes.set_yticks(**ticks)
