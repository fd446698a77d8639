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


class Assignment:
    """What every profile gets, and how it ends, in each of a run's scenarios."""

    def __init__(self, scenarios: Sequence[Scenario], baseline: float, outcomes: Indices) -> None:
        """`outcomes` is [product, fate]; `baseline` is the draw's IFA coverage."""
        cuts = np.array(
            [
                [(s.low_bmi if low else s.normal_bmi).cut_points(baseline) for low in HAS_LOW_BMI]
                for s in scenarios
            ],
            dtype=np.float32,
        )
        self._band_starts = np.union1d([0], cuts[cuts < 1]).astype(np.float32)
        shape = (len(self._band_starts), len(BMI_ANEMIA), FATES)
        band, self.bmi_anemia, fate = np.indices(shape).reshape(3, -1)
        self.scenarios, self.profiles = len(scenarios), len(band)
        self.is_birth: Flags = outcomes[UNCOVERED, fate] != PARTIAL_TERM
        # Each is [scenario, profile].
        starts = self._band_starts[band, None]
        self.product: Indices = (starts < cuts[:, self.bmi_anemia]).sum(axis=2)
        self.outcome: Indices = outcomes[self.product, fate]
        self.in_scenarios, self.in_scenarios_and_arms = _groups(
            self.product.tobytes(), outcomes[:, fate].tobytes()
        )

    def profile(self, supplement_uniform: Singles, bmi_anemia: Codes, fate: Codes) -> Indices:
        profile = (bmi_anemia * FATES + fate).astype(np.int32)
        for start in self._band_starts[1:]:
            profile += (supplement_uniform >= start).astype(np.int32) * (len(BMI_ANEMIA) * FATES)
        return profile.astype(np.intp)


@lru_cache(maxsize=8)
def _groups(products: bytes, outcomes: bytes) -> tuple[Groups, Groups]:
    """The scenarios; and those followed by the arms. Most draws of a run have the same ones.

    `products` is [scenario, profile] and `outcomes` is [product, profile], as bytes to be a key.
    """
    outcome = np.frombuffer(outcomes, np.intp).reshape(len(PRODUCTS), -1)
    profile = np.arange(outcome.shape[1])
    bmi_anemia = profile // FATES % len(BMI_ANEMIA)

    def groups(holds: Flags, product: Indices) -> Groups:
        return Groups(holds, product, outcome[product, profile], bmi_anemia)

    product = np.frombuffer(products, np.intp).reshape(-1, len(profile))
    everyone = np.ones(product.shape, bool)
    arm_bmi, arm_product, _ = np.indices((len(BMI_GROUPS), len(PRODUCTS), len(profile)))
    in_arm = arm_bmi == np.take(HAS_LOW_BMI, bmi_anemia)
    return groups(everyone, product), groups(
        np.vstack([everyone, *in_arm]), np.vstack([product, *arm_product])
    )
