"""From tallies by profile to tallies by scenario or by arm."""

import numpy as np
from scipy.sparse import csr_array

from engine.arrays import Flags, Floats, Indices
from engine.strata import BMI_ANEMIA, OUTCOMES, PRODUCTS, UNCOVERED


class Groups:
    """Each group is some of the profiles, each on one product. Arrays are [group, profile].

    A tally's first axis has one variant for all, one for each aftermath, or one for each product.
    """

    def __init__(self, holds: Flags, product: Indices, outcome: Indices, bmi_anemia: Indices):
        self.holds, self.product = holds, product
        self._variants = {1: 0 * product, 2: product > UNCOVERED, len(PRODUCTS): product}
        group = np.arange(len(product))[:, None]
        self._codes = np.broadcast_arrays(group, outcome, bmi_anemia, product)
        self._shape = (len(product), len(OUTCOMES), len(BMI_ANEMIA), len(PRODUCTS))
        self._matrices: dict[tuple[int, int], csr_array] = {}

    def by_outcome(self, tally: Floats) -> Floats:
        """[variant, profile, ...] to [group, outcome, ...]."""
        return self._regroup(tally, axes=2)

    def by_all_strata(self, tally: Floats) -> Floats:
        """[variant, profile, ...] to [group, outcome, bmi_anemia, intervention, ...]."""
        return self._regroup(tally, axes=4)

    def _regroup(self, tally: Floats, axes: int) -> Floats:
        variants, profiles = tally.shape[:2]
        shape = self._shape[:axes]
        if (variants, axes) not in self._matrices:
            rows = np.ravel_multi_index(self._codes[:axes], shape)[self.holds]
            columns = (self._variants[variants] * profiles + np.arange(profiles))[self.holds]
            size = (int(np.prod(shape)), variants * profiles)
            self._matrices[variants, axes] = csr_array((np.ones(len(rows)), (rows, columns)), size)
        summed: Floats = self._matrices[variants, axes] @ tally.reshape(variants * profiles, -1)
        return summed.reshape(shape + tally.shape[2:])
