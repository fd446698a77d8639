"""The three supplements, each a step up from the one before, and the figures that belong to it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats

# A location's figures by parameter, each with a value for every draw.
Figures = Mapping[str, Floats]


class Supplement(NamedTuple):
    name: str
    price: str  # over the one before
    short_course_effect: str
    taken_on: tuple[str, ...]  # the products whose women take its tablets or food


SUPPLEMENTS = (
    Supplement("ifa", "cost_ifa", "short_course_effect_ifa", ("ifa",)),
    Supplement("mms", "cost_mms_extra", "short_course_effect_mms", ("mms", "bep")),
    Supplement("bep", "cost_bep_extra", "short_course_effect_bep", ("bep",)),
)


def up_the_steps(steps: Floats) -> Floats:
    """Adds [..., supplement] up to [..., product], from 0 for taking nothing."""
    return np.concatenate([np.zeros_like(steps[..., :1]), steps.cumsum(axis=-1)], axis=-1)
