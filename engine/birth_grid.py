"""A fine grid of gestation by birth weight, and the share of births in each of its squares.

An LBWSG category is a uniform box, so its share in a square is the product of two overlaps: one
in weeks and one in grams. Nothing here needs a sample.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Indices, Singles
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS, BirthEffects
from engine.draw import Draw, Options
from engine.pregnancy import categories_above_floors
from engine.strata import IFA, UNCOVERED

FIRST_WEEK, WEEK_STEP, ROWS = 20, 0.25, 88  # to 42 weeks
GRAM_STEP, COLUMNS = 25, 180  # to 4500 g
WEEKS = FIRST_WEEK + WEEK_STEP * (np.arange(ROWS) + 0.5)  # the centre of each row
GRAMS = GRAM_STEP * (np.arange(COLUMNS) + 0.5)

# The first and last squares reach out to take the births beyond the grid.
_WEEK_EDGES = np.array([-np.inf, *(WEEKS[1:] - WEEK_STEP / 2), np.inf])
_GRAM_EDGES = np.array([-np.inf, *(GRAMS[1:] - GRAM_STEP / 2), np.inf])


def square(sex: Indices, gestation: Singles, weight: Singles) -> Indices:
    """Its place in an array of [sex, row, column]."""
    row = ((gestation - FIRST_WEEK) / WEEK_STEP).clip(0, ROWS - 1).astype(np.intp)
    column = (weight / GRAM_STEP).clip(0, COLUMNS - 1).astype(np.intp)
    return (sex * ROWS + row) * COLUMNS + column


@dataclass(frozen=True)
class Overlaps:
    """Categories that span the same weeks, or the same grams, share that overlap."""

    shares: Floats  # [outcome without supplements (live, still), sex, week span, gram span]
    weeks: Floats  # [product, week span, row]: its share there, after the birth effects
    grams: Floats  # [product, bmi_anemia, gram span, column]

    def at_baseline(self, bmi_anemia: Floats, ifa_coverage: float) -> Floats:
        """[sex, row, column]: live births, a mix of eight shifted copies of the categories."""
        grams = np.einsum("b,pbgc->pgc", bmi_anemia, self.grams[: IFA + 1])
        without = self.weeks[UNCOVERED].T @ self.shares[0] * (1 - ifa_coverage)
        with_ifa = self.weeks[IFA].T @ self.shares[0] * ifa_coverage
        births: Floats = np.concatenate([without, with_ifa], axis=2) @ np.concatenate(grams)
        return births

    def mean_of(self, values: Floats) -> Floats:
        """[sex, row, column] to [outcome without supplements, sex, product, bmi_anemia]."""
        by_week_span = self.weeks[:, None] @ values
        return self._mean(by_week_span[:, None] @ self.grams[:, :, None].swapaxes(-1, -2))

    def preterm(self) -> Floats:
        """As `mean_of`."""
        return self._mean((self.weeks @ (WEEKS < PRETERM_WEEKS))[:, None, None, :, None])

    def low_birth_weight(self) -> Floats:
        """As `mean_of`."""
        return self._mean((self.grams @ (GRAMS < LOW_BIRTH_WEIGHT_GRAMS))[:, :, None, None])

    def _mean(self, by_spans: Floats) -> Floats:
        whole = np.broadcast_to(by_spans, (*self.grams.shape[:2], *self.shares.shape[1:]))
        mean: Floats = np.einsum("oswg,pbswg->ospb", self.shares, whole)
        return mean


def overlaps(draw: Draw, options: Options, effects: BirthEffects) -> Overlaps:
    shares, weeks, grams = categories_above_floors(draw, options)
    week_spans, week_span = _distinct(weeks)
    gram_spans, gram_span = _distinct(grams)
    by_spans = np.zeros((len(shares), len(week_spans), len(gram_spans)))
    rows = np.arange(len(shares))[:, None]
    np.add.at(by_spans, (rows, week_span, gram_span), shares / shares.sum(axis=1, keepdims=True))

    # A birth ends under an edge if it was sampled under the edge less its shift.
    ifa = effects.ifa_weeks.astype(float)[:, None]
    late, early = effects.mms_weeks.astype(float).T[..., None]
    turn = effects.early_below - ifa
    weeks_under = (
        _share_under(np.minimum(_WEEK_EDGES - ifa - early, turn), week_spans)
        + _share_under(np.maximum(_WEEK_EDGES - ifa - late, turn), week_spans)
        - _share_under(turn, week_spans)
    )
    edges = np.where(effects.min_grams < _GRAM_EDGES, _GRAM_EDGES, -np.inf)
    grams_under = _share_under(edges - effects.grams[..., None], gram_spans)
    return Overlaps(
        by_spans.reshape(2, 2, *by_spans.shape[1:]), np.diff(weeks_under), np.diff(grams_under)
    )


def _distinct(spans: Floats) -> tuple[Floats, Indices]:
    """The distinct (from, to), and which of them each is. Pairs sort fastest as complex numbers."""
    distinct, which = np.unique(spans[..., 0] + 1j * spans[..., 1], return_inverse=True)
    return np.stack([distinct.real, distinct.imag], axis=1), which


def _share_under(limits: Floats, spans: Floats) -> Floats:
    """[..., limit] to [..., span, limit]."""
    start, end = spans.T[..., None]
    width = np.where(end > start, end - start, 1)  # an empty span has no births
    share: Floats = ((limits[..., None, :] - start) / width).clip(0, 1)
    return share
