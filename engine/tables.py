"""From a cohort's tallies to every scenario's tables."""

import numpy as np

from engine import tally as sums
from engine.arrays import Floats
from engine.cohort import WEEK
from engine.strata import (
    AGE_GROUPS,
    ANEMIA,
    CAUSES,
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


def tabulate(tally: Tally, seed: int) -> Tables:
    """`seed` is a position among the tally's."""
    profiles = tally.model.assignment.profiles
    rows = slice(seed * profiles, (seed + 1) * profiles)
    by_outcome, by_all = tally.model.assignment.by_outcome, tally.model.assignment.by_all_strata
    # s scenario, o outcome, b bmi_anemia, i intervention, a age group, n anemia, t state
    tables = {
        ("pregnancies", "value"): np.einsum("sobiapl->saoplbi", by_all(tally.pregnancies[:, rows])),
        ("intervention_counts", "value"): np.einsum(
            "sobia->sai", by_all(tally.supplemented[:, rows])
        ),
        ("transitions", "value"): np.einsum("sota->sato", by_outcome(tally.transitions[:, rows])),
        ("person_time", "value"): np.einsum("sobitan->satonbi", by_all(tally.weeks[:, rows])),
    }
    return tables | _burden(tally, rows)


def _burden(tally: Tally, rows: slice) -> Tables:
    model = tally.model
    by_outcome = model.assignment.by_outcome
    shape = (model.assignment.scenarios, len(AGE_GROUPS), len(CAUSES))
    cases = np.zeros((*shape, len(ANEMIA), len(OUTCOMES)))
    deaths, ylls, expected_deaths, expected_ylls = np.zeros((4, *shape, len(OUTCOMES)))
    weeks = np.einsum("sotan->satn", by_outcome(tally.weeks[:, rows]))
    ylds = weeks[:, :, None] * (WEEK * model.disability_weights)

    by_cause = np.einsum("socqan->cqsano", by_outcome(tally.causes[:, rows]))
    mothers = np.einsum("soan->sano", by_outcome(tally.mothers[:, rows]))
    for rates, summed in zip(model.causes, by_cause, strict=True):
        cause, at = rates.cause, CAUSES.index(rates.cause.name)
        average_cases = rates.cases[:, _IS_PARTIAL_TERM].astype(np.float64)  # [age, outcome]
        if cause.cases is not None:
            cases[:, :, at] = summed[sums.LOAD]
        elif cause.reports_cases:
            cases[:, :, at] = mothers * average_cases[:, None]
        if not cause.has_burden:
            continue

        average_deaths = average_cases * rates.fatality[:, _IS_PARTIAL_TERM]
        total = np.einsum("qsano->qsao", summed)
        deaths[:, :, at], ylls[:, :, at] = total[sums.DEATHS], total[sums.YLLS]
        expected_deaths[:, :, at] = total[sums.MORTALITY] * average_deaths
        expected_ylls[:, :, at] = total[sums.MORTALITY_YEARS] * average_deaths

        disabling = summed[sums.LOAD] - (not cause.fatal_case_has_ylds) * summed[sums.DEATHS]
        years = np.einsum("sano,ao->san", disabling, rates.ylds_per_case[:, _IS_PARTIAL_TERM])
        ylds[:, :, at, PARTURITION] = years
        ylds[:, :, CAUSES.index("all_causes"), PARTURITION] += years

    return {
        ("cases", "value"): cases,
        ("deaths", "value"): deaths,
        ("deaths", "expected"): _addable(expected_deaths),
        ("ylls", "value"): ylls,
        ("ylls", "expected"): _addable(expected_ylls),
        ("ylds", "value"): _addable(ylds),
    }


def _addable(values: Floats) -> Floats:
    """Rounded to multiples of 2**-32, which add up exactly, in any order, up to two million."""
    return np.rint(values * 2.0**32) * 2.0**-32
