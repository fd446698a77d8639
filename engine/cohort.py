"""The women: everything about them that is the same in every scenario."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine import hemoglobin
from engine.arrays import Codes, Flags, Indices, Singles, Weeks, codes
from engine.draw import Draw, LifeTable, Options
from engine.lookup import Categorical, Curves, pick
from engine.pregnancy import Pregnancies, PregnancyRisks, pregnancy_risks, sample_pregnancies
from engine.strata import AGE_GROUP_YEARS, FIRST_AGE
from engine.uniforms import Decision, Uniforms

WEEK = 7 / 365.25  # years
BMI_ANEMIA_LIMIT = 100.0  # g/L


@dataclass(frozen=True)
class Population:
    """The distributions that a draw's women come from."""

    aging: bool
    age_groups: Categorical
    hemoglobin: Curves
    low_bmi: Singles  # [age group, anemic]
    pregnancy: PregnancyRisks
    life_expectancy: Curves


@dataclass(frozen=True)
class Cohort:
    age: Singles  # years, in week 0
    age_group: Indices  # in week 0
    older_from_week: Weeks | None  # her first week in the next age group; None without aging
    is_gamma: Flags
    percentile_score: Singles
    starting_hemoglobin: Singles
    bmi_anemia: Codes
    pregnancies: Pregnancies
    birth_week: Weeks  # n: the week of parturition, whatever the outcome
    age_group_at_birth: Indices
    own_level_at_birth: Singles
    anemia_limits_at_birth: hemoglobin.AnemiaLimits
    life_expectancy: Singles  # years, in week n

    def age_group_in(self, week: Weeks | int) -> Indices:
        if self.older_from_week is None:
            return self.age_group
        return self.age_group + (self.older_from_week <= week)


def population(draw: Draw, options: Options) -> Population:
    low_bmi = np.stack([draw.low_bmi_if_not_anemic, draw.low_bmi_if_anemic], axis=1)
    return Population(
        aging=options.aging,
        age_groups=Categorical(draw.pregnancies_per_year(options.age_range)[None]),
        hemoglobin=hemoglobin.quantile_curves(draw),
        low_bmi=low_bmi.astype(np.float32),
        pregnancy=pregnancy_risks(draw, options),
        life_expectancy=_years_left(draw.life_table),
    )


@lru_cache(maxsize=4)
def _years_left(table: LifeTable) -> Curves:
    ages = np.linspace(FIRST_AGE, 60, 1001)
    return Curves(ages, np.interp(ages, table.ages, table.years_left))


def sample_cohort(women: Population, u: Uniforms) -> Cohort:
    age_group = women.age_groups.sample(u(Decision.AGE_GROUP))
    through_group = u(Decision.AGE_IN_GROUP)
    age = (age_group.astype(np.float32) + through_group) * AGE_GROUP_YEARS + FIRST_AGE

    is_gamma = u(Decision.HEMOGLOBIN_COMPONENT) < hemoglobin.GAMMA_SHARE
    score = hemoglobin.percentile_score(u(Decision.HEMOGLOBIN_PERCENTILE))
    own_level = hemoglobin.own_level(women.hemoglobin, age_group, is_gamma, score)

    anemic = own_level < BMI_ANEMIA_LIMIT
    low_bmi = u(Decision.BMI) < pick(women.low_bmi, 2 * age_group + anemic)

    pregnancies = sample_pregnancies(women.pregnancy, age_group, u)
    birth_week = np.ceil(pregnancies.gestation).astype(np.int16)

    older_from_week = None
    age_at_birth, group_at_birth, level_at_birth = age, age_group, own_level
    if women.aging:
        older_from_week = np.ceil((1 - through_group) * (AGE_GROUP_YEARS / WEEK)).astype(np.int16)
        age_at_birth = age + birth_week.astype(np.float32) * WEEK
        group_at_birth = age_group + (older_from_week <= birth_week)
        level_at_birth = hemoglobin.own_level(women.hemoglobin, group_at_birth, is_gamma, score)

    return Cohort(
        age=age,
        age_group=age_group,
        older_from_week=older_from_week,
        is_gamma=is_gamma,
        percentile_score=score,
        starting_hemoglobin=own_level,
        bmi_anemia=_bmi_anemia(low_bmi, anemic),
        pregnancies=pregnancies,
        birth_week=birth_week,
        age_group_at_birth=group_at_birth,
        own_level_at_birth=level_at_birth,
        anemia_limits_at_birth=hemoglobin.AnemiaLimits.of(group_at_birth),
        life_expectancy=women.life_expectancy.at(age_at_birth),
    )


def _bmi_anemia(low_bmi: Flags, anemic: Flags) -> Codes:
    """Her position in `strata.BMI_ANEMIA`."""
    return 2 * codes(~anemic) + codes(~low_bmi)
