"""What one woman is expected to add to the tables that depend on hemoglobin, by integration.

Arrays of values are [a, v, p, k], as in `hemoglobin_bins`. Where the causes do not tell births
from partial terms, p has one entry for both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats
from gravida.spec.scenarios import Scenario
from gravida.validation import formulas as manual
from gravida.validation.cause_formulas import CauseFormula, cause_formulas
from gravida.validation.formulas import AGES, LOSSES, Formulas
from gravida.validation.hemoglobin_bins import AT_BIRTH, POSTPARTUM, PREGNANT, Bins

# The error of taking risk at the middle of a bin is about a third of this (see its test).
RELATIVE_ACCURACY = 1e-4


@dataclass(frozen=True)
class Moments:
    """Per woman of the cohort, as [scenario, stratum]."""

    mean: Floats
    mean_square: Floats
    ceiling: Floats
    slack: Floats


class _Cause:
    """One cause's values, and the sums of them that several targets need, as [s, a, n]."""

    def __init__(self, cause: CauseFormula, risk: Floats, bins: Bins, is_capped: bool) -> None:
        by_kind = cause.cases if np.diff(cause.cases).any() else cause.cases[:, :1]
        self.average = by_kind[:, None, :, None]
        self.cases = self.average * risk[:, :, None]  # L
        if is_capped and cause.is_counted:
            self.cases = np.minimum(self.cases, 1)
        self.most = self.cases.max(axis=(1, 2, 3))
        self.deaths = self.cases * _by_age(cause.fatality)

        squares = self.cases**2
        if cause.is_counted:
            fraction = self.cases - np.floor(self.cases)
            squares += fraction - fraction**2
        self.mean, self.mean_square = bins.at_birth(self.cases), bins.at_birth(squares)


