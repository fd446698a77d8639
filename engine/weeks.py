"""A woman's weeks, as the few stretches in which her state, age group and anemia hold still."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine import hemoglobin
from engine.arrays import Codes, Indices, Singles, Weeks
from engine.cohort import Cohort, Population
from engine.course import Course
from engine.hemoglobin import IFA_EFFECT_WEEK, AnemiaLimits
from engine.strata import PARTURITION, POSTPARTUM, PREGNANT

SUPPLEMENT_WEEK = 6
POSTPARTUM_WEEKS = 6


@dataclass(frozen=True)
class Spell:
    """The time that some women spend in one age group."""

    women: Indices | slice
    age_group: Indices
    own_level: Singles
    limits: AnemiaLimits
    window: tuple[Weeks, Weeks] | None  # from and to which week; None for all of them

    def weeks(self, start: Weeks, stop: Weeks) -> Weeks:
        if self.window is not None:
            start, stop = np.maximum(start, self.window[0]), np.minimum(stop, self.window[1])
        return np.maximum(stop, start) - start


@dataclass(frozen=True)
class Stretch:
    courses: slice  # which of (untreated, treated) it is part of
    state: int
    anemia: Codes
    weeks: Weeks


def leaving_week(cohort: Cohort) -> Weeks:
    return cohort.birth_week + (1 + POSTPARTUM_WEEKS)


def spells(women: Population, cohort: Cohort) -> Iterator[Spell]:
    """Everyone's spell that holds week n; then, with aging, the other spell of those with two."""
    at_birth = (cohort.age_group_at_birth, cohort.own_level_at_birth, cohort.anemia_limits_at_birth)
    if cohort.older_from_week is None:
        yield Spell(slice(None), *at_birth, None)
        return

    birthday, leaves = cohort.older_from_week, leaving_week(cohort)
    older_at_birth = birthday <= cohort.birth_week
    yield Spell(slice(None), *at_birth, _window(older_at_birth, birthday, leaves))

    both = (birthday < leaves).nonzero()[0]
    older = ~older_at_birth[both]
    group = cohort.age_group[both] + older
    level = hemoglobin.own_level(
        women.hemoglobin, group, cohort.is_gamma[both], cohort.percentile_score[both]
    )
    window = _window(older, birthday[both], leaves[both])
    yield Spell(both, group, level, AnemiaLimits.of(group), window)


def _window(older: np.ndarray, birthday: Weeks, leaves: Weeks) -> tuple[Weeks, Weeks]:
    """From her birthday on where she is `older`, and up to it where she is not."""
    return birthday * older, birthday + leaves * older


def stretches(spell: Spell, cohort: Cohort, courses: tuple[Course, Course]) -> Iterator[Stretch]:
    # The floor of 6 g/L is left out here: it is far below the lowest anemia limit.
    n, leaves = cohort.birth_week[spell.women], leaving_week(cohort)[spell.women]
    effect_week = np.full_like(n, IFA_EFFECT_WEEK)
    own, anemia = spell.own_level, spell.limits.anemia

    pregnant_before = spell.weeks(np.zeros_like(n), np.minimum(n, effect_week))
    pregnant_after = spell.weeks(effect_week, n)
    parturition = spell.weeks(n, n + 1)
    postpartum_before = spell.weeks(n + 1, np.minimum(leaves, effect_week))
    postpartum_after = spell.weeks(np.maximum(n + 1, effect_week), leaves)

    yield Stretch(slice(0, 2), PREGNANT, anemia(own), pregnant_before)
    for treated, course in enumerate(courses):
        this = slice(treated, treated + 1)
        alive = np.ones_like(cohort.birth_week)
        alive[course.dead] = 0
        alive = alive[spell.women]
        after_loss = own * course.loss[spell.women]
        in_week_n = after_loss + course.shift_at_birth[spell.women]
        yield Stretch(this, PREGNANT, anemia(own + course.shift), pregnant_after)
        yield Stretch(this, PARTURITION, anemia(in_week_n), parturition * alive)
        yield Stretch(this, POSTPARTUM, anemia(after_loss + course.shift), postpartum_after * alive)
        if postpartum_before.any():
            yield Stretch(this, POSTPARTUM, anemia(after_loss), postpartum_before * alive)
