"""The best use of a budget: each group's steps up its hull, pooled and bought cheapest first."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Indices
from gravida.economics.frontier import frontier
from gravida.economics.rounding import RELATIVE_TOLERANCE, tolerance

# A budget that ends on a step but for this share of it buys no sliver of the next.
_LAST_DIGITS = 1e-12


@dataclass(frozen=True)
class Move:
    """Moving a whole group from one option to another."""

    start: int
    end: int
    icer: float


def steps(cost: Floats, effect: Floats) -> list[Move]:
    """Finds a group's moves up its frontier, from the first option: today's, and the cheapest."""
    found: list[Move] = []
    start, icer = 0, 0.0
    for end in frontier(cost, effect).hull:
        gain = effect[end] - effect[start]
        if gain > tolerance(effect):
            # Never under the last step's, even by rounding, as that one must be bought first.
            icer = max(icer, float((cost[end] - cost[start]) / gain))
            found.append(Move(start, end, icer))
            start = end
    return found


def cheapest_first(icers: Floats) -> Indices:
    """Gives the order in which to buy the steps of all groups.

    Steps whose ICERs differ only by rounding stay in their order, and so do a group's own.
    """
    order = np.argsort(icers, kind="stable")
    is_dearer = np.diff(icers[order], prepend=0) > RELATIVE_TOLERANCE * icers[order]
    return order[np.lexsort((order, is_dearer.cumsum()))]


def shares_bought(cost: Floats, budget: float) -> Floats:
    """Buys down a list of steps: all of each until the money runs out, and the last one in part.

    >>> shares_bought(np.array([4, 8, 5.0]), budget=10).tolist()
    [1.0, 0.75, 0.0]
    """
    spent_before = np.concatenate([[0], cost.cumsum()])[:-1]
    left, rounding = budget - spent_before, _LAST_DIGITS * budget
    is_affordable = cost <= left + rounding
    is_in_part = ~is_affordable & (left > rounding)
    in_part = np.divide(left, cost, out=np.zeros(len(cost)), where=is_in_part)
    return np.where(is_affordable, 1.0, in_part)
