"""The manual's formulas for one draw, written again so that a fault in the engine shows.

Of the engine, only the plain containers `Draw` and `Options` are used here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.draw import Draw, Options
from gravida.spec.scenarios import Coverage, Scenario
from gravida.validation.birth_sizes import BirthSizes, birth_sizes
from gravida.validation.gamma import gamma_below

YEARS_PER_WEEK = 7 / 365.25
AGES = np.arange(10, 60, 5)
COMPONENT_SHARES = np.array([0.4, 0.6])  # gamma, mirrored Gumbel
ANEMIA_WEIGHTS = np.array([0, 0.004, 0.052, 0.149])
LOSSES = np.array([1, 0.9, 0.833])
IS_LOW_BMI = np.array([True, False, True, False])  # by bmi_anemia
LAST_WEEK = 47


def over(top: Floats, bottom: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.inf)


@dataclass(frozen=True)
class Formulas:
    draw: Draw
    options: Options

    @cached_property
    def event_rates(self) -> Floats:
        """[age, (births, partial term)], per woman-year."""
        d = self.draw
        partial = d.incidence["abortion_miscarriage"] + d.incidence["ectopic"]
        return np.stack([d.fertility_rate * (1 + d.stillbirth_ratio), partial], axis=1)

    @cached_property
    def cohort(self) -> Floats:
        """[starting age, (births, partial term)]: shares of all women."""
        start, end = self.options.age_range
        women = self.draw.population * ((start <= AGES) & (end > AGES))
        pregnancies = women[:, None] * self.event_rates
        shares: Floats = pregnancies / pregnancies.sum()
        return shares

    @cached_property
    def births_by_age(self) -> Floats:
        return over(self.cohort[:, 0], self.cohort[:, 0].sum())

    def hemoglobin_below(self, levels: Floats) -> Floats:
        """[component, age, level]"""
        mean, sd = self.draw.hemoglobin_mean[:, None], self.draw.hemoglobin_sd[:, None]
        gamma = gamma_below((mean / sd) ** 2, mean / sd**2, levels)
        z = (levels - mean) * (np.pi / (sd * np.sqrt(6))) - 0.5772156649
        return np.array([gamma, -np.expm1(-np.exp(z.clip(-np.inf, 50)))])

    @cached_property
    def bmi_anemia(self) -> Floats:
        """[age, bmi_anemia]: shares of the age group."""
        anemic = COMPONENT_SHARES @ self.hemoglobin_below(np.array([100.0]))[..., 0]
        if_anemic, if_not = self.draw.low_bmi_if_anemic, self.draw.low_bmi_if_not_anemic
        low = [anemic * if_anemic, (1 - anemic) * if_not]
        return np.stack([low[0], anemic - low[0], low[1], 1 - anemic - low[1]], axis=1)

    def products_by_scenario(self, scenarios: Sequence[Scenario]) -> Floats:
        """[scenario, (low BMI, normal BMI), product]: shares of the BMI group."""

        def shares(c: Coverage) -> list[float]:
            ifa = max(self.draw.ifa_coverage - c.mms - c.bep, 0) if c.ifa == "baseline" else c.ifa
            return [max(1 - ifa - c.mms - c.bep, 0), ifa, c.mms, c.bep]

        return np.array([[shares(each.low_bmi), shares(each.normal_bmi)] for each in scenarios])

    @cached_property
    def stillbirth(self) -> Floats:
        """By product, among births."""
        d = self.draw
        risks = np.array([1, 1, d.mms_stillbirth_rr, d.bep_stillbirth_rr])
        chances: Floats = risks * d.stillbirth_ratio / (1 + d.stillbirth_ratio)
        return chances.clip(max=1)

    @cached_property
    def sizes(self) -> BirthSizes:
        return birth_sizes(self.draw.lbwsg, self.options)

    @cached_property
    def kinds_of_birth(self) -> Floats:
        """[outcome without supplements (live, still), sex]: shares of births."""
        still, male = self.stillbirth[0], self.draw.male_share
        return np.outer([1 - still, still], [1 - male, male])

    def sampled_below(self, measure: str, limits: Floats) -> Floats:
        """The share of births whose unshifted "weeks" or "grams" are under each limit."""
        under = np.einsum("os,osc->c", self.kinds_of_birth, self.sizes.under_cuts[measure])
        share: Floats = np.interp(limits, self.sizes.cuts[measure], under)
        return share

    @cached_property
    def birth_week(self) -> Floats:
        """[(births, partial term), n]: the distribution of gestation rounded up."""
        weeks = np.arange(-1.0, LAST_WEEK)
        return np.diff([self.sampled_below("weeks", weeks), ((weeks - 6) / 18).clip(0, 1)])

    @cached_property
    def hemoglobin_shifts(self) -> Floats:
        """Untreated and treated."""
        coverage = self.draw.ifa_coverage
        return np.multiply([-coverage, 1 - coverage], self.draw.ifa_hemoglobin_shift)

    @cached_property
    def weight_shifts(self) -> Floats:
        """[bmi_anemia, product], in grams."""
        d = self.draw
        if not self.options.birth_effects:
            return np.zeros((4, 4))
        gaps = np.array(
            [
                *(d.birth_weight_gap_low_bmi_anemic, d.birth_weight_gap_normal_bmi_anemic),
                *(d.birth_weight_gap_low_bmi_non_anemic, 0),
            ]
        )
        untreated = (
            gaps
            - self.births_by_age @ self.bmi_anemia @ gaps
            - d.ifa_coverage * d.ifa_birth_weight_shift
        )
        ifa = untreated + d.ifa_birth_weight_shift
        mms = ifa + d.mms_birth_weight_shift
        bep = np.where(
            IS_LOW_BMI, d.bep_birth_weight_shift_low_bmi, d.bep_birth_weight_shift_normal_bmi
        )
        return np.stack([untreated, ifa, mms, mms + bep], axis=1)

    @cached_property
    def gestation_shifts(self) -> tuple[Floats, Floats, Floats]:
        """By product: the sampled weeks at which the shift changes, and the shift either side."""
        d, on = self.draw, self.options.birth_effects
        ifa = (np.array([0, 1, 1, 1]) - d.ifa_coverage) * d.ifa_gestation_shift * on
        mms = np.array([0, 0, 1, 1]) * on
        early, late = d.mms_gestation_shift_early, d.mms_gestation_shift_late
        return 32 - (late - early) - ifa, ifa + mms * early, ifa + mms * late

    def born_before(self, weeks: float) -> Floats:
        """By product: the share of births, live or still, whose shifted gestation is shorter."""
        turn, early, late = self.gestation_shifts
        limits = np.array([np.minimum(turn, weeks - early), turn, np.maximum(turn, weeks - late)])
        early_and_under, is_early, up_to_late = self.sampled_below("weeks", limits)
        share: Floats = early_and_under + up_to_late - is_early
        return share

    @cached_property
    def other_causes_weight(self) -> Floats:
        """By age."""
        if not self.options.background_morbidity:
            return np.zeros(len(AGES))
        y = self.draw.yld_rate
        return np.clip(
            y["all_causes"] - y["anemia"] - y["maternal_disorders"] + y["hemorrhage_anemia"], 0, 1
        )
