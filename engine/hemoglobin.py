"""Hemoglobin in g/L: its distribution, the IFA shift, and anemia."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc

from engine.arrays import Codes, Flags, Floats, Indices, Singles, codes
from engine.draw import Draw
from engine.gamma import GammaQuantiles
from engine.lookup import Curves
from engine.uniforms import SMALLEST_UNIFORM

GAMMA_SHARE = 0.4
FLOOR = 6.0
IFA_EFFECT_WEEK = 8
LOSS_MODERATE, LOSS_SEVERE = 0.9, 0.833  # what is left after a hemorrhage
ANEMIA_LIMITS = (110, 100, 70)  # mild, moderate, severe
ANEMIA_LIMITS_UNDER_15 = (115, 110, 80)

_KNOTS_PER_OCTAVE = 64
_BITS_OF_HALF = np.float32(0.5).view(np.int32)


def _gumbel_scale(draw: Draw) -> Floats:
    return draw.hemoglobin_sd[:, None] * (6**0.5 / np.pi)


def _gamma_shape(draw: Draw) -> Floats:
    return (draw.hemoglobin_mean / draw.hemoglobin_sd)[:, None] ** 2


def share_below(draw: Draw, level: Floats) -> Floats:
    """[age group, level]: the share of women whose own level, before its floor, is lower."""
    mean, shape = draw.hemoglobin_mean[:, None], _gamma_shape(draw)
    gamma = gammainc(shape, np.maximum(level, 0) * shape / mean)
    reduced = np.minimum((level - mean) / _gumbel_scale(draw) - np.euler_gamma, 50)
    share: Floats = GAMMA_SHARE * gamma - (1 - GAMMA_SHARE) * np.expm1(-np.exp(reduced))
    return share


def percentile_score(percentile: Singles) -> Singles:
    """Octaves of probability from the median: -1 at p = 1/4, -2 at 1/8, +1 at 3/4, linear between.

    It spreads a table's knots into both tails as a logarithm would, but a float's bits give it
    exactly, on every processor, and much faster.
    """
    tail = np.minimum(percentile, 1 - percentile)
    octaves = (_BITS_OF_HALF - tail.view(np.int32)).astype(np.float32) * 2.0**-23
    score: Singles = np.copysign(octaves, percentile - 0.5)
    return score


class _Knots:
    """The percentile scores at which the quantiles are tabled. They are the same in every draw."""

    def __init__(self) -> None:
        last = int(-np.log2(2 * SMALLEST_UNIFORM))
        self.scores = scores = np.linspace(-last, last, 2 * last * _KNOTS_PER_OCTAVE + 1)
        tail = np.interp(np.abs(scores), np.arange(last + 1), 0.5 ** np.arange(1, last + 2))
        self.loglog = np.log(-np.log(np.where(scores < 0, 1 - tail, tail)))  # ln(-ln(1 - p))

        # The gamma's quantile is nearly linear in `loglog`, so it is taken between fewer points.
        fewer = np.linspace(self.loglog[0], self.loglog[-1], 512)
        self._gamma = GammaQuantiles(-np.expm1(-np.exp(fewer)))
        self._before = fewer.searchsorted(self.loglog, side="right").clip(1, len(fewer) - 1) - 1
        self._onward = (self.loglog - fewer[self._before]) / np.diff(fewer)[self._before]

    def gamma(self, mean: Floats, shape: Floats) -> Floats:
        """[age group, knot]"""
        exact = mean * self._gamma.over_mean(shape.ravel())
        quantiles: Floats = np.diff(exact).take(self._before, axis=1)
        quantiles *= self._onward
        quantiles += exact.take(self._before, axis=1)
        return quantiles


_knots = cache(_Knots)


def quantile_curves(draw: Draw) -> Curves:
    """Own level by percentile score, in rows of (age group, is gamma)."""
    knots, mean = _knots(), draw.hemoglobin_mean[:, None]
    gumbel = mean + _gumbel_scale(draw) * (np.euler_gamma + knots.loglog)
    gamma = knots.gamma(mean, _gamma_shape(draw))
    return Curves(knots.scores, np.stack([gumbel, gamma], axis=1))


def own_level(curves: Curves, age_group: Indices, is_gamma: Flags, score: Singles) -> Singles:
    return floored(curves.at(score, 2 * age_group + is_gamma))


def floored(hemoglobin: Singles) -> Singles:
    return hemoglobin.clip(FLOOR, np.inf)


def ifa_shift(draw: Draw, treated: bool) -> float:
    """Centred on baseline coverage, because the input mean already has baseline IFA in it."""
    return (treated - draw.ifa_coverage) * draw.ifa_hemoglobin_shift


@dataclass(frozen=True)
class AnemiaLimits:
    """Each woman's limits, from mild to severe."""

    limits: tuple[Singles, ...]

    @classmethod
    def of(cls, age_group: Indices) -> "AnemiaLimits":
        under_15 = (age_group == 0).astype(np.float32)
        pairs = zip(ANEMIA_LIMITS, ANEMIA_LIMITS_UNDER_15, strict=True)
        return cls(tuple(under_15 * (young - adult) + adult for adult, young in pairs))

    def anemia(self, hemoglobin: Singles) -> Codes:
        mild, moderate, severe = self.limits
        return codes(hemoglobin < mild) + codes(hemoglobin < moderate) + codes(hemoglobin < severe)
