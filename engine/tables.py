"""From tallies to the tables.

Axes, by letter: g group (a scenario or an arm), r seed, o outcome, b bmi_anemia, i intervention,
a age group, n anemia, t state or transition, c cause, x sex, d period, p preterm, l low weight.
"""

import numpy as np

from engine import tally as sums
from engine.arrays import Floats, addable
from engine.cohort import WEEK
from engine.strata import (
    AGE_GROUPS,
    ANEMIA,
    CAUSES,
    LIVE_BIRTH,
    OUTCOMES,
    PARTIAL_TERM,
    PARTURITION,
)
from engine.tally import Tally

# By (table, column). Axes are the scenario and then the strata of `strata.TABLES`. Person-time is
# in weeks, so that it adds up exactly; `in_final_units` makes years of it.
Tables = dict[tuple[str, str], Floats]

_IS_PARTIAL_TERM = (np.arange(len(OUTCOMES)) == PARTIAL_TERM).astype(np.intp)


def in_final_units(table: str, values: Floats) -> Floats:
    return values * WEEK if table == "person_time" else values


def arranged(values: Floats, order: str) -> Floats:
    """With its axes in another order, "given->wanted". Those left out are summed over."""
    result: Floats = np.einsum(order, values)
    return result


def counts(tally: Tally) -> Tables:
    """The tables of women and of their weeks, over all of the tally's seeds."""
    scenarios = tally.model.assignment.in_scenarios

    def by_all_strata(values: Floats) -> Floats:
        return scenarios.by_all_strata(values.sum(axis=2))

    tables = {
        "pregnancies": arranged(by_all_strata(tally.pregnancies), "gobiapl->gaoplbi"),
        "intervention_counts": arranged(by_all_strata(tally.supplemented), "gobia->gai"),
        "transitions": arranged(scenarios.by_outcome(tally.transitions), "gorta->gato"),
        "person_time": arranged(by_all_strata(tally.weeks), "gobitan->gatonbi"),
    }
    if tally.model.newborns:
        born_alive = scenarios.by_all_strata(tally.newborn_deaths)[:, LIVE_BIRTH]
        tables["newborn_deaths"] = arranged(born_alive, "gbixdpl->gxdplbi")
    return {(name, "value"): values for name, values in tables.items()}


def burden(tally: Tally, weeks: Floats) -> Tables:
    """Cases, deaths, YLLs and YLDs, as [group, seed, *strata]. `weeks` is [g, r, a, t, n].

    Each seed's values are rounded by themselves, so that they add up in any order.
    """
    model = tally.model
    by_outcome = model.assignment.in_scenarios_and_arms.by_outcome
    shape = (*weeks.shape[:2], len(AGE_GROUPS), len(CAUSES))
    cases = np.zeros((*shape, len(ANEMIA), len(OUTCOMES)))
    deaths, ylls, expected_deaths, expected_ylls = np.zeros((4, *shape, len(OUTCOMES)))
    ylds = weeks[:, :, :, None] * (WEEK * model.disability_weights)

    by_cause = arranged(by_outcome(tally.causes), "gorcqan->cqgrano")
    for rates, summed in zip(model.causes, by_cause, strict=True):
        cause, at = rates.cause, CAUSES.index(rates.cause.name)
        average_cases = rates.cases[:, _IS_PARTIAL_TERM].astype(np.float64)  # [age, outcome]
        if cause.cases is not None:
            cases[:, :, :, at] = summed[sums.LOAD]
        elif cause.reports_cases:
            mothers = arranged(by_outcome(tally.mothers), "goran->grano")
            cases[:, :, :, at] = mothers * average_cases[:, None]
        if not cause.has_burden:
            continue

        average_deaths = average_cases * rates.fatality[:, _IS_PARTIAL_TERM]
        total = arranged(summed, "qgrano->qgrao")
        deaths[:, :, :, at], ylls[:, :, :, at] = total[sums.DEATHS], total[sums.YLLS]
        expected_deaths[:, :, :, at] = addable(total[sums.MORTALITY] * average_deaths)
        expected_ylls[:, :, :, at] = addable(total[sums.MORTALITY_YEARS] * average_deaths)

        disabling = summed[sums.LOAD] - (not cause.fatal_case_has_ylds) * summed[sums.DEATHS]
        years = np.einsum("grano,ao->gran", disabling, rates.ylds_per_case[:, _IS_PARTIAL_TERM])
        ylds[:, :, :, at, PARTURITION] = years
        ylds[:, :, :, CAUSES.index("all_causes"), PARTURITION] += years

    return {
        ("cases", "value"): cases,
        ("deaths", "value"): deaths,
        ("deaths", "expected"): expected_deaths,
        ("ylls", "value"): ylls,
        ("ylls", "expected"): expected_ylls,
        ("ylds", "value"): addable(ylds),
    }
