"""From tallies to the tables.

Axes, by letter: g group (a scenario or an arm), r seed, o outcome, b bmi_anemia, i intervention,
a age group, n anemia, t state or transition, c cause, x sex, d period, p preterm, l low weight.
"""

import numpy as np

from engine.arrays import Floats, addable
from engine.cohort import WEEK
from engine.strata import (
    AGE_GROUPS,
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
        return scenarios.by_all_strata(over_seeds(values, axis=2))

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


def burden(tally: Tally, weeks: Floats) -> dict[tuple[str, str], dict[str, Floats]]:
    """Gives the cases, deaths, YLLs and YLDs of each cause, as [g, r, a, the table's last strata].

    `weeks` is [g, r, a, t, n]. Each seed's values are rounded by themselves, so that they add up
    in any order.
    """
    model, by_outcome = tally.model, tally.model.assignment.in_scenarios_and_arms.by_outcome
    cases, deaths, ylls, expected_deaths, expected_ylls, ylds = ({} for _ in range(6))
    of_all_causes = np.zeros_like(weeks[..., PARTURITION, :])
    loads = arranged(by_outcome(tally.loads), "gorcan->cgrano")
    for i, (rates, load) in enumerate(zip(model.causes, loads, strict=True)):
        cause, name = rates.cause, rates.cause.name
        average_cases = rates.cases[:, _IS_PARTIAL_TERM].astype(np.float64)  # [age, outcome]
        if cause.cases is not None:
            cases[name] = load
        elif cause.reports_cases:
            cases[name] = (
                arranged(by_outcome(tally.mothers), "goran->grano") * average_cases[:, None]
            )
        if not cause.has_burden:
            continue

        dead = arranged(by_outcome(tally.deaths[i]), "goran->grano")
        mortality = arranged(by_outcome(tally.mortality[i]), "gorqa->qgrao")
        deaths[name], ylls[name] = arranged(dead, "grano->grao"), mortality[0]
        average_deaths = average_cases * rates.fatality[:, _IS_PARTIAL_TERM]
        expected_deaths[name], expected_ylls[name] = addable(mortality[1:] * average_deaths)

        disabling = load if cause.fatal_case_has_ylds else load - dead
        years = np.einsum("grano,ao->gran", disabling, rates.ylds_per_case[:, _IS_PARTIAL_TERM])
        ylds[name] = np.zeros_like(weeks)
        ylds[name][..., PARTURITION, :] = addable(years)
        of_all_causes += years

    lasting = weeks * (WEEK * model.disability_weights.swapaxes(0, 1)[:, None, None])
    lasting[-1, ..., PARTURITION, :] = of_all_causes
    return {
        ("cases", "value"): cases,
        ("deaths", "value"): deaths,
        ("deaths", "expected"): expected_deaths,
        ("ylls", "value"): ylls,
        ("ylls", "expected"): expected_ylls,
        ("ylds", "value"): ylds | dict(zip(CAUSES[-3:], addable(lasting), strict=True)),
    }


def of_scenarios(by_cause: dict[str, Floats], scenarios: int) -> Floats:
    """Makes a table, [scenario, a, c, ...], of one of the entries of `burden`."""
    shape = next(iter(by_cause.values())).shape
    table = np.zeros((scenarios, len(AGE_GROUPS), len(CAUSES), *shape[3:]))
    for cause, values in by_cause.items():
        table[:, :, CAUSES.index(cause)] = over_seeds(values[:scenarios], axis=1)
    return table


def over_seeds(values: Floats, axis: int) -> Floats:
    summed: Floats = values.squeeze(axis) if values.shape[axis] == 1 else values.sum(axis)
    return summed
