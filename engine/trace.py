"""One row per woman: what the tallies sum, laid out to be read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import hemoglobin
from engine.arrays import Singles
from engine.birth_grid import square
from engine.births import Columns
from engine.course import Course
from engine.model import Model
from engine.newborns import NewbornRisks
from engine.strata import CAUSES, LIVE_BIRTH, UNCOVERED
from engine.women import Women

SURVIVED = -1


def trace(model: Model, women: Women) -> list[Columns]:
    """By scenario."""
    untreated, treated = (_course_columns(model, women, course) for course in women.courses)
    scenarios = range(model.assignment.scenarios)
    return [_in_scenario(model, women, number, untreated, treated) for number in scenarios]


def _in_scenario(
    model: Model, women: Women, scenario: int, untreated: Columns, treated: Columns
) -> Columns:
    cohort, sampled = women.cohort, women.cohort.pregnancies
    product = model.assignment.product[scenario].take(women.profile)
    columns: Columns = {
        "maternal_id": women.identify(np.arange(len(product)))[1],
        "age": cohort.age,
        "age_group": cohort.age_group.astype(np.intp),
        "age_group_at_birth": cohort.age_group_at_birth.astype(np.intp),
        "bmi_anemia": cohort.bmi_anemia,
        "intervention": product,
        "pregnancy_outcome": model.assignment.outcome[scenario].take(women.profile),
        "weeks_pregnant": cohort.birth_week,
        "sex": np.where(sampled.partial_term, -1, sampled.male),
        "sampled_gestational_age": sampled.gestation,
        "sampled_birth_weight": sampled.birth_weight,
        "gestational_age": np.where(
            sampled.partial_term,
            sampled.gestation,
            model.birth_effects.gestation(sampled.gestation, product),
        ),
        "birth_weight": model.birth_effects.birth_weight(
            sampled.birth_weight, product, cohort.bmi_anemia
        ),
        "hemoglobin_start": cohort.starting_hemoglobin,
        **{
            name: np.where(product == UNCOVERED, untreated[name], treated[name]) for name in treated
        },
    }
    if model.newborns and women.newborn_luck is not None:
        columns |= _newborn_columns(model.newborns, women.newborn_luck, columns)
    return columns


def _newborn_columns(risks: NewbornRisks, luck: Singles, women: Columns) -> Columns:
    """Without a live birth there is no risk, and no death."""
    live = ((women["pregnancy_outcome"] == LIVE_BIRTH) & (women["sex"] >= 0)).nonzero()[0]
    baby = [women[name].take(live) for name in ("sex", "gestational_age", "birth_weight")]
    risk, death = np.zeros(len(luck)), np.zeros(len(luck), np.int8)
    risk[live] = risks.total.take(square(*baby))
    death[live] = risks.death(luck.take(live), *baby)
    return {"newborn_risk": risk, "newborn_death": death}


def _course_columns(model: Model, women: Women, course: Course) -> Columns:
    cohort = women.cohort
    cause_of_death = np.full(len(women.profile), SURVIVED)
    cause_codes = np.array([CAUSES.index(rates.cause.name) for rates in model.causes])
    cause_of_death[course.dead] = cause_codes[course.cause_of_death]
    died = cause_of_death != SURVIVED
    after_birth = hemoglobin.floored(
        cohort.own_level_at_birth * course.loss + course.shift_at_birth
    )

    cell = (cohort.age_group_at_birth, cohort.pregnancies.partial_term.astype(np.intp))
    cases: dict[str, NDArray[Any]] = {}
    chance = np.zeros(len(died))
    for i, (rates, load) in enumerate(zip(model.causes, course.loads, strict=True)):
        if rates.cause.reports_cases:
            counted = rates.cases[cell] if rates.cause.cases is None else load
            cases[f"cases_{rates.cause.name}"] = counted.astype(np.int64)
        if i in course.relative_mortality:
            chance += course.relative_mortality[i] * (rates.cases * rates.fatality)[cell]
    return {
        "hemoglobin_at_birth": course.hemoglobin_at_birth,
        "hemoglobin_after_birth": np.where(died, np.nan, after_birth),
        "anemia_at_birth": course.anemia_at_birth,
        **cases,
        "expected_deaths": chance,
        "died": died,
        "cause_of_death": cause_of_death,
        "ylls": died * cohort.life_expectancy,
    }
