"""How the mother's BMI, anemia and supplement shift birth weight and gestation."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Codes, Flags, Floats, Indices, Singles
from engine.cohort import BMI_ANEMIA_LIMIT
from engine.draw import Draw, Options
from engine.hemoglobin import share_below
from engine.lookup import pick
from engine.strata import BEP, BMI_ANEMIA, HAS_LOW_BMI, IFA, MMS, PRODUCTS

PRETERM_WEEKS = 37
VERY_PRETERM_WEEKS = 32
LOW_BIRTH_WEIGHT_GRAMS = 2500
MIN_GRAMS = 100


@dataclass(frozen=True)
class BirthEffects:
    grams: Singles  # [product, bmi_anemia]
    min_grams: float
    ifa_weeks: Singles  # by product
    mms_weeks: Singles  # [product, is early]
    early_below: float  # weeks

    def birth_weight(
        self, sampled: Singles, product: Indices | int, bmi_anemia: Indices | Codes
    ) -> Singles:
        shift = pick(self.grams, product * len(BMI_ANEMIA) + bmi_anemia)
        return (sampled + shift).clip(self.min_grams, np.inf)

    def gestation(self, sampled: Singles, product: Indices | int) -> Singles:
        weeks: Singles = sampled + self.ifa_weeks.take(product)
        late, early = self.mms_weeks[:, 0].take(product), self.mms_weeks[:, 1].take(product)
        shift: Singles = (weeks < self.early_below).astype(np.float32) * (early - late) + late
        return weeks + shift

    @property
    def least_weeks(self) -> float:
        """No shift is lower, even once it is rounded."""
        return float(self.ifa_weeks.min() + self.mms_weeks.min()) - 0.01

    @property
    def least_grams(self) -> float:
        return float(self.grams.min()) - 1

    def may_be_small(self, gestation: Singles, weight: Singles) -> Flags:
        """True wherever some product would make the birth preterm or of low weight."""
        is_short = gestation < PRETERM_WEEKS - self.least_weeks
        return is_short | (weight < LOW_BIRTH_WEIGHT_GRAMS - self.least_grams)


def birth_effects(draw: Draw, options: Options, bmi_anemia: Floats) -> BirthEffects:
    """`bmi_anemia` is each group's share of the births."""
    product = np.arange(len(PRODUCTS))
    over_baseline = (product >= IFA) - draw.ifa_coverage
    has_mms, has_bep = product >= MMS, product == BEP
    gaps = np.array(
        [
            draw.birth_weight_gap_low_bmi_anemic,
            draw.birth_weight_gap_normal_bmi_anemic,
            draw.birth_weight_gap_low_bmi_non_anemic,
            0,
        ]
    )
    bep = np.where(
        HAS_LOW_BMI, draw.bep_birth_weight_shift_low_bmi, draw.bep_birth_weight_shift_normal_bmi
    )
    micronutrients = (
        over_baseline * draw.ifa_birth_weight_shift + has_mms * draw.mms_birth_weight_shift
    )
    mean_gap = gaps @ bmi_anemia
    grams = gaps - mean_gap + micronutrients[:, None] + np.outer(has_bep, bep)

    on = options.birth_effects
    early, late = draw.mms_gestation_shift_early, draw.mms_gestation_shift_late
    return BirthEffects(
        grams=(on * grams).astype(np.float32),
        min_grams=on * MIN_GRAMS,
        ifa_weeks=(on * over_baseline * draw.ifa_gestation_shift).astype(np.float32),
        mms_weeks=(on * np.outer(has_mms, [late, early])).astype(np.float32),
        early_below=VERY_PRETERM_WEEKS - (late - early),
    )


def bmi_anemia_shares_of_births(draw: Draw, options: Options) -> Floats:
    in_cohort = draw.pregnancies_per_year(options.age_range) > 0
    births = draw.population * draw.birth_rate * in_cohort
    anemic = share_below(draw, np.array([BMI_ANEMIA_LIMIT]))[:, 0]
    by_age = [
        anemic * draw.low_bmi_if_anemic,
        anemic * (1 - draw.low_bmi_if_anemic),
        (1 - anemic) * draw.low_bmi_if_not_anemic,
        (1 - anemic) * (1 - draw.low_bmi_if_not_anemic),
    ]
    shares: Floats = np.array(by_age) @ births / (births.sum() or 1)
    return shares
