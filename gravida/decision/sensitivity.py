"""Whether the best buy survives the doubts that are not in the intervals."""

from dataclasses import dataclass, replace

import numpy as np

from gravida.decision.amounts import COST, DALYS
from gravida.decision.arms import Arms, Counting, averted
from gravida.decision.prices import Prices
from gravida.decision.scenarios import Comparison, Mix

NEWBORN_EFFECT_IN_TRIALS = 0.4  # of the model's: MMS has a relative risk of 0.97, not 0.92
IFA_WITH_THE_VISIT = 20.0  # US$ a course
USUAL_DISCOUNT_RATE = 0.03

MAIN = "main"


@dataclass(frozen=True)
class Case:
    """The best buy, under one change."""

    case: str
    best_buy: str
    icer: float  # NaN if it is the cheapest on the frontier
    compared_with: str | None
    cost: float
    dalys_averted: float
    next_dearer: str | None  # on the frontier
    next_icer: float


def sensitivity(
    main: Comparison, arms: Arms, mix: Mix, prices: Prices, counting: Counting
) -> list[Case]:
    def with_amounts(name: str, cost: Prices, dalys: Counting) -> Case:
        amounts = {COST: mix.total(arms.cost(cost)), DALYS: mix.total(averted(arms.dalys(dalys)))}
        return _case(name, Comparison(main.names, amounts, main.threshold))

    countings = _other_countings(counting, has_newborns="newborn_deaths" in arms.totals)
    dear_ifa = replace(prices, cost_ifa=np.full_like(prices.cost_ifa, IFA_WITH_THE_VISIT))
    return [
        _case(MAIN, main),
        *(with_amounts(name, prices, other) for name, other in countings.items()),
        with_amounts("ifa_at_20", dear_ifa, counting),
    ]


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


def _case(name: str, comparison: Comparison) -> Case:
    best, dearer = comparison.best, comparison.next_dearer
    return Case(
        name,
        comparison.names[best],
        float(comparison.frontier.icer[best]),
        comparison.compared_with(best),
        float(comparison.cost[:, best].mean()),
        float(comparison.dalys[:, best].mean()),
        next_dearer=None if dearer is None else comparison.names[dearer],
        next_icer=np.nan if dearer is None else float(comparison.frontier.icer[dearer]),
    )
