"""A chunk of women, followed to the end in both aftermaths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.aftermath import Aftermath, sample_aftermaths
from engine.arrays import Indices, Ints, Singles
from engine.cohort import Cohort, sample_cohort
from engine.model import Model
from engine.scenarios import profile
from engine.uniforms import Stream, Uniforms


@dataclass(frozen=True)
class Women:
    seeds: Sequence[int]
    ids: range  # of the women of each seed
    cohort: Cohort
    profile: Ints
    aftermaths: tuple[Aftermath, Aftermath]
    newborn_luck: Singles | None  # the uniform that decides her baby's death

    def identify(self, index: Indices) -> tuple[Indices, Indices]:
        """Gives the seed and id of the women at these positions."""
        nth_seed = index // len(self.ids)
        position = index - nth_seed * len(self.ids)
        return np.array(self.seeds).take(nth_seed), position + self.ids.start


def follow(model: Model, u: Uniforms) -> Women:
    cohort = sample_cohort(model.population, model.pregnancy, u)
    profiles = profile(
        model.band_starts, u(Stream.SUPPLEMENT), cohort.bmi_anemia, cohort.pregnancies.fate
    )
    aftermaths = sample_aftermaths(model, cohort, u)
    newborn_luck = u(Stream.NEWBORN_DEATH) if model.newborns else None
    return Women(u.seeds, range(u.start, u.stop), cohort, profiles, aftermaths, newborn_luck)
