"""Sums over women, by profile and age group. Every sum is exact, so their order never matters."""

import numpy as np

from engine import weeks
from engine.arrays import Floats, Indices, Singles, Weeks, codes
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS
from engine.cohort import Cohort
from engine.course import Course
from engine.model import Model
from engine.strata import AGE_GROUPS, ANEMIA, PRODUCTS, STATES, TRANSITIONS
from engine.women import Women

AGES, LEVELS = len(AGE_GROUPS), len(ANEMIA)

# What is summed for each cause.
LOAD, DEATHS, YLLS, MORTALITY, MORTALITY_YEARS = range(5)


def _cells(first_row: Indices, age_group: Indices) -> Indices:
    """The first of her four cells: one for each level of anemia, or each pair of birth flags."""
    cells = first_row + age_group
    cells *= LEVELS
    return cells


class Tally:
    def __init__(self, model: Model, seeds: int) -> None:
        self.model = model
        # The first axis is the product, the course (untreated, treated), or neither. The second
        # has the profiles of each seed in turn.
        self._rows = profiles = seeds * model.assignment.profiles
        self.pregnancies = np.zeros((len(PRODUCTS), profiles, AGES, 2, 2))  # preterm, low weight
        self.supplemented = np.zeros((1, profiles, AGES))
        self.transitions = np.zeros((2, profiles, len(TRANSITIONS), AGES))
        self.weeks = np.zeros((2, profiles, len(STATES), AGES, LEVELS))
        self.mothers = np.zeros((2, profiles, AGES, LEVELS))  # by anemia at birth
        self.causes = np.zeros((2, profiles, len(model.causes), 5, AGES, LEVELS))

    def add(self, women: Women) -> None:
        cohort, courses = women.cohort, women.courses
        seed_starts = np.arange(0, self._rows, self.model.assignment.profiles)[:, None]
        first_row = (women.profile.reshape(len(seed_starts), -1) + seed_starts).ravel() * AGES
        self._add_pregnancies(cohort, first_row)
        self._add_events(cohort, first_row, courses)
        self._add_weeks(cohort, first_row, courses)
        cell = _cells(first_row, cohort.age_group_at_birth)
        for treated, course in enumerate(courses):
            self._add_causes(treated, cohort, course, cell + course.anemia_at_birth)

    def _sum(
        self, cell: Indices, values: Singles | Weeks | None = None, per_age: int = LEVELS
    ) -> Floats:
        sums = np.bincount(cell, values, self._rows * AGES * per_age)
        return sums.reshape(self._rows, AGES, per_age)  # type: ignore[return-value]

    def _add_pregnancies(self, cohort: Cohort, first_row: Indices) -> None:
        effects, sampled = self.model.birth_effects, cohort.pregnancies
        cell = _cells(first_row, cohort.age_group)
        # Most are too long and heavy for any product to matter: count those once.
        near = (
            effects.may_be_small(sampled.gestation, sampled.birth_weight) & ~sampled.partial_term
        ).nonzero()[0]
        settled = self._sum(cell + 2 * codes(sampled.partial_term))
        cell, bmi_anemia = cell.take(near), cohort.bmi_anemia.take(near)
        gestation, weight = sampled.gestation.take(near), sampled.birth_weight.take(near)
        settled -= self._sum(cell)
        for product, counts in enumerate(self.pregnancies):
            preterm = effects.gestation(gestation, product) < PRETERM_WEEKS
            low = effects.birth_weight(weight, product, bmi_anemia) < LOW_BIRTH_WEIGHT_GRAMS
            flagged = self._sum(cell + (2 * codes(preterm) + codes(low)))
            counts += (settled + flagged).reshape(counts.shape)

    def _add_events(
        self, cohort: Cohort, first_row: Indices, courses: tuple[Course, Course]
    ) -> None:
        """Each event counts in her age group of that week."""

        def women(group: Indices, who: Indices | slice = slice(None)) -> Floats:
            return self._sum(first_row[who] + group[who], per_age=1)[..., 0]

        at_start = women(cohort.age_group)

        def everyone(group: Indices) -> Floats:
            return at_start if group is cohort.age_group else women(group)

        self.supplemented += everyone(cohort.age_group_in(weeks.SUPPLEMENT_WEEK))
        self.transitions[:, :, 0] += everyone(cohort.age_group_at_birth)
        for transition, week in [(1, cohort.birth_week + 1), (2, weeks.leaving_week(cohort))]:
            group = cohort.age_group_in(week)
            dead = [women(group, course.dead) for course in courses]
            self.transitions[:, :, transition] += everyone(group) - dead

    def _add_weeks(
        self, cohort: Cohort, first_row: Indices, courses: tuple[Course, Course]
    ) -> None:
        for spell in weeks.spells(self.model.population, cohort):
            cell = _cells(first_row[spell.women], spell.age_group)
            for stretch in weeks.stretches(spell, cohort, courses):
                total = self._sum(cell + stretch.anemia, stretch.weeks)
                self.weeks[stretch.courses, :, stretch.state] += total

    def _add_causes(self, treated: int, cohort: Cohort, course: Course, cell: Indices) -> None:
        if any(rates.cause.cases is None for rates in self.model.causes):
            self.mothers[treated] += self._sum(cell)
        # Several causes often hold the very same array of risks: sum it once.
        arrays = {id(each): each for each in (*course.loads, *course.relative_mortality)}
        plain = {key: self._sum(cell, each) for key, each in arrays.items() if each is not None}
        in_years: dict[int, Floats] = {}
        for i, mortality in enumerate(course.relative_mortality):
            sums = self.causes[treated, :, i]
            sums[:, LOAD] += plain[id(course.loads[i])]
            if mortality is None:
                continue
            if id(mortality) not in in_years:
                in_years[id(mortality)] = self._sum(cell, mortality * cohort.life_expectancy)
            sums[:, MORTALITY] += plain[id(mortality)]
            sums[:, MORTALITY_YEARS] += in_years[id(mortality)]
            dead = course.dead[course.cause_of_death == i]
            if len(dead):
                sums[:, DEATHS] += self._sum(cell[dead])
                sums[:, YLLS] += self._sum(cell[dead], cohort.life_expectancy[dead])
