"""Scenarios: who takes which product.

Women with the same BMI and anemia, fate and band of the supplement uniform are alike in every
scenario. The engine tallies by that *profile*, once, and a scenario only regroups the tallies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from engine.arrays import Codes, Floats, Indices, Singles
from engine.pregnancy import FATES
from engine.strata import BMI_ANEMIA, HAS_LOW_BMI, OUTCOMES, PRODUCTS, UNCOVERED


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
        band, bmi_anemia, fate = np.indices(shape).reshape(3, -1)
        self.scenarios, self.profiles = len(scenarios), len(band)
        # Each is [scenario, profile].
        self.product: Indices = (self._band_starts[band, None] < cuts[:, bmi_anemia]).sum(axis=2)
        self.outcome: Indices = outcomes[self.product, fate]

        coarse = np.arange(self.scenarios)[:, None] * len(OUTCOMES) + self.outcome
        fine = (coarse * len(BMI_ANEMIA) + bmi_anemia) * len(PRODUCTS) + self.product
        self._coarse_shape = (self.scenarios, len(OUTCOMES))
        self._fine_shape = (*self._coarse_shape, len(BMI_ANEMIA), len(PRODUCTS))
        # A tally has one variant for all, one for each course, or one for each product.
        variants = {1: 0 * self.product, 2: self.product > UNCOVERED, 4: self.product}
        self._sums = {
            (count, shape): self._summing_matrix(rows, shape, variant, count)
            for count, variant in variants.items()
            for rows, shape in [(coarse, self._coarse_shape), (fine, self._fine_shape)]
        }

    def _summing_matrix(
        self, rows: Indices, shape: tuple[int, ...], variant: Indices, variants: int
    ) -> csr_array:
        columns = variant * self.profiles + np.arange(self.profiles)
        entries = (np.ones(rows.size), (rows.ravel(), columns.ravel()))
        return csr_array(entries, shape=(int(np.prod(shape)), variants * self.profiles))

    def profile(self, supplement_uniform: Singles, bmi_anemia: Codes, fate: Codes) -> Indices:
        profile = (bmi_anemia * FATES + fate).astype(np.int32)
        for start in self._band_starts[1:]:
            profile += (supplement_uniform >= start).astype(np.int32) * (len(BMI_ANEMIA) * FATES)
        return profile.astype(np.intp)

    def by_outcome(self, tally: Floats) -> Floats:
        """[variant, profile, ...] to [scenario, outcome, ...]."""
        return self._regroup(tally, self._coarse_shape)

    def by_all_strata(self, tally: Floats) -> Floats:
        """[variant, profile, ...] to [scenario, outcome, bmi_anemia, intervention, ...]."""
        return self._regroup(tally, self._fine_shape)

    def _regroup(self, tally: Floats, shape: tuple[int, ...]) -> Floats:
        matrix = self._sums[len(tally), shape]
        summed: Floats = matrix @ tally.reshape(matrix.shape[1], -1)
        return summed.reshape(shape + tally.shape[2:])
