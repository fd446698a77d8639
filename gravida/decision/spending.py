"""Spending a budget: each location's steps, and the one plan over all of them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.strata import BEP, BMI_GROUPS, IFA, MMS, PRODUCTS, UNCOVERED
from gravida.decision.amounts import COST, DALYS, Amounts
from gravida.economics import budget as arithmetic
from gravida.economics.rounding import RELATIVE_TOLERANCE

ON_IFA, NOT_YET_REACHED = "on_ifa", "not_yet_reached"


@dataclass(frozen=True)
class Upgrade:
    """A step of the league table: moving some of a BMI group's women to a dearer product."""

    location: str
    bmi: str
    women: str  # where they are today
    from_product: str
    to_product: str
    share_of_group: float
    icer: float
    above_threshold: bool
    amounts: Amounts  # by draw


@dataclass(frozen=True)
class Reach:
    """Whom a programme can reach: shares of all pregnant women, by draw."""

    ifa_coverage: Floats
    antenatal_care_coverage: Floats

    @property
    def most(self) -> Floats:
        """The share that a programme can reach. A woman who takes IFA has been reached."""
        return np.maximum(self.antenatal_care_coverage, self.ifa_coverage)

    def groups(self) -> list[tuple[str, int, Floats]]:
        """Lists the women who can be reached: their name, their product today and their share."""
        could_be_reached = self.most - self.ifa_coverage
        return [(ON_IFA, IFA, self.ifa_coverage), (NOT_YET_REACHED, UNCOVERED, could_be_reached)]


def dearest_offered(bmi: str, bep_for: str) -> int:
    """Gives the best product that a plan may give a BMI group."""
    return BEP if bep_for == "all" or bmi == "low" else MMS


def steps_of(
    location: str, arms: Amounts, reach: Reach, threshold: float, bep_for: str
) -> Iterator[Upgrade]:
    """Yields the useful steps of each group of women. `arms` are [draw, bmi, product]."""
    for group, bmi in enumerate(BMI_GROUPS):
        dearest = dearest_offered(bmi, bep_for)
        for women, today, share in reach.groups():
            offered = slice(today, dearest + 1)
            totals = {name: share[:, None] * each[:, group, offered] for name, each in arms.items()}
            for step in arithmetic.steps(totals[COST].mean(axis=0), totals[DALYS].mean(axis=0)):
                yield Upgrade(
                    location,
                    bmi,
                    women,
                    from_product=PRODUCTS[offered][step.start],
                    to_product=PRODUCTS[offered][step.end],
                    share_of_group=float(share.mean()),
                    icer=step.icer,
                    above_threshold=step.icer > threshold * (1 + RELATIVE_TOLERANCE),
                    amounts={n: v[:, step.end] - v[:, step.start] for n, v in totals.items()},
                )


@dataclass(frozen=True)
class Spending:
    steps: list[Upgrade]  # cheapest DALYs first
    amounts: Amounts  # [draw, step], if bought in full
    bought: Floats  # by step

    @classmethod
    def of(
        cls, steps: Sequence[Upgrade], budget: float | None, names: Sequence[str], draws: int
    ) -> "Spending":
        """Ranks the steps and buys down the list. `names` are those of the steps' amounts."""
        ranked = [steps[i] for i in arithmetic.cheapest_first(np.array([s.icer for s in steps]))]
        amounts = {
            name: np.array([step.amounts[name] for step in ranked]).reshape(-1, draws).T
            for name in names
        }
        if budget is None:
            bought = np.array([not step.above_threshold for step in ranked], dtype=float)
        else:
            bought = arithmetic.shares_bought(amounts[COST].mean(axis=0), budget)
        return cls(ranked, amounts, bought)

    def totals(self, keys: Sequence[Hashable], key: Callable[[Upgrade], Hashable]) -> Amounts:
        """Adds up the steps that are bought for each of `keys`, as [draw, key]."""
        position = {each: i for i, each in enumerate(keys)}
        columns = np.array([position[key(step)] for step in self.steps], dtype=np.intp)
        totals = {}
        for name, values in self.amounts.items():
            totals[name] = np.zeros((len(values), len(keys)))
            np.add.at(totals[name].T, columns, (values * self.bought).T)
        return totals
