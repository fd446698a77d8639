"""WHO's reading of the trials of MMS and BEP. See "Evidence" in docs/decisions.md."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats, ratio
from engine.strata import BEP, IFA, MMS
from gravida.decision.supplements import Figures

_STILLBIRTH_RRS = {MMS: "who_mms_stillbirth_rr", BEP: "who_bep_stillbirth_rr"}
_LIVE_BIRTH_RRS = {
    "newborn_deaths": "who_mms_newborn_rr",
    "low_birth_weight_births": "who_mms_low_weight_rr",
}
WHO_FIGURES = (*_STILLBIRTH_RRS.values(), *_LIVE_BIRTH_RRS.values())


def as_who_reads_it(totals: Mapping[str, Floats], figures: Figures) -> dict[str, Floats]:
    """Gives the arms of MMS and BEP WHO's relative risks against IFA, in place of the model's.

    Each total is [draw, bmi, product]. A stillbirth that is averted is a live birth, and can die.
    """
    births = totals["pregnancies"] - totals["partial_term"]
    stillbirths = totals["stillbirths"].copy()
    for product, rr in _STILLBIRTH_RRS.items():
        on_ifa = stillbirths[..., IFA]
        stillbirths[..., product] = np.minimum(on_ifa * figures[rr][:, None], births[..., product])

    changed = {"stillbirths": stillbirths}
    for outcome, rr in _LIVE_BIRTH_RRS.items():
        if outcome in totals:
            q = ratio(totals[outcome], births - totals["stillbirths"])
            on_mms = q[..., IFA] * figures[rr][:, None]
            on_bep = np.minimum(on_mms, 1) * _relative_risk(q[..., BEP], q[..., MMS])
            changed[outcome] = totals[outcome].copy()
            for product, risk in {MMS: on_mms, BEP: on_bep}.items():
                live_births = births[..., product] - stillbirths[..., product]
                changed[outcome][..., product] = np.minimum(risk, 1) * live_births
    return {**totals, **changed}


def _relative_risk(risk: Floats, against: Floats) -> Floats:
    return np.divide(risk, against, out=np.ones_like(risk), where=against > 0)
