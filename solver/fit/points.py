"""A lightcurve as the fit sees it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from solver.arrays import Floats, Integers, Mask
from solver.lightcurve import Lightcurve


@dataclass(frozen=True, eq=False)
class Points:
    """In order of segment. The points of a segment are of one band, and share a baseline."""

    time: Floats  # days from the epoch
    value: Floats
    weight: Floats  # 1/σ
    band: Integers
    segment: Integers
    source: Integers  # positions in the lightcurve
    is_flux: bool

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: Mask | Integers) -> Self:
        return replace(
            self,
            time=self.time[chosen],
            value=self.value[chosen],
            weight=self.weight[chosen],
            band=self.band[chosen],
            segment=self.segment[chosen],
            source=self.source[chosen],
        )

    @property
    def n_bands(self) -> int:
        return int(self.band.max()) + 1

    @cached_property
    def span(self) -> float:
        return float(self.time.max() - self.time.min())

    @cached_property
    def dimming(self) -> tuple[Floats, Floats]:
        """The share of each segment's usual light that is missing at each point, and 1/σ of that."""
        dimming, weight = np.empty(len(self)), np.empty(len(self))
        for members in runs(self.segment):
            value = self.value[members]
            # Even in the closest binaries, the brightest 30% of the points are out of eclipse.
            rank = int((0.7 if self.is_flux else 0.3) * (len(value) - 1))
            usual = np.partition(value, rank)[rank]
            if self.is_flux:
                dimming[members], weight[members] = 1 - value / usual, self.weight[members] * abs(usual)
            else:
                light = 10 ** (-0.4 * np.clip(value - usual, -10, 10))
                dimming[members], weight[members] = 1 - light, self.weight[members] / (0.4 * np.log(10))
        return dimming, weight


def runs(labels: Integers) -> list[slice]:
    """The stretches over which the label stays the same."""
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [slice(first, end) for first, end in pairwise(edges)]


def points_of(lightcurve: Lightcurve) -> tuple[Points, float]:
    """The points, and their epoch: the weighted mean time, at which t0 and the period are uncorrelated."""
    names = lightcurve.input.bands_used or list(lightcurve.input.bands)
    members = [np.flatnonzero(lightcurve.band == name) for name in names]
    source = np.concatenate(members)
    band = np.repeat(np.arange(len(members)), list(map(len, members)))
    time, weight = lightcurve.time[source], 1 / lightcurve.error[source]
    is_flux = lightcurve.photometry == "flux"
    epoch = float(np.average(time, weights=(weight / weight.max()) ** 2))
    return Points(time - epoch, lightcurve.value[source], weight, band, band, source, is_flux), epoch
