"""A fine grid of gestation by birth weight, and the share of births in each of its squares.

An LBWSG category is a uniform box, so its share in a square is the product of two overlaps: one
in weeks and one in grams. Nothing here needs a sample.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats, Indices, Singles
from engine.birth_effects import LOW_BIRTH_WEIGHT_GRAMS, PRETERM_WEEKS, BirthEffects
from engine.draw import BirthCategories, Draw, Options
from engine.pregnancy import categories_above_floors
from engine.strata import IFA, UNCOVERED

FIRST_WEEK, WEEK_STEP, ROWS = 20, 0.25, 88  # to 42 weeks
GRAM_STEP, COLUMNS = 25, 180  # to 4500 g
WEEKS = FIRST_WEEK + WEEK_STEP * (np.arange(ROWS) + 0.5)  # the centre of each row
GRAMS = GRAM_STEP * (np.arange(COLUMNS) + 0.5)

_IS_PRETERM = slice(WEEKS.searchsorted(PRETERM_WEEKS))
_IS_LOW_WEIGHT = slice(GRAMS.searchsorted(LOW_BIRTH_WEIGHT_GRAMS))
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
        by_spans = by_week_span[:, None] @ self.grams[:, :, None].swapaxes(-1, -2)
        mean: Floats = np.einsum("oswg,pbswg->ospb", self.shares, by_spans)
        return mean

    def preterm(self) -> Floats:
        """As `mean_of`, and the same for every BMI and anemia."""
        under = self.weeks[..., _IS_PRETERM].sum(axis=-1)
        share: Floats = (self.shares.sum(axis=3) @ under.T)[..., None]
        return share

    def low_birth_weight(self) -> Floats:
        """As `mean_of`."""
        under = self.grams[..., _IS_LOW_WEIGHT].sum(axis=-1)
        share: Floats = np.einsum("osg,pbg->ospb", self.shares.sum(axis=2), under)
        return share


def overlaps(draw: Draw, options: Options, effects: BirthEffects) -> Overlaps:
    shares, week_spans, gram_spans = _by_spans(draw.lbwsg, options)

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
    return Overlaps(shares, np.diff(weeks_under), np.diff(grams_under))


@lru_cache(maxsize=4)
def _by_spans(lbwsg: BirthCategories, options: Options) -> tuple[Floats, Floats, Floats]:
    """`Overlaps.shares`, and the distinct (from, to) of weeks and of grams."""
    shares, weeks, grams = categories_above_floors(lbwsg, options)
    (week_spans, week_span), (gram_spans, gram_span) = (
        np.unique(each.reshape(-1, 2), axis=0, return_inverse=True) for each in (weeks, grams)
    )
    by_spans = np.zeros((2, 2, len(week_spans), len(gram_spans)))
    outcome, sex = np.indices((2, 2, shares.shape[1]))[:2].reshape(2, -1)
    of_its_row = shares / shares.sum(axis=1, keepdims=True)
    np.add.at(by_spans, (outcome, sex, week_span, gram_span), of_its_row.ravel())
    return by_spans, week_spans, gram_spans


def _share_under(limits: Floats, spans: Floats) -> Floats:
    """[..., limit] to [..., span, limit]."""
    start, end = spans.T[..., None]
    share: Floats = limits[..., None, :] - start
    share *= 1 / np.where(end > start, end - start, 1)  # an empty span has no births
    return share.clip(0, 1, out=share)
