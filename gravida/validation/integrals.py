"""What one woman is expected to add to the tables that depend on hemoglobin, by integration.

Her own level is cut into narrow bins, with an edge wherever anything jumps, so each bin's share
is exact. Axes: b, the basis (nobody treated; low BMI treated; normal BMI treated), of which every
scenario is a linear mix; o, whether she has reached the next age group; a, her age group now;
p, (birth, partial term); v, the IFA shift in force (none yet, untreated, treated); k, the bin.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Indices
from gravida.spec.scenarios import Scenario
from gravida.validation import formulas as manual
from gravida.validation.cause_formulas import CauseFormula, cause_formulas
from gravida.validation.formulas import AGES, COMPONENT_SHARES, LOSSES, Formulas

BIN_WIDTH = 0.5  # g/L
# The error of taking risk at the middle of a bin is about a third of this (see its test).
RELATIVE_ACCURACY = 1e-4

_LIMITS = np.array([[115, 110, 80]] + [[110, 100, 70]] * (len(AGES) - 1))
_WEEK = np.arange(manual.LAST_WEEK + 7)
_SINCE_BIRTH = _WEEK - np.arange(manual.LAST_WEEK)[:, None]  # [n, week]
_IN_STATE = np.array(
    [_SINCE_BIRTH < 0, _SINCE_BIRTH == 0, (_SINCE_BIRTH > 0) & (_SINCE_BIRTH <= 6)]
)


@dataclass(frozen=True)
class Moments:
    """Per woman of the cohort, as [scenario, stratum]."""

    mean: Floats
    mean_square: Floats
    ceiling: Floats
    slack: Floats


class Integrals:
    def __init__(self, f: Formulas, scenarios: Sequence[Scenario]) -> None:
        self.f, self.causes = f, cause_formulas(f)
        low, normal = 1 - f.products_by_scenario(scenarios)[..., 0].T
        self._mix = np.stack([1 - low - normal, low, normal], axis=1)
        self._shifts = np.array([0, *f.hemoglobin_shifts])
        self._bin_hemoglobin()
        self._anemia_after = {loss: self._anemia(loss) for loss in LOSSES}
        self._at_birth_by_origin = self._women_in(state=1)
        self._at_birth = self._at_birth_by_origin.sum(axis=1)

        level = np.maximum(self._own + self._shifts[:, None], 6)  # [v, k]
        self._m, self._h = self._risks(level)
        self._expected = {c.name: self._expected_cases(c) for c in self.causes}  # [a, p, v, k]
        deaths = {c.name: self._expected[c.name] * _by_age(c.fatality) for c in self.causes}
        total = sum(deaths.values(), np.zeros(()))
        self._deaths = {name: each / np.maximum(total, 1) for name, each in deaths.items()}
        # Where the most cases she can have would make death more than certain, the chance of
        # death is no longer the sum of its causes'. Real inputs never get there.
        worst = sum(
            (np.ceil(self._expected[c.name]) if c.is_counted else self._expected[c.name])
            * _by_age(c.fatality)
            for c in self.causes
        )
        self._doubt = self._sum(total * (worst > 1))

    def _bin_hemoglobin(self) -> None:
        jumps = (np.array([70, 80, 100, 110, 115, 120])[:, None] - self._shifts)[..., None] / LOSSES
        regular = np.arange(6, 120 - self._shifts.min(), BIN_WIDTH)
        edges = np.unique(np.concatenate([regular, jumps.ravel(), 6 - self._shifts]).clip(6))
        self._own = np.concatenate([[6], (edges[:-1] + edges[1:]) / 2, [edges[-1] + 1]])
        below = np.pad(
            self.f.hemoglobin_below(edges), [(0, 0), (0, 0), (1, 1)], constant_values=(0, 1)
        )
        self._mass = np.einsum("c,cak->ak", COMPONENT_SHARES, np.diff(below))

        # BMI follows her starting level, in the age group that she started in.
        under_100, low = self.f.hemoglobin_below(np.array([100.0])), []
        for older in (0, 1):
            capped = np.minimum(below, np.roll(under_100, older, axis=1))
            anemic = np.einsum("c,cak->ak", COMPONENT_SHARES, np.diff(capped))
            if_anemic = np.roll(self.f.draw.low_bmi_if_anemic, older)[:, None]
            if_not = np.roll(self.f.draw.low_bmi_if_not_anemic, older)[:, None]
            low.append(anemic * if_anemic + (self._mass - anemic) * if_not)
        treated = np.array([np.zeros_like(low), low, self._mass - low])  # [b, o, a, k]
        everyone = np.broadcast_to(self._mass, treated.shape)
        self._women = np.stack([everyone, everyone - treated, treated], axis=3)  # [b, o, a, v, k]

    def _women_in(self, state: int) -> Floats:
        """[b, o, a, p, v, k]: the weeks that the average woman spends there in this state."""
        older = _WEEK * manual.YEARS_PER_WEEK / 5 * self.f.options.aging
        in_state = self.f.birth_week @ _IN_STATE[state]  # [p, week]
        shifted = np.array([_WEEK < 8, _WEEK >= 8, _WEEK >= 8])
        weeks = np.einsum("pw,ow,vw->opv", in_state, [1 - older, older], shifted)
        started = np.stack([self.f.cohort, np.roll(self.f.cohort, 1, axis=0)])
        share = started[..., None] * weeks[:, None]
        women: Floats = self._women[:, :, :, None] * share[..., None]
        return women

    def _risks(self, level: Floats) -> tuple[Floats, Floats]:
        """m and h, each [a, v, k]."""
        d, capped = self.f.draw, self.f.options.cap_cases
        in_force = np.array([1, 0, 0] if capped else [0, 1 - d.ifa_coverage, d.ifa_coverage])

        def against_average(rr: Floats, paf: Floats | None) -> Floats:
            average = np.einsum("avk,ak,v->a", rr, self._mass, in_force)
            scale: Floats = 1 / average
            if capped and paf is not None:
                scale = np.where(np.isnan(paf), scale, 1 - paf)
            return rr * scale[:, None, None]

        steps = np.maximum(120 - level, 0) / 10
        rr = np.exp(np.log(d.hemoglobin_rr_maternal_disorders)[:, None, None] * steps)
        severe = np.where(level <= 70, d.severe_anemia_rr_hemorrhage[:, None, None], 1)
        return (
            against_average(rr, d.hemoglobin_paf_maternal_disorders),
            against_average(severe, d.severe_anemia_paf_hemorrhage),
        )

    def _expected_cases(self, cause: CauseFormula) -> Floats:
        by_severity = cause.name == "maternal_hemorrhage" and self.f.options.causes == "composite"
        cases: Floats = (
            cause.cases[:, :, None, None] * (self._h if by_severity else self._m)[:, None]
        )
        return cases.clip(max=1 if self.f.options.cap_cases and cause.is_counted else np.inf)

    def _sum(self, values: Floats) -> Floats:
        """[a, p, v, k] to [scenario, a]."""
        mixed: Floats = self._mix @ np.einsum("bapvk,apvk->ba", self._at_birth, values)
        return mixed

    def _anemia(self, loss: float) -> Indices:
        """[a, v, k]"""
        level = self._own * loss + self._shifts[:, None]
        young, adult = ((level[..., None] < limits).sum(axis=-1) for limits in _LIMITS[:2])
        return np.array([young] + [adult] * (len(AGES) - 1))

    def _by_anemia(self, women: Floats, values: Floats | float, loss: float = 1) -> Floats:
        """[b, a, p, v, k] to [scenario, anemia]."""
        anemia, weighted = self._anemia_after[loss].ravel(), (women * values).sum(axis=2)
        by_basis = np.array([np.bincount(anemia, each.ravel(), 4) for each in weighted], float)
        mixed: Floats = self._mix @ by_basis
        return mixed

    def _cases_and_square(self, cause: CauseFormula) -> tuple[Floats, Floats]:
        cases = self._expected[cause.name]
        if not cause.is_counted:
            return cases, cases**2
        fraction = cases - np.floor(cases)
        return cases, cases**2 + fraction * (1 - fraction)

    def cases(self, cause: CauseFormula) -> dict[str, Moments]:
        """By "age_group", and by "anemia" at birth."""
        cases, squares = self._cases_and_square(cause)
        if not cause.is_counted:
            cases = squares = np.broadcast_to(cause.cases[:, :, None, None], cases.shape)
        ceiling = np.ceil(cases.max(axis=(1, 2, 3)))
        by_anemia = [self._by_anemia(self._at_birth, each) for each in (cases, squares)]
        return {
            "age_group": _moments(self._sum(cases), self._sum(squares), ceiling),
            "anemia": _moments(by_anemia[0], by_anemia[1], ceiling.max()),
        }

    def deaths(self, cause: CauseFormula) -> dict[str, Moments]:
        """By age: "deaths" and "ylls", and the same with "expected_" before them."""
        chance = self._deaths[cause.name]
        mean, square, top = self._sum(chance), self._sum(chance**2), chance.max(axis=(1, 2, 3))
        by_origin = np.einsum("boapvk,apvk->boap", self._at_birth_by_origin, chance)
        years = self._mix @ np.einsum("boap,oap->ba", by_origin, self._life_expectancy())
        table = self.f.draw.life_table
        most = np.interp(AGES[:, None] + np.linspace(0, 5, 6), table.ages, table.years_left).max(
            axis=1
        )
        return {
            "deaths": _moments(mean, mean, 1, self._doubt),
            "expected_deaths": _moments(mean, square, top),
            "ylls": _moments(years, mean * most**2, most, self._doubt * most),
            "expected_ylls": _moments(years, square * most**2, top * most),
        }

    def _life_expectancy(self) -> Floats:
        """[o, a, p]: its mean in week n. Those who have just reached a group are at its start."""
        table = self.f.draw.life_table
        ages = np.linspace(10, 60, 1001)
        left = np.interp(ages, table.ages, table.years_left)
        area = np.concatenate([[0], np.cumsum((left[1:] + left[:-1]) / 2 * np.diff(ages))])
        aged = np.arange(manual.LAST_WEEK) * manual.YEARS_PER_WEEK * self.f.options.aging
        start, split, end = (
            np.interp(AGES[:, None] + x, ages, area) for x in (0 * aged, aged, 5 + 0 * aged)
        )
        years = np.einsum("oan,pn->oap", [end - split, split - start], self.f.birth_week)
        spans = np.einsum("on,pn->op", [5 - aged, aged], self.f.birth_week)
        return manual.over(years, spans[:, None])

    def input_deaths(self, cause: CauseFormula) -> tuple[Floats, Floats]:
        """By age: the deaths that the input rates give, and how far a baseline may be from them.

        It may be, a little, because a pregnancy that ends before week 8 gets no IFA shift.
        """
        by_kind = self.f.cohort * cause.cases * cause.fatality[:, None]
        unshifted = np.einsum("ak,ak->a", self._m[:, 0], self._mass)
        early = by_kind @ self.f.birth_week[:, :8].sum(axis=1) * np.abs(unshifted - 1)
        deaths = by_kind.sum(axis=1)
        return deaths, early + RELATIVE_ACCURACY * deaths + self._doubt.max(axis=0)

    def ylds(self, cause: CauseFormula) -> Moments:
        cases, squares = self._cases_and_square(cause)
        most = cases.max(axis=(1, 2, 3))
        if cause.name == "maternal_disorders":
            cases = cases - self._deaths[cause.name]
        y, ceiling = cause.ylds, np.ceil(most) if cause.is_counted else most
        return _moments(
            self._sum(cases) * y, self._sum(squares) * y**2, ceiling * y, self._doubt * y
        )

    def weeks_by_anemia(self) -> Moments:
        """By state and anemia."""
        dies = sum(self._deaths.values(), np.zeros(()))
        bleeds, bleeds_to_death = (
            self._expected["maternal_hemorrhage"].clip(max=1),
            self._deaths["maternal_hemorrhage"],
        )
        bled = (bleeds - bleeds_to_death - bleeds * (dies - bleeds_to_death)).clip(0)
        moderate = self.f.draw.moderate_hemorrhage_share
        survivors = [(1 - dies - bled).clip(0), bled * moderate, bled * (1 - moderate)]

        weeks = [self._by_anemia(self._women_in(state=0).sum(axis=1), 1.0)]
        for women in (self._at_birth, self._women_in(state=2).sum(axis=1)):
            pairs = zip(survivors, LOSSES, strict=True)
            weeks.append(
                sum((self._by_anemia(women, share, loss) for share, loss in pairs), np.zeros(()))
            )
        longest = max(np.ceil(self.f.draw.lbwsg.weeks.max()), 24)
        mean, ceiling = np.hstack(weeks), np.repeat([longest, 1, 6], 4)
        doubt = self._doubt.sum(axis=1, keepdims=True) * np.repeat([0, 1, 6], 4)
        return _moments(mean, mean * ceiling, ceiling, doubt)


def _by_age(values: Floats) -> Floats:
    return values[:, None, None, None]


def _moments(
    mean: Floats, square: Floats, ceiling: Floats | float, doubt: Floats | float = 0
) -> Moments:
    mean = mean.clip(0)  # mixing the basis can leave a rounding error under 0
    ceilings = np.broadcast_to(ceiling, mean.shape)
    return Moments(mean, square.clip(0), ceilings, RELATIVE_ACCURACY * mean + doubt)
