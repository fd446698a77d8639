"""A chunk of one cohort, followed to the end in both courses."""

from dataclasses import dataclass

from engine.arrays import Indices
from engine.cohort import Cohort, sample_cohort
from engine.course import Course, sample_courses
from engine.model import Model
from engine.uniforms import Decision, Uniforms


@dataclass(frozen=True)
class Women:
    first_id: int
    cohort: Cohort
    profile: Indices
    courses: tuple[Course, Course]


def follow(model: Model, u: Uniforms) -> Women:
    cohort = sample_cohort(model.population, u)
    profile = model.assignment.profile(
        u(Decision.SUPPLEMENT), cohort.bmi_anemia, cohort.pregnancies.fate
    )
    return Women(u.start, cohort, profile, sample_courses(model, cohort, u))
