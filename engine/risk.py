"""How low hemoglobin at birth multiplies a woman's risk, against her age group's average."""

from dataclasses import dataclass

import numpy as np

from engine import hemoglobin
from engine.arrays import Floats, Singles, exp
from engine.draw import Draw, Options

SAFE_LEVEL = 120.0  # g/L: no excess risk above it
RR_STEP = 10.0  # g/L for which the relative risk is stated
SEVERE_LEVEL = 70.0  # g/L

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True)
class RiskCurves:
    """By age group: m = exp(slope * deficit) * m_scale, and h = (1 or severe_rr) * h_scale."""

    slope: Singles
    m_scale: Singles
    severe_rr: Singles
    h_scale: Singles


def risk_curves(draw: Draw, options: Options) -> RiskCurves:
    if options.cap_cases:
        groups = [(1.0, 0.0)]  # the reference's PAF leaves out the IFA shifts
    else:
        groups = [
            (1 - draw.ifa_coverage, hemoglobin.ifa_shift(draw, treated=False)),
            (draw.ifa_coverage, hemoglobin.ifa_shift(draw, treated=True)),
        ]
    slope = np.log(draw.hemoglobin_rr_maternal_disorders) / RR_STEP
    mean_rr = sum(share * _mean_rr(draw, slope, shift) for share, shift in groups)
    severe = sum(
        share * hemoglobin.share_below(draw, np.array([SEVERE_LEVEL - shift]))[:, 0]
        for share, shift in groups
    )
    mean_severe_rr = 1 + severe * (draw.severe_anemia_rr_hemorrhage - 1)

    def scale(mean: Floats | float, paf: Floats | None) -> Singles:
        if paf is None or not options.cap_cases:
            return np.asarray(1 / mean, "f4")
        return np.where(np.isnan(paf), 1 / mean, 1 - paf).astype(np.float32)

    return RiskCurves(
        slope=slope.astype(np.float32),
        m_scale=scale(mean_rr, draw.hemoglobin_paf_maternal_disorders),
        severe_rr=draw.severe_anemia_rr_hemorrhage.astype(np.float32),
        h_scale=scale(mean_severe_rr, draw.severe_anemia_paf_hemorrhage),
    )


def _mean_rr(draw: Draw, slope: Floats, shift: float) -> Floats:
    """By parts: 1 plus the integral of P(own level < x) times how fast rr falls at x + shift."""
    low, high = max(hemoglobin.FLOOR, hemoglobin.FLOOR - shift), SAFE_LEVEL - shift
    levels = low + (high - low) * (_NODES + 1) / 2
    fall = slope[:, None] * np.exp(slope[:, None] * (high - levels))
    mean: Floats = 1 + (hemoglobin.share_below(draw, levels) * fall) @ _WEIGHTS * (high - low) / 2
    return mean


def hemoglobin_multiplier(level: Singles, slope: Singles, m_scale: Singles) -> Singles:
    deficit = (SAFE_LEVEL - level).clip(0, np.inf)
    return exp(slope * deficit) * m_scale


def severe_anemia_multiplier(level: Singles, severe_rr: Singles, h_scale: Singles) -> Singles:
    return ((level <= SEVERE_LEVEL).astype(np.float32) * (severe_rr - 1) + 1) * h_scale
