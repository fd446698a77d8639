"""A location's arms, as a year's cost and the harm averted in the whole country."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, ratio
from engine.strata import UNCOVERED
from gravida.decision import amounts
from gravida.decision.amounts import Amounts
from gravida.decision.prices import Prices
from gravida.economics.discounting import discounted
from gravida.economics.rounding import difference
from gravida.folder.folder import Folder
from gravida.folder.stored import arms_of

_BY_AGE = ("deaths", "ylls")
_ALL_AGES = ("pregnancies", "partial_term", "ylds", "stillbirths", "newborn_deaths")


@dataclass(frozen=True)
class Counting:
    """How deaths become DALYs."""

    discount_rate: float
    count_stillbirths: bool
    newborn_effect: float = 1  # as a share of the model's


@dataclass(frozen=True)
class Arms:
    """Each total is [draw, bmi, product]: the group's in a year, if all of it took the product."""

    totals: Mapping[str, Floats]
    by_age: Mapping[str, Floats]  # with a last axis of age groups
    years_at_birth: Floats  # [draw, 1, 1]

    @classmethod
    def read(cls, folder: Folder, location: str) -> "Arms":
        spec, stored = folder.spec, arms_of(folder, location)
        women = len(spec.seed_ids) * spec.population_size
        scale = _by_draw(folder.pregnancies_per_year(location) / women)
        return cls(
            {n: stored[n].sum(axis=3) * scale for n in (*_ALL_AGES, *_BY_AGE) if n in stored},
            {n: stored[n] * scale[..., None] for n in _BY_AGE},
            _by_draw(folder.years_at_birth(location)),
        )

    def cost(self, prices: Prices) -> Floats:
        steps = [0 * prices.cost_ifa, prices.cost_ifa, prices.cost_mms_extra, prices.cost_bep_extra]
        price = np.stack(steps, axis=1).cumsum(axis=1)[:, None, :]
        unused = _by_draw(1 - prices.partial_term_course_share) * self.totals["partial_term"]
        cost: Floats = price * (self.totals["pregnancies"] - unused)
        return cost

    def dalys(self, counting: Counting) -> Floats:
        deaths, ylls, rate = self.by_age["deaths"], self.by_age["ylls"], counting.discount_rate
        mothers = (deaths * discounted(ratio(ylls, deaths), rate)).sum(axis=3) + self.totals["ylds"]
        newborns = counting.newborn_effect * self.totals.get("newborn_deaths", 0)
        stillbirths = counting.count_stillbirths * self.totals["stillbirths"]
        dalys: Floats = mothers + (newborns + stillbirths) * discounted(self.years_at_birth, rate)
        return dalys

    def against_nothing(self, prices: Prices, counting: Counting) -> Amounts:
        """[draw, bmi, product]: what each product costs and averts, against taking none."""
        rate = counting.discount_rate
        harms = {
            amounts.DALYS: self.dalys(counting),
            amounts.WITH_STILLBIRTHS: self.dalys(Counting(rate, count_stillbirths=True)),
            amounts.WITHOUT_STILLBIRTHS: self.dalys(Counting(rate, count_stillbirths=False)),
            amounts.MATERNAL_DEATHS: self.totals["deaths"],
            amounts.NEWBORN_DEATHS: self.totals.get("newborn_deaths"),
            amounts.STILLBIRTHS: self.totals["stillbirths"],
        }
        gains = {name: averted(harm) for name, harm in harms.items() if harm is not None}
        return {amounts.COST: self.cost(prices), **gains}


def averted(harm: Floats) -> Floats:
    """[draw, bmi, product], against taking none."""
    return difference(harm[..., [UNCOVERED]], harm)


def _by_draw(values: Floats) -> Floats:
    return values[:, None, None]
