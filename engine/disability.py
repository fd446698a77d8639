"""Disability weights of the causes that last: anemia and background morbidity."""

import numpy as np

from engine.arrays import Floats
from engine.draw import Draw, Options
from engine.strata import AGE_GROUPS, ANEMIA, CAUSES, PARTURITION, STATES

ANEMIA_WEIGHTS = (0, 0.004, 0.052, 0.149)


def disability_weights(draw: Draw, options: Options) -> Floats:
    """[age group, cause, state, anemia]. The maternal causes count by case, so theirs are 0."""
    anemia = np.array(ANEMIA_WEIGHTS)
    other = np.zeros((len(AGE_GROUPS), 1, 1))
    if options.background_morbidity:
        rate = draw.yld_rate
        counted_elsewhere = rate["anemia"] + rate["maternal_disorders"] - rate["hemorrhage_anemia"]
        other[:, 0, 0] = np.clip(rate["all_causes"] - counted_elsewhere, 0, 1)

    weights = np.zeros((len(AGE_GROUPS), len(CAUSES), len(STATES), len(ANEMIA)))
    weights[:, CAUSES.index("anemia")] = anemia
    weights[:, CAUSES.index("other_causes")] = other
    weights[:, CAUSES.index("all_causes")] = 1 - (1 - anemia) * (1 - other)
    weights[:, :, PARTURITION] = 0  # that week belongs to the maternal causes
    return weights
