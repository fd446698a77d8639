"""A fine grid of gestation by birth weight, and the share of births in each of its squares.

An LBWSG category is a uniform box, so its share in a square is the product of two overlaps: one
in weeks and one in grams. Nothing here needs a sample.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Codes, Floats, Indices, Singles
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS, BirthEffects
from engine.draw import BirthCategories, Draw, Options
from engine.pregnancy import categories_above_floors

FIRST_WEEK, WEEK_STEP, ROWS = 20, 0.25, 88  # to 42 weeks
GRAM_STEP, COLUMNS = 25, 180  # to 4500 g
WEEKS = FIRST_WEEK + WEEK_STEP * (np.arange(ROWS) + 0.5)  # the centre of each row
GRAMS = GRAM_STEP * (np.arange(COLUMNS) + 0.5)

# The first and last squares reach out to take the births beyond the grid.
_WEEK_EDGES = np.array([-np.inf, *(WEEKS[1:] - WEEK_STEP / 2), np.inf])
_GRAM_EDGES = np.array([-np.inf, *(GRAMS[1:] - GRAM_STEP / 2), np.inf])


def square(sex: Indices | Codes, gestation: Singles, weight: Singles) -> Indices:
    """Finds each birth's place in an array of [sex, row, column]."""
    row = ((gestation - FIRST_WEEK) / WEEK_STEP).clip(0, ROWS - 1).astype(np.int32)
    column = (weight / GRAM_STEP).clip(0, COLUMNS - 1).astype(np.int32)
    return ((sex.astype(np.int32) * ROWS + row) * COLUMNS + column).astype(np.intp)


class Spread(NamedTuple):
    """Where one draw's births end up on the grid, after each product's effects."""

    in_row: Floats  # [product, week span, row]: the span's share there
    under_column: Floats  # [product, bmi_anemia, gram span, edge]: its share under that edge


class Overlaps:
    """Shares the categories of a stack of draws out among the squares.

    Categories that span the same weeks, or the same grams, share that overlap. A birth ends under
    an edge if it was sampled under the edge less its shift.
    """

    def __init__(self, draws: Draw, options: Options, effects: BirthEffects) -> None:
        # `shares` is [outcome without supplements (live, still), sex, gram span, week span].
        self.shares, week_spans, gram_spans = _by_spans(draws.lbwsg, options)

        self._start, self._end = week_spans.T[..., None]
        ifa = effects.ifa_weeks.astype(float)[..., None, None]
        self._early = ifa + effects.early_weeks[..., None, None]
        self._late = ifa + effects.late_weeks[..., None, None]
        turn = np.reshape(effects.early_below, (-1, 1, 1, 1)) - ifa
        self._turn = turn.clip(self._start, self._end)

        # Edges and shifts in grams, as shares of each span.
        start, end = gram_spans.T[..., None]
        edges = np.where(effects.min_grams < _GRAM_EDGES, _GRAM_EDGES, -np.inf)
        self._edges = (edges - start) / _width(start, end)
        self._shifts = effects.grams[..., None, None] / _width(start, end)

    def _weeks_between(self, edges: Floats, draws: int | slice) -> Floats:
        turn = self._turn[draws]
        under = (edges - self._early[draws]).clip(self._start, turn)
        under += (edges - self._late[draws]).clip(turn, self._end)
        share: Floats = (under[..., 1:] - under[..., :-1]) / _width(self._start, self._end)
        return share

    def spread(self, position: int) -> Spread:
        under = self._edges - self._shifts[position]
        return Spread(self._weeks_between(_WEEK_EDGES, position), under.clip(0, 1, out=under))

    def preterm(self) -> Floats:
        """[draw, product, week span]: the share that ends under 37 weeks."""
        return self._weeks_between(np.array([-np.inf, PRETERM_WEEKS]), slice(None))[..., 0]

    def low_birth_weight(self) -> Floats:
        """[draw, product, bmi_anemia, gram span]: the share that ends under 2500 g."""
        share: Floats = self._edges[:, LOW_BIRTH_WEIGHT_GRAMS // GRAM_STEP] - self._shifts[..., 0]
        return share.clip(0, 1)


def _width(start: Floats, end: Floats) -> Floats:
    return np.where(end > start, end - start, 1)  # an empty span has no births


@lru_cache(maxsize=4)
def _by_spans(lbwsg: BirthCategories, options: Options) -> tuple[Floats, Floats, Floats]:
    """`Overlaps.shares`, and the distinct (from, to) of weeks and of grams."""
    shares, weeks, grams = categories_above_floors(lbwsg, options)
    (week_spans, week_span), (gram_spans, gram_span) = (
        np.unique(each.reshape(-1, 2), axis=0, return_inverse=True) for each in (weeks, grams)
    )
    by_spans = np.zeros((2, 2, len(gram_spans), len(week_spans)))
    outcome, sex = np.indices((2, 2, shares.shape[1]))[:2].reshape(2, -1)
    of_its_row = shares / shares.sum(axis=1, keepdims=True)
    np.add.at(by_spans, (outcome, sex, gram_span, week_span), of_its_row.ravel())
    return by_spans, week_spans, gram_spans
