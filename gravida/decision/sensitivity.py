"""Whether the best buy survives the doubts that are not in the intervals."""

from dataclasses import dataclass, replace

import numpy as np

from gravida.decision.appraisal import Appraisal
from gravida.decision.arms import Counting
from gravida.decision.scenarios import Comparison
from gravida.decision.views import View

NEWBORN_EFFECT_IN_TRIALS = 0.4  # of the model's: MMS has a relative risk of 0.97, not 0.92
IFA_WITH_THE_VISIT = 20.0  # US$ a course
USUAL_DISCOUNT_RATE = 0.03

MAIN = "main"


@dataclass(frozen=True)
class Assumption:
    """The best buy, under one changed assumption."""

    case: str
    best_buy: str
    icer: float  # NaN if it is the cheapest on the frontier
    compared_with: str | None
    cost: float
    dalys_averted: float
    next_dearer: str | None  # on the frontier
    next_icer: float


def sensitivity(main: Appraisal, view: View) -> list[Assumption]:
    """Finds the best buy in the main case, and then under each other assumption."""
    countings = _other_countings(main.counting, has_newborns="newborn_deaths" in main.arms.totals)
    dear_ifa = {"cost_ifa": np.full_like(main.ifa_coverage, IFA_WITH_THE_VISIT)}
    cases = {
        MAIN: main,
        **{name: replace(main, counting=other) for name, other in countings.items()},
        "ifa_at_20": replace(main, figures={**main.figures, **dear_ifa}),
    }
    return [_case(name, each.comparison(view)) for name, each in cases.items()]


def _other_countings(counting: Counting, has_newborns: bool) -> dict[str, Counting]:
    others = {}
    if counting.count_stillbirths:
        others["without_stillbirths"] = replace(counting, count_stillbirths=False)
    else:
        others["with_stillbirths"] = replace(counting, count_stillbirths=True)
    if has_newborns:
        as_in_trials = replace(counting, newborn_effect=NEWBORN_EFFECT_IN_TRIALS)
        others["newborn_effects_as_in_trials"] = as_in_trials
        others["no_newborn_effects"] = replace(counting, newborn_effect=0)
    if counting.discount_rate:
        others["undiscounted"] = replace(counting, discount_rate=0)
    else:
        others["discounted"] = replace(counting, discount_rate=USUAL_DISCOUNT_RATE)
    return others


def _case(name: str, comparison: Comparison) -> Assumption:
    best, dearer = comparison.best, comparison.next_dearer
    return Assumption(
        name,
        comparison.names[best],
        float(comparison.frontier.icer[best]),
        comparison.compared_with(best),
        float(comparison.cost[:, best].mean()),
        float(comparison.dalys[:, best].mean()),
        next_dearer=None if dearer is None else comparison.names[dearer],
        next_icer=np.nan if dearer is None else float(comparison.frontier.icer[dearer]),
    )
