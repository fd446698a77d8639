"""A woman's chances of each kind of birth, given that her pregnancy ends in one."""

import numpy as np

from engine.arrays import Floats, addable
from engine.birth_grid import COLUMNS, ROWS, Overlaps, Spread
from engine.draw import Draw
from engine.pregnancy import stillbirth_risks
from engine.strata import UNCOVERED

CHANCES = (
    *("live_births", "stillbirths", "preterm_births", "low_birth_weight_births"),
    "newborn_deaths",
)


class BirthChances:
    """The chances of `CHANCES`, as [product, bmi_anemia, chance] for each draw of a stack."""

    def __init__(self, draws: Draw, overlaps: Overlaps) -> None:
        stillbirth = stillbirth_risks(draws).clip(max=1)
        sexes = np.hstack([1 - draws.male_share, draws.male_share])[:, None, :, None, None]
        # Live births, as [draw, product, sex, gram span, week span].
        anyway, averted = (each[..., None, None, None] for each in live_births(stillbirth))
        live = sexes * (anyway * overlaps.shares[0] + averted * overlaps.shares[1])
        self._live = live

        either_sex = live[:, :, 0] + live[:, :, 1]
        preterm = (
            (either_sex * overlaps.preterm()[:, :, None]).sum(axis=-1).sum(axis=-1, keepdims=True)
        )
        light = (either_sex.sum(axis=-1)[:, :, None] * overlaps.low_birth_weight()).sum(axis=-1)
        chances = np.broadcast_arrays(
            1 - stillbirth[..., None], stillbirth[..., None], preterm, light, 0
        )
        self.without_deaths = addable(np.stack(chances, axis=-1))

    def with_deaths(self, position: int, spread: Spread, risk: Floats) -> Floats:
        """Adds one draw's chances of a newborn death. `risk` is Q, as [sex, row, column]."""
        grams = spread.under_column
        by_row = self._live[position] @ spread.in_row[:, None]  # [product, sex, span, row]
        by_column = by_row.swapaxes(1, 2).reshape(-1, 2 * ROWS) @ risk.reshape(2 * ROWS, -1)
        # A column's share is that under its upper edge, less that under its lower one.
        by_edge = np.zeros((len(by_column), COLUMNS + 1))
        by_edge[:, 1:] = by_column
        by_edge[:, :-1] -= by_column
        chances: Floats = self.without_deaths[position].copy()
        chances[..., -1:] = addable(
            grams.reshape(*grams.shape[:2], -1) @ by_edge.reshape(len(grams), -1, 1)
        )
        return chances


def live_births(stillbirth: Floats) -> tuple[Floats, Floats]:
    """Splits each product's live births into those alive anyway and the averted stillbirths.

    The two differ in their gestation floor.
    """
    unaided = stillbirth[:, [UNCOVERED]]
    return 1 - np.maximum(stillbirth, unaided), np.maximum(unaided - stillbirth, 0)
