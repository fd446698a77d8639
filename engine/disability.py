"""Disability weights of the causes that last: anemia and background morbidity."""

import numpy as np

from engine.arrays import Floats
from engine.draw import Draw, Options
from engine.strata import PARTURITION, STATES

ANEMIA_WEIGHTS = (0, 0.004, 0.052, 0.149)


def disability_weights(draws: Draw, options: Options) -> Floats:
    """Weighs anemia, other causes and all causes, as [draw, age group, cause, state, anemia]."""
    anemia, other = np.array(ANEMIA_WEIGHTS), np.zeros_like(draws.population)
    if options.background_morbidity:
        rate = draws.yld_rate
        counted_elsewhere = rate["anemia"] + rate["maternal_disorders"] - rate["hemorrhage_anemia"]
        other = np.clip(rate["all_causes"] - counted_elsewhere, 0, 1)
    by_cause = np.broadcast_arrays(
        anemia, other[..., None], 1 - (1 - anemia) * (1 - other[..., None])
    )
    is_counted = np.arange(len(STATES)) != PARTURITION  # that week belongs to the maternal causes
    weights: Floats = np.stack(by_cause, axis=2)[..., None, :] * is_counted[:, None]
    return weights
