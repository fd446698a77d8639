"""Sums over women, by profile and age group. Every sum is exact, so their order never matters."""

import numpy as np
from numpy.typing import NDArray

from engine import weeks
from engine.aftermath import Aftermath
from engine.arrays import Codes, Floats, Indices, Singles, codes
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS
from engine.birth_grid import square
from engine.cohort import Cohort
from engine.hemoglobin import IFA_EFFECT_WEEK
from engine.model import Model
from engine.newborns import NewbornRisks
from engine.strata import (
    AGE_GROUPS,
    ANEMIA,
    PARTURITION,
    PERIODS,
    POSTPARTUM,
    PREGNANT,
    PRODUCTS,
    SEXES,
    STATES,
    TRANSITIONS,
)
from engine.women import Women

AGES, LEVELS = len(AGE_GROUPS), len(ANEMIA)
# One pass sums both weeks and women, if each woman counts for more than all of a chunk's weeks.
_ONE_WOMAN = 2**26

Places = NDArray[np.int32]  # of each woman, in an array of [profile, cohort, age group, ...]


class Tally:
    """Each array is [variant, profile, cohort, ...], with each draw's seeds as its cohorts.

    The variants are the products; or untreated and treated; or one, where they make no difference.
    """

    def __init__(self, model: Model, seeds: int) -> None:
        self.model = model
        self._rows = rows = (model.assignment.profiles, len(model) * seeds)
        self.pregnancies = np.zeros((len(PRODUCTS), *rows, AGES, 2, 2))  # preterm, low weight
        self.supplemented = np.zeros((1, *rows, AGES))
        self.transitions = np.zeros((2, *rows, len(TRANSITIONS), AGES))
        self.weeks = np.zeros((2, *rows, len(STATES), AGES, LEVELS))
        # By cause and anemia at birth. `mothers` is only kept for a cause that has no cases.
        self.loads = np.zeros((2, *rows, len(model.causes), AGES, LEVELS))
        self.mothers = np.zeros((2, *rows, AGES, LEVELS))
        # Of each cause that kills, by its position among the model's.
        fatal = [i for i, rates in enumerate(model.causes) if rates.cause.has_burden]
        self.deaths = {i: np.zeros_like(self.mothers) for i in fatal}
        # Its YLLs; the women's relative mortality; and that times their life expectancy.
        self.mortality = {i: np.zeros((2, *rows, 3, AGES)) for i in fatal}
        # Of each draw, by sex, period, preterm and low weight, should the baby be born alive.
        self.newborn_deaths = np.zeros(
            (len(PRODUCTS), rows[0], len(model), len(SEXES), len(PERIODS), 2, 2)
        )

    def add(self, women: Women) -> None:
        cohort, aftermaths, cohorts = women.cohort, women.aftermaths, self._rows[1]
        by_cohort = women.profile.astype(np.int32).reshape(cohorts, -1) * (cohorts * AGES)
        row = (by_cohort + np.arange(cohorts, dtype=np.int32)[:, None] * AGES).ravel()
        at_birth = row + cohort.age_group_at_birth
        at_start = row + cohort.age_group if self.model.options.aging else at_birth
        self._add_events(cohort, row, aftermaths, self._add_pregnancies(cohort, at_start * LEVELS))
        self._add_weeks(cohort, row, at_start * LEVELS, aftermaths)
        self._add_causes(cohort, at_birth, aftermaths)
        if self.model.newborns and women.newborn_luck is not None:
            self._add_newborn_deaths(self.model.newborns, women, women.newborn_luck)

    def _sum(
        self,
        places: NDArray[np.integer],
        values: NDArray[np.number] | None = None,
        per_age: int = LEVELS,
    ) -> Floats:
        """[profile, cohort, age group, per_age]"""
        sums = np.bincount(places, values, self._rows[0] * self._rows[1] * AGES * per_age)
        return sums.reshape(*self._rows, AGES, per_age)  # type: ignore[return-value]

    def _shifted(self, cohort: Cohort, who: Indices) -> tuple[Singles, Singles, Codes]:
        """[product, birth]: its weeks, its grams, and 2 if it is preterm plus 1 if it is light."""
        effects, sampled, draw = self.model.birth_effects, cohort.pregnancies, cohort.draw_of(who)
        weeks = effects.gestation(sampled.gestation.take(who), None, draw)
        grams = effects.birth_weight(
            sampled.birth_weight.take(who), None, cohort.bmi_anemia.take(who), draw
        )
        return (
            weeks,
            grams,
            2 * codes(weeks < PRETERM_WEEKS) + codes(grams < LOW_BIRTH_WEIGHT_GRAMS),
        )

    def _add_pregnancies(self, cohort: Cohort, places: Places) -> Floats:
        """Counts the pregnancies on each product, and returns the women by starting age."""
        effects, sampled = self.model.birth_effects, cohort.pregnancies
        # Most are too long and heavy for any product to matter, and all partial terms are preterm.
        counts = self._sum(places + 2 * codes(sampled.partial_term))
        women = counts[..., 0] + counts[..., 2]
        may_be_small = effects.may_be_small(sampled.gestation, sampled.birth_weight)
        near = (may_be_small & ~sampled.partial_term).nonzero()[0]
        flags = self._shifted(cohort, near)[2]
        places = places.take(near)
        counts -= self._sum(places)
        for total, on_product in zip(self.pregnancies, places + flags, strict=True):
            total += (counts + self._sum(on_product)).reshape(total.shape)
        return women

    def _add_events(
        self, cohort: Cohort, row: Places, aftermaths: tuple[Aftermath, Aftermath], at_start: Floats
    ) -> None:
        """Each event counts in her age group of that week."""

        def women(group: Codes, who: Indices | slice = slice(None)) -> Floats:
            return self._sum(row[who] + group[who], per_age=1)[..., 0]

        def everyone(group: Codes) -> Floats:
            return at_start if group is cohort.age_group else women(group)

        self.supplemented += everyone(cohort.age_group_in(weeks.SUPPLEMENT_WEEK))
        self.transitions[..., 0, :] += everyone(cohort.age_group_at_birth)
        for transition, week in [
            (1, cohort.birth_week + 1),
            (2, weeks.leaving_week(cohort.birth_week)),
        ]:
            group = cohort.age_group_in(week)
            dead = [women(group, aftermath.dead) for aftermath in aftermaths]
            self.transitions[..., transition, :] += everyone(group) - dead

    def _add_weeks(
        self, cohort: Cohort, row: Places, places: Places, aftermaths: tuple[Aftermath, Aftermath]
    ) -> None:
        is_uneventful = weeks.is_uneventful(cohort, aftermaths)
        own, anemia = cohort.starting_hemoglobin, cohort.anemia_limits_at_birth.anemia
        both = (
            (cohort.birth_week.astype(np.int32) + (_ONE_WOMAN - IFA_EFFECT_WEEK)) * is_uneventful
        ).astype(float)

        def women_and_weeks(level: Singles) -> tuple[Floats, Floats]:
            summed = self._sum(places + anemia(level), both)
            women = np.floor(summed * (1 / _ONE_WOMAN))
            return women, summed - women * _ONE_WOMAN

        before_week_8 = IFA_EFFECT_WEEK * women_and_weeks(own)[0]
        for total, aftermath in zip(self.weeks, aftermaths, strict=True):
            women, from_week_8 = women_and_weeks(own + aftermath.shift)
            total[:, :, PREGNANT] += before_week_8 + from_week_8
            total[:, :, PARTURITION] += women
            total[:, :, POSTPARTUM] += weeks.POSTPARTUM_WEEKS * women

        # The others are followed stretch by stretch.
        by_state = np.arange(2)[:, None] * self.weeks[0].size + weeks.STATE_IN_STRETCH * (
            AGES * LEVELS
        )
        for spell in weeks.spells(self.model.population, cohort, (~is_uneventful).nonzero()[0]):
            level, length = weeks.stretches(spell, cohort, aftermaths)
            first = (row[spell.women] * len(STATES) + spell.age_group) * LEVELS
            at = (first + level + by_state[..., None].astype(np.int32)).ravel()
            self.weeks += np.bincount(at, length.ravel(), self.weeks.size).reshape(self.weeks.shape)

    def _add_causes(
        self, cohort: Cohort, by_age: Places, aftermaths: tuple[Aftermath, Aftermath]
    ) -> None:
        by_age_alone, first_level = by_age.astype(np.intp), by_age * LEVELS
        for treated, aftermath in enumerate(aftermaths):
            places = (first_level + aftermath.anemia_at_birth).astype(np.intp)
            if any(rates.cause.cases is None for rates in self.model.causes):
                self.mothers[treated] += self._sum(places)
            for i, load in enumerate(aftermath.loads):
                is_rare = np.count_nonzero(has_it := load > 0) < len(load) / 4
                who = has_it.nonzero()[0] if is_rare else slice(None)
                self.loads[treated, :, :, i] += self._sum(places[who], load[who])

            summed: dict[int, list[Floats]] = {}  # several causes often share one array of risks
            for i, risk in aftermath.relative_mortality.items():
                if id(risk) not in summed:
                    summed[id(risk)] = [
                        self._sum(by_age_alone, each, 1)
                        for each in (risk, risk * cohort.life_expectancy)
                    ]
                dead = aftermath.dead[aftermath.cause_of_death == i]
                self.deaths[i][treated] += self._sum(places[dead])
                ylls = self._sum(by_age[dead], cohort.life_expectancy[dead], 1)
                self.mortality[i][treated] += np.concatenate(
                    [ylls, *summed[id(risk)]], axis=2
                ).reshape(*self._rows, 3, AGES)

    def _add_newborn_deaths(self, risks: NewbornRisks, women: Women, luck: Singles) -> None:
        cohort, counts = women.cohort, self.newborn_deaths
        who = risks.may_die(luck, cohort.pregnancies.category)
        sex = cohort.draw_of(who) * len(SEXES) + codes(cohort.pregnancies.male.take(who))
        gestation, weight, flags = self._shifted(cohort, who)
        death = risks.death(luck.take(who), square(sex, gestation, weight))
        first = women.profile.take(who) * counts[0, 0].size + sex * (4 * len(PERIODS))
        for total, period, size in zip(counts, death, flags, strict=True):
            dead = (period > 0).nonzero()[0]
            places = first.take(dead) + (4 * (period - 1) + size).take(dead)
            total += np.bincount(places, None, total.size).reshape(total.shape)
