"""Comparing a run's scenarios, each as its mix of arms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.scenarios import Coverage
from gravida.decision.amounts import COST, DALYS, Amounts
from gravida.economics.benefit import acceptability, best_buy, net_benefit
from gravida.economics.frontier import Frontier, frontier
from gravida.economics.rounding import difference
from gravida.folder.folder import Folder

# Round numbers at even steps on a log scale, from US$1 to US$1,000,000 a DALY.
_DECADE = np.array([100, 125, 160, 200, 250, 320, 400, 500, 630, 800])
THRESHOLDS = np.concatenate([[0], *(_DECADE * 10**power / 100 for power in range(6)), [1e6]])


@dataclass(frozen=True)
class Mix:
    shares: Floats  # [draw, scenario, bmi, product]
    reference: int

    @classmethod
    def of(cls, folder: Folder, ifa_coverage: Floats) -> "Mix":
        shares = [
            [_shares(scenario.normal_bmi, ifa_coverage), _shares(scenario.low_bmi, ifa_coverage)]
            for scenario in folder.scenarios.values()
        ]
        reference = folder.spec.scenario_names.index(folder.spec.reference)
        return cls(np.moveaxis(np.array(shares), -1, 0), reference)

    def total(self, arms: Floats) -> Floats:
        """[draw, bmi, product] to [draw, scenario], measured from the reference scenario."""
        totals = (self.shares * arms[:, None]).sum(axis=(2, 3))
        return difference(totals, totals[:, [self.reference]])


def _shares(coverage: Coverage, baseline: Floats) -> list[Floats]:
    """By product and draw."""
    mms, bep = np.full_like(baseline, coverage.mms), np.full_like(baseline, coverage.bep)
    if coverage.ifa == "baseline":
        ifa = (baseline - mms - bep).clip(0)
    else:
        ifa = np.full_like(baseline, coverage.ifa)
    return [1 - ifa - mms - bep, ifa, mms, bep]


@dataclass(frozen=True)
class Comparison:
    names: list[str]
    amounts: Amounts  # [draw, scenario]
    threshold: float

    @property
    def cost(self) -> Floats:
        return self.amounts[COST]

    @property
    def dalys(self) -> Floats:
        return self.amounts[DALYS]

    @property
    def net_benefit(self) -> Floats:
        return net_benefit(self.cost, self.dalys, self.threshold)

    @cached_property
    def frontier(self) -> Frontier:
        return frontier(self.cost.mean(axis=0), self.dalys.mean(axis=0))

    @cached_property
    def best(self) -> int:
        return best_buy(self.cost, self.dalys, self.threshold)

    @property
    def thresholds(self) -> Floats:
        return np.union1d(THRESHOLDS, [self.threshold])

    @cached_property
    def acceptability(self) -> Floats:
        """[threshold, scenario]"""
        return acceptability(self.cost, self.dalys, self.thresholds)

    @property
    def probability_best(self) -> Floats:
        """By scenario, at the location's threshold."""
        shares: Floats = self.acceptability[self.thresholds.searchsorted(self.threshold)]
        return shares

    @property
    def next_dearer(self) -> int | None:
        """The scenario that a higher threshold would choose."""
        beyond = [each for each in self.frontier.hull if self.frontier.icer[each] > self.threshold]
        return next((each for each in beyond if each != self.best), None)

    def compared_with(self, scenario: int) -> str | None:
        """The scenario that its ICER is against."""
        previous = self.frontier.previous[scenario]
        return None if previous is None else self.names[previous]
