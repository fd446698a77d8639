"""What a choice costs and averts in a country in a year, and the range of that over draws."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats

COST = "cost"
DALYS = "dalys_averted"  # one of the next two, as the analysis counts them
WITH_STILLBIRTHS = "dalys_averted_with_stillbirths"
WITHOUT_STILLBIRTHS = "dalys_averted_without_stillbirths"
MATERNAL_DEATHS = "maternal_deaths_averted"
NEWBORN_DEATHS = "newborn_deaths_averted"  # only in a run with newborns
STILLBIRTHS = "stillbirths_averted"

# By those names. The first axis of each array is the draw.
Amounts = Mapping[str, Floats]


def amount_names(has_newborns: bool) -> list[str]:
    deaths = [MATERNAL_DEATHS, NEWBORN_DEATHS] if has_newborns else [MATERNAL_DEATHS]
    return [COST, DALYS, WITH_STILLBIRTHS, WITHOUT_STILLBIRTHS, *deaths, STILLBIRTHS]


def interval(values: Floats) -> Floats:
    """[(lower, upper), ...]: the middle 95% of the draws."""
    bounds: Floats = np.percentile(values, [2.5, 97.5], axis=0)
    return bounds
