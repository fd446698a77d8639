"""What is left of an effect, and of a cost, when women take tablets as surveys find.

See "Delivery" in docs/decisions.md.
"""

import numpy as np

from engine.arrays import Floats
from gravida.decision.supplements import SUPPLEMENTS, Figures

FULL_COURSES = "full_course_share"
_COST_SHARE = "short_course_cost_share"
DELIVERY_FIGURES = (FULL_COURSES, *(each.short_course_effect for each in SUPPLEMENTS), _COST_SHARE)


def effect_kept(figures: Figures) -> Floats:
    """Gives the part of each step's effect that an average course has, as [draw, supplement]."""
    return np.stack([_on_average(figures, s.short_course_effect) for s in SUPPLEMENTS], axis=1)


def cost_kept(figures: Figures) -> Floats:
    """Gives the part of a full course's price that an average course costs, by draw."""
    return _on_average(figures, _COST_SHARE)


def _on_average(figures: Figures, short_course: str) -> Floats:
    s = figures[FULL_COURSES]
    return s + (1 - s) * figures[short_course]
