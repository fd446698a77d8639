"""A chunk of women, followed to the end in both courses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Indices
from engine.cohort import Cohort, sample_cohort
from engine.course import Course, sample_courses
from engine.model import Model
from engine.uniforms import Decision, Uniforms


@dataclass(frozen=True)
class Women:
    seeds: Sequence[int]
    ids: range  # of the women of each seed
    cohort: Cohort
    profile: Indices
    courses: tuple[Course, Course]

    def identify(self, index: Indices) -> tuple[Indices, Indices]:
        """The seed and id of the women at these positions."""
        nth_seed = index // len(self.ids)
        return np.array(self.seeds).take(nth_seed), index - nth_seed * len(
            self.ids
        ) + self.ids.start


def follow(model: Model, u: Uniforms) -> Women:
    cohort = sample_cohort(model.population, u)
    profile = model.assignment.profile(
        u(Decision.SUPPLEMENT), cohort.bmi_anemia, cohort.pregnancies.fate
    )
    return Women(u.seeds, range(u.start, u.stop), cohort, profile, sample_courses(model, cohort, u))
