"""Scenarios: who takes which product.

Women with the same BMI and anemia, fate and band of the supplement uniform are alike in every
scenario. The engine tallies by that *profile*, once, and a scenario only regroups the tallies.
So does an *arm*: the women of one BMI group, all on one product.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.arrays import Codes, Flags, Indices, Singles
from engine.groups import Groups
from engine.pregnancy import FATES
from engine.strata import BMI_ANEMIA, BMI_GROUPS, HAS_LOW_BMI, PARTIAL_TERM, PRODUCTS, UNCOVERED


@dataclass(frozen=True)
class Coverage:
    """The share on each product. `ifa="baseline"` fills up to baseline coverage."""

    ifa: float | Literal["baseline"] = 0
    mms: float = 0
    bep: float = 0

    def cut_points(self, baseline: float) -> list[float]:
        """A uniform picks bep under the first, else mms under the second, else ifa."""
        better = self.bep + self.mms
        treated = max(better, baseline) if self.ifa == "baseline" else better + self.ifa
        return [self.bep, better, treated]


@dataclass(frozen=True)
class Scenario:
    normal_bmi: Coverage
    low_bmi: Coverage


SCENARIOS = {
    "zero_coverage": Scenario(Coverage(), Coverage()),
    "baseline": Scenario(Coverage(ifa="baseline"), Coverage(ifa="baseline")),
    "ifa": Scenario(Coverage(ifa=1), Coverage(ifa=1)),
    "mms": Scenario(Coverage(mms=1), Coverage(mms=1)),
    "targeted_bep_ifa": Scenario(Coverage(ifa=1), Coverage(bep=1)),
    "targeted_bep_mms": Scenario(Coverage(mms=1), Coverage(bep=1)),
    "targeted_bep_baseline": Scenario(Coverage(ifa="baseline"), Coverage(bep=1)),
}


@dataclass(frozen=True)
class Assignment:
    """What the women of every profile get, and how they end, in each of a run's scenarios.

    The scenarios' coverages cut the supplement's uniform into bands. With the baseline alone, at
    40%, a woman of the first band takes IFA, and one of the second nothing:

    >>> assignment = assign([SCENARIOS["baseline"]], 0.4, np.ones((len(PRODUCTS), FATES), int))
    >>> alike = np.int8([0, 0, 0])
    >>> profiles = assignment.profile(np.float32([0.1, 0.3, 0.9]), bmi_anemia=alike, fate=alike)
    >>> profiles.tolist(), [PRODUCTS[each] for each in assignment.product[0, profiles]]
    ([0, 0, 32], ['ifa', 'ifa', 'uncovered'])
    """

    band_starts: Singles
    bmi_anemia: Indices  # by profile
    is_birth: Flags
    product: Indices  # [scenario, profile]
    outcome: Indices
    in_scenarios: Groups
    in_scenarios_and_arms: Groups

    @property
    def scenarios(self) -> int:
        return len(self.product)

    @property
    def profiles(self) -> int:
        return len(self.bmi_anemia)

    def profile(self, supplement_uniform: Singles, bmi_anemia: Codes, fate: Codes) -> Indices:
        profile = (bmi_anemia * FATES + fate).astype(np.int32)
        for start in self.band_starts[1:]:
            profile += (supplement_uniform >= start).astype(np.int32) * (len(BMI_ANEMIA) * FATES)
        return profile.astype(np.intp)


def assign(scenarios: Sequence[Scenario], baseline: float, outcomes: Indices) -> Assignment:
    """`baseline` is the draw's IFA coverage, and `outcomes` is [product, fate]."""
    points = [c.cut_points(baseline) for s in scenarios for c in (s.normal_bmi, s.low_bmi)]
    cuts = np.array(points, np.float32)
    starts = np.array(sorted({0, *cuts[cuts < 1].tolist()}), np.float32)
    product = (starts[:, None, None] < cuts).sum(axis=2, dtype=np.intp)
    return Assignment(
        starts, *_by_profile(len(scenarios), product.tobytes(), outcomes.astype(np.intp).tobytes())
    )


@lru_cache(maxsize=8)
def _by_profile(
    scenarios: int, products: bytes, outcomes: bytes
) -> tuple[Indices, Flags, Indices, Indices, Groups, Groups]:
    """Works out the rest of an `Assignment`, which most draws of a run share.

    `products` is [band, scenario, BMI group] and `outcomes` [product, fate], as bytes to be a key.
    """
    by_band = np.frombuffer(products, np.intp).reshape(-1, scenarios, len(BMI_GROUPS))
    by_fate = np.frombuffer(outcomes, np.intp).reshape(len(PRODUCTS), FATES)
    band, bmi_anemia, fate = np.indices((len(by_band), len(BMI_ANEMIA), FATES)).reshape(3, -1)
    bmi = np.take(HAS_LOW_BMI, bmi_anemia).astype(np.intp)
    product = by_band[band, :, bmi].T.copy()

    def groups(holds: Flags, product: Indices) -> Groups:
        return Groups(holds, product, by_fate[product, fate], bmi_anemia)

    everyone = np.ones(product.shape, bool)
    arm_bmi, arm_product, _ = np.indices((len(BMI_GROUPS), len(PRODUCTS), len(band)))
    with_arms = groups(np.vstack([everyone, *(arm_bmi == bmi)]), np.vstack([product, *arm_product]))
    is_birth = by_fate[UNCOVERED, fate] != PARTIAL_TERM
    return (
        bmi_anemia,
        is_birth,
        product,
        by_fate[product, fate],
        groups(everyone, product),
        with_arms,
    )
