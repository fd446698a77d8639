"""What a choice costs and averts in a country in a year, and the range of that over draws."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from gravida.decision.supplements import SUPPLEMENTS
from gravida.decision.views import READINGS

COST = "cost"
DALYS = "dalys_averted"  # one of the next two, as the analysis counts them
WITH_STILLBIRTHS = "dalys_averted_with_stillbirths"
WITHOUT_STILLBIRTHS = "dalys_averted_without_stillbirths"
MATERNAL_DEATHS = "maternal_deaths_averted"
NEWBORN_DEATHS = "newborn_deaths_averted"  # only in a run with newborns
STILLBIRTHS = "stillbirths_averted"
LOW_WEIGHT = "low_birth_weight_births_averted"

# The budget's plan has these too.
DALYS_BY_READING = {reading: f"{DALYS}_{reading}" for reading in READINGS}
COURSES = {each.name: f"{each.name}_courses" for each in SUPPLEMENTS}

# By those names. The first axis of each array is the draw.
Amounts = Mapping[str, Floats]


def amount_names(has_newborns: bool) -> list[str]:
    deaths = [MATERNAL_DEATHS, NEWBORN_DEATHS] if has_newborns else [MATERNAL_DEATHS]
    return [COST, DALYS, WITH_STILLBIRTHS, WITHOUT_STILLBIRTHS, *deaths, STILLBIRTHS, LOW_WEIGHT]


def interval(values: Floats) -> Floats:
    """Finds the ends of the middle 95% of the draws, as [(lower, upper), ...]."""
    bounds: Floats = np.percentile(values, [2.5, 97.5], axis=0)
    return bounds
