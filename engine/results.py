"""What some cohorts come to: the tables, each seed's totals, and the arms."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.birth_chances import CHANCES
from engine.strata import AGE_GROUPS, BMI_ANEMIA, BMI_GROUPS, PARTIAL_TERM, PRODUCTS
from engine.tables import Tables, arranged, burden, counts, of_scenarios, over_seeds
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


def results_of(tally: Tally) -> list[Results]:
    """Gives the results of each of the tally's draws."""
    assignment, draws = tally.model.assignment, len(tally.model)
    weeks = arranged(assignment.in_scenarios_and_arms.by_outcome(tally.weeks), "gortan->gratn")
    of_mothers, scenarios = burden(tally, weeks), assignment.scenarios
    tables = counts(tally) | {
        key: of_scenarios(each, scenarios, draws) for key, each in of_mothers.items()
    }
    by_age = np.concatenate([_births(tally), _mothers(tally, of_mothers, weeks)], axis=-1)
    totals = arranged(by_age[:scenarios], "graq->rgq").reshape(
        draws, -1, scenarios, len(QUANTITIES)
    )
    arms = over_seeds(by_age[scenarios:], 1, draws).reshape(
        len(BMI_GROUPS), -1, draws, *by_age.shape[2:]
    )
    return [
        Results({key: each[draw] for key, each in tables.items()}, totals[draw], arms[:, :, draw])
        for draw in range(draws)
    ]


def _births(tally: Tally) -> Floats:
    """[group, cohort, starting age, quantity]: women, partial terms, and the sum of each chance."""
    assignment, draws = tally.model.assignment, len(tally.model)
    groups, is_birth = assignment.in_scenarios_and_arms, assignment.unaided_outcome != PARTIAL_TERM
    # What a woman adds, by product and bmi_anemia: after partial term, a birth, or if not held.
    adds = np.zeros((draws, len(PRODUCTS), len(BMI_ANEMIA), 3, 2 + len(CHANCES)))
    adds[..., :2, 0], adds[..., 0, 1], adds[..., 1, 2:] = 1, 1, tally.model.chances
    kind = (groups.product * len(BMI_ANEMIA) + assignment.bmi_anemia) * 3 + np.where(
        groups.holds, is_birth, 2
    )
    women = tally.pregnancies[0].reshape(-1, 4) @ np.ones(4)
    by_draw = arranged(women.reshape(assignment.profiles, draws, -1), "fda->daf")[:, None]
    summed: Floats = by_draw @ adds.reshape(draws, -1, adds.shape[-1]).take(kind, axis=1)
    return summed.swapaxes(0, 1).reshape(len(kind), -1, len(AGE_GROUPS), adds.shape[-1])


def _mothers(
    tally: Tally, tables: dict[tuple[str, str], dict[str, Floats]], weeks: Floats
) -> Floats:
    """[group, cohort, age, quantity]"""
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
