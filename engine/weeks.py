"""A woman's weeks, as the few stretches in which her state, age group and anemia hold still."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine import hemoglobin
from engine.aftermath import Aftermath
from engine.arrays import Codes, Flags, Indices, Singles, Weeks
from engine.cohort import Cohort, Population
from engine.hemoglobin import IFA_EFFECT_WEEK, AnemiaLimits
from engine.strata import AGE_GROUPS, PARTURITION, POSTPARTUM, PREGNANT

SUPPLEMENT_WEEK = 6
POSTPARTUM_WEEKS = 6
# The state in each of her five stretches: pregnant before and from week 8, in week n, and
# postpartum before and from week 8.
STATE_IN_STRETCH = np.array([PREGNANT, PREGNANT, PARTURITION, POSTPARTUM, POSTPARTUM])


class Spell(NamedTuple):
    """The time that some women spend in one age group."""

    women: Indices
    age_group: Codes
    own_level: Singles
    first_week: Weeks
    last_week: Weeks  # the first that is no longer in it


def leaving_week(birth_week: Weeks) -> Weeks:
    return birth_week + (1 + POSTPARTUM_WEEKS)


def is_uneventful(cohort: Cohort, aftermaths: tuple[Aftermath, Aftermath]) -> Flags:
    """Finds the women whose age group never changes, and whose anemia changes only in week 8.

    Most are such, and their weeks follow from their week n alone.
    """
    uneventful = cohort.birth_week >= IFA_EFFECT_WEEK
    if cohort.older_from_week is not None:
        uneventful &= cohort.older_from_week >= leaving_week(cohort.birth_week)
    for aftermath in aftermaths:
        uneventful &= aftermath.loss == 1
        uneventful[aftermath.dead] = False
    return uneventful


def spells(population: Population, cohort: Cohort, women: Indices) -> Iterator[Spell]:
    """Gives these women's spells in their first age group, and then those in a second."""
    leaves, group = leaving_week(cohort.birth_week[women]), cohort.age_group[women]
    birthday = leaves if cohort.older_from_week is None else cohort.older_from_week[women]
    yield Spell(women, group, cohort.starting_hemoglobin[women], 0 * leaves, birthday)
    if (ages := birthday < leaves).any():
        older, group = women[ages], group[ages] + 1
        level = hemoglobin.own_level(
            population.hemoglobin,
            cohort.draw_of(older) * len(AGE_GROUPS) + group,
            cohort.is_gamma[older],
            cohort.percentile_score[older],
        )
        yield Spell(older, group, level, birthday[ages], leaves[ages])


def stretches(
    spell: Spell, cohort: Cohort, aftermaths: tuple[Aftermath, Aftermath]
) -> tuple[Codes, Weeks]:
    """Gives the anemia and the weeks of each stretch, as [(untreated, treated), stretch, woman]."""
    n, own = cohort.birth_week[spell.women], spell.own_level
    leaves, week_8 = leaving_week(n), np.full_like(n, IFA_EFFECT_WEEK)
    edges = [
        0 * n,
        np.minimum(n, week_8),
        n,
        n + 1,
        np.maximum(n + 1, np.minimum(leaves, week_8)),
        leaves,
    ]
    inside = np.minimum(np.maximum(edges, spell.first_week), spell.last_week)
    weeks, levels = np.array([inside[1:] - inside[:-1]] * len(aftermaths)), []
    for her_weeks, aftermath in zip(weeks, aftermaths, strict=True):
        if len(aftermath.dead):
            is_dead = np.zeros(len(cohort.birth_week), bool)
            is_dead[aftermath.dead] = True
            her_weeks[2:] *= ~is_dead[spell.women]
        # The floor of 6 g/L is left out here: it is far below the lowest anemia limit.
        shift = np.broadcast_to(aftermath.shift, aftermath.loss.shape)[spell.women]
        after_loss = own * aftermath.loss[spell.women]
        in_week_n = after_loss + aftermath.shift_at_birth[spell.women]
        levels += [[own, own + shift, in_week_n, after_loss, after_loss + shift]]
    return AnemiaLimits.of(spell.age_group).anemia(np.array(levels)), weeks
