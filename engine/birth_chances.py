"""A woman's chances of each kind of birth, given that her pregnancy ends in one."""

import numpy as np

from engine.arrays import Floats, addable
from engine.birth_grid import Overlaps
from engine.draw import Draw
from engine.newborns import NewbornRisks
from engine.pregnancy import stillbirth_risks
from engine.strata import UNCOVERED

CHANCES = (
    *("live_births", "stillbirths", "preterm_births", "low_birth_weight_births"),
    "newborn_deaths",
)


def birth_chances(draw: Draw, overlaps: Overlaps, newborns: NewbornRisks | None) -> Floats:
    """[product, bmi_anemia, chance]"""
    stillbirth = stillbirth_risks(draw).clip(max=1)
    live, sexes = live_births(stillbirth), np.array([1 - draw.male_share, draw.male_share])

    def of_live_births(share: Floats) -> Floats:
        chance: Floats = np.einsum("op,s,ospb->pb", live, sexes, share)
        return chance

    chances = np.broadcast_arrays(
        1 - stillbirth[:, None],
        stillbirth[:, None],
        of_live_births(overlaps.preterm()),
        of_live_births(overlaps.low_birth_weight()),
        of_live_births(overlaps.mean_of(newborns.total)) if newborns else 0,
    )
    return addable(np.stack(chances, axis=-1))


def live_births(stillbirth: Floats) -> Floats:
    """[outcome without supplements, product]. An averted stillbirth keeps its gestation floor."""
    unaided = stillbirth[UNCOVERED]
    return np.array([1 - np.maximum(stillbirth, unaided), np.maximum(unaided - stillbirth, 0)])
