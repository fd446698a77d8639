"""Sums over women, by profile and age group. Every sum is exact, so their order never matters."""

from collections.abc import Callable

import numpy as np

from engine import weeks
from engine.arrays import Floats, Indices, Singles, Weeks, codes
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS
from engine.cohort import Cohort
from engine.course import Course
from engine.model import Model
from engine.newborns import NewbornRisks
from engine.strata import AGE_GROUPS, ANEMIA, PERIODS, PRODUCTS, SEXES, STATES, TRANSITIONS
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
        # The first axis is the product, the course (untreated, treated), or neither.
        self._rows = rows = (model.assignment.profiles, seeds)
        self.pregnancies = np.zeros((len(PRODUCTS), *rows, AGES, 2, 2))  # preterm, low weight
        self.supplemented = np.zeros((1, *rows, AGES))
        self.transitions = np.zeros((2, *rows, len(TRANSITIONS), AGES))
        self.weeks = np.zeros((2, *rows, len(STATES), AGES, LEVELS))
        self.mothers = np.zeros((2, *rows, AGES, LEVELS))  # by anemia at birth
        self.causes = np.zeros((2, *rows, len(model.causes), 5, AGES, LEVELS))
        # Of all seeds, by sex, period, preterm and low weight, should the baby be born alive.
        self.newborn_deaths = np.zeros((len(PRODUCTS), rows[0], len(SEXES), len(PERIODS), 2, 2))

    def add(self, women: Women) -> None:
        cohort, courses, seeds = women.cohort, women.courses, self._rows[1]
        by_seed = women.profile.reshape(seeds, -1) * (seeds * AGES)
        first_row = (by_seed + np.arange(seeds)[:, None] * AGES).ravel()
        self._add_pregnancies(cohort, first_row)
        self._add_events(cohort, first_row, courses)
        self._add_weeks(cohort, first_row, courses)
        cell = _cells(first_row, cohort.age_group_at_birth)
        for treated, course in enumerate(courses):
            self._add_causes(treated, cohort, course, cell + course.anemia_at_birth)
        if self.model.newborns and women.newborn_luck is not None:
            self._add_newborn_deaths(self.model.newborns, women, women.newborn_luck)

    def _sum(
        self, cell: Indices, values: Singles | Weeks | None = None, per_age: int = LEVELS
    ) -> Floats:
        sums = np.bincount(cell, values, self._rows[0] * self._rows[1] * AGES * per_age)
        return sums.reshape(*self._rows, AGES, per_age)  # type: ignore[return-value]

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
        self.transitions[..., 0, :] += everyone(cohort.age_group_at_birth)
        for transition, week in [(1, cohort.birth_week + 1), (2, weeks.leaving_week(cohort))]:
            group = cohort.age_group_in(week)
            dead = [women(group, course.dead) for course in courses]
            self.transitions[..., transition, :] += everyone(group) - dead

    def _add_weeks(
        self, cohort: Cohort, first_row: Indices, courses: tuple[Course, Course]
    ) -> None:
        for spell in weeks.spells(self.model.population, cohort):
            cell = _cells(first_row[spell.women], spell.age_group)
            for stretch in weeks.stretches(spell, cohort, courses):
                total = self._sum(cell + stretch.anemia, stretch.weeks)
                self.weeks[stretch.courses, :, :, stretch.state] += total

    def _add_causes(self, treated: int, cohort: Cohort, course: Course, cell: Indices) -> None:
        if any(rates.cause.cases is None for rates in self.model.causes):
            self.mothers[treated] += self._sum(cell)
        summed = _once_for_each_array(lambda values: self._sum(cell, values))
        in_years = _once_for_each_array(lambda risk: self._sum(cell, risk * cohort.life_expectancy))
        for i, mortality in enumerate(course.relative_mortality):
            sums = np.moveaxis(self.causes[treated, :, :, i], 2, 0)
            sums[LOAD] += summed(course.loads[i])
            if mortality is None:
                continue
            sums[MORTALITY] += summed(mortality)
            sums[MORTALITY_YEARS] += in_years(mortality)
            dead = course.dead[course.cause_of_death == i]
            if len(dead):
                sums[DEATHS] += self._sum(cell[dead])
                sums[YLLS] += self._sum(cell[dead], cohort.life_expectancy[dead])

    def _add_newborn_deaths(self, risks: NewbornRisks, women: Women, luck: Singles) -> None:
        effects, sampled = self.model.birth_effects, women.cohort.pregnancies
        who = risks.may_die(luck, sampled.category)
        product, sex = np.arange(len(PRODUCTS))[:, None], sampled.male.take(who).astype(np.intp)
        gestation = effects.gestation(sampled.gestation.take(who), product)
        weight = effects.birth_weight(
            sampled.birth_weight.take(who), product, women.cohort.bmi_anemia.take(who)
        )
        death = risks.death(luck.take(who), sex, gestation, weight)
        dead = on_product, baby = death.nonzero()
        cell = (
            *(on_product, women.profile[who[baby]], sex[baby], death[dead] - 1),
            codes(gestation[dead] < PRETERM_WEEKS),
            codes(weight[dead] < LOW_BIRTH_WEIGHT_GRAMS),
        )
        flat = self.newborn_deaths.reshape(-1)
        flat += np.bincount(np.ravel_multi_index(cell, self.newborn_deaths.shape), None, len(flat))


def _once_for_each_array(work: Callable[[Singles], Floats]) -> Callable[[Singles], Floats]:
    """Several causes often hold the very same array of risks, which then is summed only once."""
    done: dict[int, Floats] = {}

    def remembered(values: Singles) -> Floats:
        if id(values) not in done:
            done[id(values)] = work(values)
        return done[id(values)]

    return remembered