class Integrals:
    def __init__(self, f: Formulas, scenarios: Sequence[Scenario]) -> None:
        self.f, self.causes, self.products = f, cause_formulas(f), f.products_by_scenario(scenarios)
        self._bins = Bins(f, self.products)
        self._m, h = self._risks()
        self._of = {
            cause.name: _Cause(
                cause,
                h
                if (cause.name, f.options.causes) == ("maternal_hemorrhage", "composite")
                else self._m,
                self._bins,
                f.options.cap_cases,
            )
            for cause in self.causes
        }
        first, *others = (each.deaths for each in self._of.values())
        self._dies = sum(others, first)
        self._doubt = np.zeros((len(scenarios), len(AGES)))
        worst = [np.ceil(self._of[cause.name].most) * cause.fatality for cause in self.causes]
        if np.sum(worst, axis=0).max() > 1:
            self._allow_for_certain_death()

    def _allow_for_certain_death(self) -> None:
        """Where the most cases she can have would make death more than certain, the chance of
        death is no longer the sum of its causes'. Real inputs never get there."""
        worst = sum(
            (np.ceil(self._of[c.name].cases) if c.is_counted else self._of[c.name].cases)
            * _by_age(c.fatality)
            for c in self.causes
        )
        self._doubt = self._bins.at_birth(self._dies * (worst > 1)).sum(axis=2)
        for each in self._of.values():
            each.deaths = each.deaths / np.maximum(self._dies, 1)
        self._dies = np.minimum(self._dies, 1)

    def _risks(self) -> tuple[Floats, Floats]:
        """m and h, each [a, v, k]."""
        d, capped, level = self.f.draw, self.f.options.cap_cases, self._bins.level
        in_force = np.array([1, 0, 0] if capped else [0, 1 - d.ifa_coverage, d.ifa_coverage])

        def against_average(rr: Floats, paf: Floats | None) -> Floats:
            scale: Floats = 1 / ((rr @ self._bins.mass[..., None])[..., 0] @ in_force)
            if capped and paf is not None:
                scale = np.where(np.isnan(paf), scale, 1 - paf)
            return rr * scale[:, None, None]

        steps = np.maximum(120 - level, 0) / 10
        rr = np.exp(np.log(d.hemoglobin_rr_maternal_disorders)[:, None, None] * steps)
        severe = 1 + (level <= 70) * (d.severe_anemia_rr_hemorrhage[:, None, None] - 1)
        return (
            against_average(rr, d.hemoglobin_paf_maternal_disorders),
            against_average(severe, d.severe_anemia_paf_hemorrhage),
        )

    def cases(self, cause: CauseFormula) -> dict[str, Moments]:
        """By "age_group", and by "anemia" at birth."""
        of = self._of[cause.name]
        mean, square, ceiling = of.mean, of.mean_square, np.ceil(of.most)
        if not cause.is_counted:
            mean = square = self._bins.at_birth(np.broadcast_to(of.average, of.cases.shape))
            ceiling = np.ceil(cause.cases.max(axis=1))
        return {
            "age_group": _moments(mean.sum(axis=2), square.sum(axis=2), ceiling),
            "anemia": _moments(mean.sum(axis=1), square.sum(axis=1), ceiling.max()),
        }

    def deaths(self, cause: CauseFormula) -> dict[str, Moments]:
        """By age: "deaths", "ylls", the same with "expected_" before them, and "ylds"."""
        bins, chance = self._bins, self._of[cause.name].deaths
        integral, weeks = bins.integrate(chance), bins.weeks[AT_BIRTH]
        years_left, most = self._life_expectancy()
        mean = bins.total(integral, weeks).sum(axis=2)
        years = bins.total(integral, weeks * years_left[:, None, None, ..., None]).sum(axis=2)
        square, top = bins.at_birth(chance**2).sum(axis=2), chance.max(axis=(1, 2, 3))
        return {
            "deaths": _moments(mean, mean, 1, self._doubt),
            "expected_deaths": _moments(mean, square, top),
            "ylls": _moments(years, mean * most**2, most, self._doubt * most),
            "expected_ylls": _moments(years, square * most**2, top * most),
            "ylds": self._ylds(cause, mean),
        }

    def _life_expectancy(self) -> tuple[Floats, Floats]:
        """[a, p, o]: its mean in week n. And by age, the most that it can be."""
        table, aging = self.f.draw.life_table, self.f.options.aging
        areas, spans, most = _years_left(tuple(table.ages), tuple(table.years_left), aging)
        mean = manual.over(areas @ self.f.birth_week.T, (spans @ self.f.birth_week.T)[:, None])
        return np.moveaxis(mean, 0, -1)[..., : 1 + aging], most

    def input_deaths(self, cause: CauseFormula) -> tuple[Floats, Floats]:
        """By age: the deaths that the input rates give, and how far a baseline may be from them.

        It may be, a little, because a pregnancy that ends before week 8 gets no IFA shift.
        """
        by_kind = self.f.cohort * cause.cases * cause.fatality[:, None]
        unshifted = np.einsum("ak,ak->a", self._m[:, 0], self._bins.mass)
        early = by_kind @ self.f.birth_week[:, :8].sum(axis=1) * np.abs(unshifted - 1)
        deaths = by_kind.sum(axis=1)
        return deaths, early + RELATIVE_ACCURACY * deaths + self._doubt.max(axis=0)

    def _ylds(self, cause: CauseFormula, deaths: Floats) -> Moments:
        of, y = self._of[cause.name], cause.ylds
        cases = of.mean.sum(axis=2) - deaths * (cause.name == "maternal_disorders")
        ceiling = np.ceil(of.most) if cause.is_counted else of.most
        return _moments(cases * y, of.mean_square.sum(axis=2) * y**2, ceiling * y, self._doubt * y)

    def weeks_by_anemia(self) -> Moments:
        """By state and anemia."""
        bins, hemorrhage = self._bins, self._of["maternal_hemorrhage"]
        bleeds, dies = np.minimum(hemorrhage.cases, 1), self._dies
        bled = np.maximum(bleeds - hemorrhage.deaths - bleeds * (dies - hemorrhage.deaths), 0)
        moderate = self.f.draw.moderate_hemorrhage_share
        survivors = (
            bins.integrate(np.maximum(1 - dies - bled, 0))
            + bins.integrate(bled, LOSSES[1]) * moderate
            + bins.integrate(bled, LOSSES[2]) * (1 - moderate)
        )
        everyone = bins.integrate(np.ones_like(dies[:, :, :1]))
        states = [(everyone, PREGNANT), (survivors, AT_BIRTH), (survivors, POSTPARTUM)]
        mean = np.hstack([bins.total(who, bins.weeks[state]).sum(axis=1) for who, state in states])
        ceiling = np.repeat([max(np.ceil(self.f.draw.lbwsg.weeks.max()), 24), 1, 6], 4)
        doubt = self._doubt.sum(axis=1, keepdims=True) * np.repeat([0, 1, 6], 4)
        return _moments(mean, mean * ceiling, ceiling, doubt)


@lru_cache(maxsize=4)
def _years_left(
    table_ages: tuple[float, ...], table_years: tuple[float, ...], aging: bool
) -> tuple[Floats, Floats, Floats]:
    """Its integral [o, a, n] over the ages [o, n] that she can have in week n, and its most by age.

    Those who have just reached a group are at its start.
    """
    ages = np.linspace(10, 60, 1001)
    left = np.interp(ages, table_ages, table_years)
    area = np.concatenate([[0], np.cumsum((left[1:] + left[:-1]) / 2 * np.diff(ages))])
    aged = np.arange(manual.LAST_WEEK) * manual.YEARS_PER_WEEK * aging
    start, split, end = (
        np.interp(AGES[:, None] + x, ages, area) for x in (0 * aged, aged, 5 + 0 * aged)
    )
    most = np.interp(AGES[:, None] + np.linspace(0, 5, 6), table_ages, table_years).max(axis=1)
    return np.array([end - split, split - start]), np.array([5 - aged, aged]), most


def _by_age(values: Floats) -> Floats:
    return values[:, None, None, None]


def _moments(
    mean: Floats, square: Floats, ceiling: Floats | float, doubt: Floats | float = 0
) -> Moments:
    mean = np.maximum(mean, 0)  # the shares on each product can leave a rounding error under 0
    slack = RELATIVE_ACCURACY * mean + doubt
    return Moments(mean, np.maximum(square, 0), np.zeros(mean.shape) + ceiling, slack)
