"""Hemoglobin in g/L: its distribution, the IFA shift, and anemia."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv

from engine.arrays import Codes, Flags, Floats, Indices, Singles, codes
from engine.draw import Draw
from engine.lookup import Curves
from engine.uniforms import SMALLEST_UNIFORM

GAMMA_SHARE = 0.4
FLOOR = 6.0
IFA_EFFECT_WEEK = 8
LOSS_MODERATE, LOSS_SEVERE = 0.9, 0.833  # what is left after a hemorrhage
ANEMIA_LIMITS = (110, 100, 70)  # mild, moderate, severe
ANEMIA_LIMITS_UNDER_15 = (115, 110, 80)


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
    """ln(-ln(1 - p)). The Gumbel quantile is linear in it, and the gamma's nearly so."""
    # Double precision, because single-precision logarithms differ between processors.
    score = np.log(1 - percentile, dtype=np.float64)
    np.log(np.negative(score, out=score), out=score)
    single: Singles = score.astype(np.float32)
    return single


def quantile_curves(draw: Draw) -> Curves:
    """Own level by percentile score, in rows of (age group, is gamma)."""
    lowest, highest = np.log(SMALLEST_UNIFORM), np.log(-np.log(SMALLEST_UNIFORM))
    scores = np.linspace(lowest - 0.01, highest + 0.01, 512)
    mean, shape = draw.hemoglobin_mean[:, None], _gamma_shape(draw)
    gumbel = mean + _gumbel_scale(draw) * (np.euler_gamma + scores)
    gamma = gammaincinv(shape, -np.expm1(-np.exp(scores))) * mean / shape
    return Curves(scores, np.stack([gumbel, gamma], axis=1))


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
