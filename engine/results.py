"""What some cohorts come to: the tables, each seed's totals, and the arms."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.birth_chances import CHANCES
from engine.strata import BMI_GROUPS, CAUSES, PRODUCTS
from engine.tables import Tables, arranged, burden, counts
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
    assignment = tally.model.assignment
    weeks = arranged(assignment.in_scenarios_and_arms.by_outcome(tally.weeks), "gortan->gratn")
    of_mothers = burden(tally, weeks)
    by_age = np.concatenate([_births(tally), _mothers(tally, of_mothers, weeks)], axis=-1)

    scenarios, arms = slice(assignment.scenarios), slice(assignment.scenarios, None)
    return Results(
        tables=counts(tally)
        | {key: each[scenarios].sum(axis=1) for key, each in of_mothers.items()},
        totals=arranged(by_age[scenarios], "graq->rgq"),
        arms=by_age[arms].sum(axis=1).reshape(len(BMI_GROUPS), len(PRODUCTS), *by_age.shape[2:]),
    )


def _births(tally: Tally) -> Floats:
    """[group, seed, starting age, quantity]: women, partial terms, and the sum of each chance."""
    assignment = tally.model.assignment
    groups, is_birth = assignment.in_scenarios_and_arms, assignment.is_birth[:, None]
    each_woman = np.ones((*groups.product.shape, 2 + len(CHANCES)))
    each_woman[..., 1:2] = ~is_birth
    each_woman[..., 2:] = is_birth * tally.model.chances[groups.product, assignment.bmi_anemia]
    women = arranged(tally.pregnancies[0], "fraxy->raf")  # f is the profile
    summed: Floats = women @ (each_woman * groups.holds[..., None])[:, None]
    return summed


def _mothers(tally: Tally, tables: Tables, weeks: Floats) -> Floats:
    """[group, seed, age, quantity]"""
    cases = arranged(tables["cases", "value"], "gracno->cgra")
    # Under the composite model, hemorrhages are among the maternal disorders already.
    is_composite = tally.model.options.causes == "composite"
    quantities = [
        arranged(tables["deaths", "expected"], "graco->gra"),
        arranged(tables["ylls", "expected"], "graco->gra"),
        arranged(tables["ylds", "value"][:, :, :, CAUSES.index("all_causes")], "gratn->gra"),
        cases[CAUSES.index("maternal_disorders")] if is_composite else cases.sum(axis=0),
        cases[CAUSES.index("maternal_hemorrhage")],
        arranged(weeks[..., 1:], "gratn->gra"),
    ]
    return np.stack(quantities, axis=-1)
