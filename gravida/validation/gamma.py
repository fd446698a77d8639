"""The gamma distribution's function at many levels, most of them close together."""

import numpy as np
from scipy.special import gammainc, gammaln

from engine.arrays import Floats

# A step is short if it is under this share of the standard deviation, and of the level itself.
SHORT = 0.1
_GAUSS_POINTS = np.array([-1, 1])[:, None] / np.sqrt(12)  # from a step's middle, in steps


def gamma_below(shape: Floats, rate: Floats, levels: Floats) -> Floats:
    """[row, level]. `shape` and `rate` are [row, 1].

    `gammainc` is slow, so over each short step up, the density is added up instead.
    """
    steps = levels[1:] - levels[:-1]
    is_short = (steps > 0) & (steps < SHORT * levels[:-1].clip(0, (np.sqrt(shape) / rate).min()))
    if not is_short.any():
        return np.asarray(gammainc(shape, rate * levels))
    x = (levels[1:] - steps / 2 + steps * _GAUSS_POINTS).clip(1e-9, np.inf).ravel()
    density = np.exp((shape - 1) * np.log(x) - rate * x + (shape * np.log(rate) - gammaln(shape)))
    added = (density[:, : len(steps)] + density[:, len(steps) :]) * (is_short * steps / 2)
    so_far = np.cumulative_sum(added, axis=1, include_initial=True)

    is_exact = np.concatenate([[True], ~is_short])
    offset = gammainc(shape, rate * levels[is_exact]) - so_far[:, is_exact]
    below: Floats = so_far + offset.take(is_exact.cumsum() - 1, axis=1)
    return below
