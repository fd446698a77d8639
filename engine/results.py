"""What some cohorts come to: the tables, each seed's totals, and the arms."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.birth_chances import CHANCES
from engine.strata import AGE_GROUPS, BMI_ANEMIA, BMI_GROUPS, PRODUCTS
from engine.tables import Tables, arranged, burden, counts, of_scenarios
from engine.tally import Tally

# The measures of the summary are made of these. All of them add up exactly.
QUANTITIES = (
    *("pregnancies", "partial_term", *CHANCES),
    *("deaths", "ylls", "ylds", "maternal_disorder_cases", "hemorrhage_cases", "anemia_weeks"),
)


@dataclass(frozen=True)
class Results:
    tables: Tables  # over all the seeds
    totals: Floats  # [seed, scenario, quantity]
    arms: Floats  # [BMI group, product, age group, quantity], over all the seeds

    def __add__(self, later: "Results") -> "Results":
        tables = {key: values + later.tables[key] for key, values in self.tables.items()}
        return Results(tables, np.concatenate([self.totals, later.totals]), self.arms + later.arms)


def results_of(tally: Tally) -> Results:
    assignment, scenarios = tally.model.assignment, tally.model.assignment.scenarios
    weeks = arranged(assignment.in_scenarios_and_arms.by_outcome(tally.weeks), "gortan->gratn")
    of_mothers = burden(tally, weeks)
    # [group, seed, age group, quantity], where the groups are the scenarios and then the arms
    by_age = np.concatenate([_births(tally), _mothers(tally, of_mothers, weeks)], axis=-1)
    return Results(
        tables=counts(tally)
        | {key: of_scenarios(each, scenarios) for key, each in of_mothers.items()},
        totals=arranged(by_age[:scenarios], "graq->rgq"),
        arms=by_age[scenarios:]
        .sum(axis=1)
        .reshape(len(BMI_GROUPS), len(PRODUCTS), *by_age.shape[2:]),
    )


def _births(tally: Tally) -> Floats:
    """[group, seed, starting age, quantity]: women, partial terms, and the sum of each chance."""
    assignment = tally.model.assignment
    groups = assignment.in_scenarios_and_arms
    # What a woman adds, by product, bmi_anemia and whether she gives birth; or if she is not held.
    adds = np.zeros((len(PRODUCTS), len(BMI_ANEMIA), 3, 2 + len(CHANCES)))
    adds[:, :, :2, 0], adds[:, :, 0, 1], adds[:, :, 1, 2:] = 1, 1, tally.model.chances
    kind = (groups.product * len(BMI_ANEMIA) + assignment.bmi_anemia) * 3 + np.where(
        groups.holds, assignment.is_birth, 2
    )
    women = tally.pregnancies[0].reshape(assignment.profiles, -1, 4) @ np.ones(4)
    summed: Floats = women.T @ adds.reshape(-1, adds.shape[-1]).take(kind, axis=0)
    return summed.reshape(len(kind), -1, len(AGE_GROUPS), adds.shape[-1])


def _mothers(
    tally: Tally, tables: dict[tuple[str, str], dict[str, Floats]], weeks: Floats
) -> Floats:
    """[group, seed, age, quantity]"""
    cases = {
        cause: arranged(each, "grano->gra") for cause, each in tables["cases", "value"].items()
    }
    # Under the composite model, hemorrhages are among the maternal disorders already.
    is_composite = tally.model.options.causes == "composite"
    quantities = [
        arranged(np.array([*tables["deaths", "expected"].values()]), "cgrao->gra"),
        arranged(np.array([*tables["ylls", "expected"].values()]), "cgrao->gra"),
        arranged(tables["ylds", "value"]["all_causes"], "gratn->gra"),
        cases["maternal_disorders"] if is_composite else sum(cases.values()),
        cases["maternal_hemorrhage"],
        arranged(weeks[..., 1:], "gratn->gra"),
    ]
    return np.stack(quantities, axis=-1)
