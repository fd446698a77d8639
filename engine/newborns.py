"""A live birth's risk of death in its first 28 days, from its weight and gestation."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine import birth_grid as grid
from engine.arrays import Codes, Floats, Indices, Singles, codes
from engine.birth_effects import BirthEffects
from engine.draw import Draw
from engine.lookup import pick
from engine.pregnancy import Sizes
from engine.relative_risks import points
from engine.strata import EARLY, LATE, SEXES

SAFE_WEEKS, SAFE_GRAMS = 38, 3500  # from both on, RR is 1


@dataclass(frozen=True)
class NewbornRisks:
    early: Floats  # q_early, as [sex, row, column] of the grid
    total: Floats  # Q
    # By sampled category: no product takes Q higher. Few uniforms are under it, so only those
    # births need to be looked up.
    highest: Singles

    def death(self, luck: Singles, sex: Indices, gestation: Singles, weight: Singles) -> Codes:
        """A code of `NEWBORN_DEATH`, should it be born alive with this weight and gestation."""
        square = grid.square(sex, gestation, weight)
        dies, dies_early = luck < self.total.take(square), luck < self.early.take(square)
        return 2 * codes(dies) - codes(dies_early)

    def may_die(self, luck: Singles, category: Indices) -> Indices:
        return (luck <= pick(self.highest, category)).nonzero()[0]


@cache
def relative_risks() -> Floats:
    """[period, sex, row, column]: log RR, interpolated at the centre of each square."""
    weeks, grams, rr = points()

    def weights(at: Floats, knots: Floats) -> Floats:
        return np.array([np.interp(at, knots, one) for one in np.eye(len(knots))])

    smooth = np.exp(weights(grid.WEEKS, weeks).T @ np.log(rr) @ weights(grid.GRAMS, grams))
    return np.where(np.outer(grid.WEEKS >= SAFE_WEEKS, grid.GRAMS >= SAFE_GRAMS), 1, smooth)


def targets(draw: Draw) -> Floats:
    """[period, sex]: R, the baseline's risk for a baby who is alive as the period starts."""
    male_share, male_ratio = draw.male_share, draw.neonatal_male_ratio
    girls = draw.neonatal_mortality / (1 - male_share + male_ratio * male_share)
    mortality = np.array([girls, male_ratio * girls])
    early = draw.neonatal_early_share * mortality
    late = (1 - draw.neonatal_early_share) * mortality / (1 - early)
    return np.array([early, late])


def newborn_risks(
    draw: Draw, baseline: Floats, sizes: Sizes, effects: BirthEffects
) -> NewbornRisks:
    """`baseline` is [sex, row, column]: the share of each sex's live births."""
    rr, target = relative_risks(), targets(draw)[..., None, None]
    flat = (1 - draw.neonatal_affected_share) * target
    affected = (target - flat) / (1 - flat)  # what min(1, k * RR) has to average
    k = np.zeros_like(target)

    def q(period: int, rr: Floats) -> Floats:
        """flat + (1 - flat) * min(1, k * RR), without a copy of the grid for each step."""
        chance: Floats = (1 - flat[period]) * k[period] * rr[period]
        chance += flat[period]
        return chance.clip(0, 1, out=chance)

    k[EARLY] = _solve_k(EARLY, baseline, affected[EARLY])
    q_early = q(EARLY, rr)
    k[LATE] = _solve_k(LATE, survivors(baseline, q_early), affected[LATE])

    worst = _worst_relative_risks(sizes, effects)
    highest = np.zeros(sizes.weeks_from.shape, np.float32)  # partial term stays at 0
    highest[:-1] = np.concatenate(_either(q(EARLY, worst), q(LATE, worst)).swapaxes(0, 1))
    return NewbornRisks(q_early, _either(q_early, q(LATE, rr)), highest)


def survivors(births: Floats, q_early: Floats) -> Floats:
    return births * (1 - q_early)


def _either(q_early: Floats, q_late: Floats) -> Floats:
    """Q = 1 - (1 - q_early)(1 - q_late), in a form that rounding cannot take under q_early."""
    return q_early + (1 - q_early) * q_late


def _solve_k(period: int, births: Floats, wanted: Floats) -> Floats:
    """By sex: the k at which min(1, k * RR) has this mean over these births.

    Taking some squares as capped gives a k, which may cap more of them. That ends in a few rounds.
    """
    k = np.zeros_like(wanted)
    for sex in range(len(SEXES)):
        order, rising = _by_rising_risk(period, sex)
        deaths, capped = wanted[sex].item() * births[sex].sum(), 0
        # Not `@`, whose last digit depends on how many threads BLAS has.
        weighted = np.einsum("ij,ij", births[sex], relative_risks()[period, sex])
        while deaths > 0:
            share, rr = (
                births[sex].take(order[len(order) - capped :]),
                rising[len(order) - capped :],
            )
            k[sex] = (deaths - share.sum()) / (weighted - np.einsum("i,i", share, rr))
            before, capped = capped, len(order) - rising.searchsorted(1 / k[sex].item(), "right")
            if capped <= before:
                break
    return k


@cache
def _by_rising_risk(period: int, sex: int) -> tuple[Indices, Floats]:
    rr = relative_risks()[period, sex].ravel()
    order = rr.argsort(kind="stable")
    return order, rr[order]


def _worst_relative_risks(sizes: Sizes, effects: BirthEffects) -> Floats:
    """[period, sex, outcome without supplements, category]: the highest that a birth can reach."""
    weeks, grams = (
        each[:-1].reshape(2, len(SEXES), -1).swapaxes(0, 1)
        for each in (sizes.weeks_from, sizes.grams_from)
    )
    sex = np.arange(len(SEXES))[:, None, None]
    corner = grid.square(sex, weeks + effects.least_weeks, grams + effects.least_grams)
    return _highest_from_each_square().take(corner, axis=1)


@cache
def _highest_from_each_square() -> Floats:
    """[period, square]: the highest RR at its weeks and grams or more. RR does not only fall."""
    backwards = relative_risks()[..., ::-1, ::-1]
    highest: Floats = np.maximum.accumulate(np.maximum.accumulate(backwards, axis=-1), axis=-2)
    return highest[..., ::-1, ::-1].reshape(len(highest), -1)
