"""Quantiles of gamma distributions at fixed percentiles, without inverting each one.

A quantile is slow to compute, but its logarithm is a very smooth function of that of the shape. So
it is computed at a few shapes of each octave, once, and a Chebyshev series gives the others to
about 1e-13.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import gammaincinv

from engine.arrays import Floats

_TERMS = 12


class GammaQuantiles:
    def __init__(self, percentiles: Floats) -> None:
        self._percentiles = percentiles
        self._series = cache(self._series_of_octave)

    def over_mean(self, shapes: Floats) -> Floats:
        """Gives each quantile as a multiple of its distribution's mean, as [shape, percentile]."""
        octaves, within = np.divmod(np.log2(shapes), 1)
        terms = np.cos(np.arccos(2 * within - 1)[:, None] * np.arange(_TERMS))
        logs = [each @ self._series(octave) for each, octave in zip(terms, octaves, strict=True)]
        return np.exp(logs)

    def _series_of_octave(self, octave: float) -> Floats:
        """Fits the series for the shapes from 2**octave to twice that, as [term, percentile]."""
        nodes = chebyshev.chebpts1(_TERMS)
        shapes = 2 ** (octave + (nodes[:, None] + 1) / 2)
        quantiles = np.maximum(gammaincinv(shapes, self._percentiles), 1e-300)
        terms = chebyshev.chebvander(nodes, _TERMS - 1)
        series: Floats = np.linalg.solve(terms, np.log(quantiles / shapes))
        return series
