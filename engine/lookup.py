"""Tables that replace a search for each woman with an array lookup."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Indices, Singles


def pick(table: Singles, index: NDArray[np.integer]) -> Singles:
    """`table.ravel()[index]`. The engine's indices are in range, so use the cheapest mode."""
    return table.take(index, mode="wrap")


class Categorical:
    """Inverse-CDF sampling from rows of shares; the result indexes `shares.ravel()`.

    Nearly every uniform falls in a slot that lies inside one category. Only the rest are searched.
    """

    _SLOTS = 4096

    def __init__(self, shares: Floats) -> None:
        cumulative = shares.cumsum(axis=1)
        self._edges = (cumulative / cumulative[:, -1:] + np.arange(len(shares))[:, None]).ravel()
        in_slots = self._edges * self._SLOTS
        slots_of_each = np.diff(np.ceil(in_slots).astype(np.intp), prepend=0)
        self._category_of_slot = np.arange(len(in_slots)).repeat(slots_of_each)
        self._category_of_slot[in_slots[in_slots % 1 > 0].astype(np.intp)] = -1

    def sample(self, uniforms: Singles, row: Indices | None = None) -> Indices:
        slot = (uniforms * self._SLOTS).astype(np.intp)
        if row is not None:
            slot += row * self._SLOTS
        category = self._category_of_slot.take(slot, mode="wrap")
        unsure = (category < 0).nonzero()[0]
        position = uniforms[unsure].astype(np.float64) + slot[unsure] // self._SLOTS
        category[unsure] = self._edges.searchsorted(position, side="right")
        return category


class Curves:
    """Linear interpolation in rows of values at evenly spaced knots."""

    def __init__(self, knots: Floats, values: Floats) -> None:
        self._first = float(knots[0])
        self._knots_per_unit = float((len(knots) - 1) / (knots[-1] - knots[0]))
        self._row_length = len(knots)
        self._values = values.astype(np.float32)
        self._steps = np.zeros_like(self._values)
        self._steps[..., :-1] = np.diff(values)

    def at(self, x: Singles, row: Indices | None = None) -> Singles:
        position: Singles = (x - self._first) * self._knots_per_unit
        below: Singles = np.floor(position)
        knot = below.astype(np.intp)
        if row is not None:
            knot += row * self._row_length
        return pick(self._values, knot) + pick(self._steps, knot) * (position - below)
