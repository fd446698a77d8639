"""The manual's formulas for newborns in one draw, written again apart from the engine's.

They start from the same published relative risks, and share nothing else with it.
"""

from functools import cache, cached_property

import numpy as np

from engine.arrays import Floats, Indices
from engine.relative_risks import points
from gravida.validation.formulas import Formulas

WEEK_EDGES, GRAM_EDGES = np.linspace(20, 42, 89), np.linspace(0, 4500, 181)
_AT_37_WEEKS, _AT_2500_G = WEEK_EDGES.searchsorted(37), GRAM_EDGES.searchsorted(2500)
_ROWS = _TERM, _PRETERM = slice(_AT_37_WEEKS, None), slice(_AT_37_WEEKS)
_COLUMNS = _NORMAL_WEIGHT, _LOW_WEIGHT = slice(_AT_2500_G, None), slice(_AT_2500_G)


@cache
def relative_risks() -> Floats:
    """[period, sex, row, column]"""
    given = points()
    weeks, grams = ((edges[1:] + edges[:-1]) / 2 for edges in (WEEK_EDGES, GRAM_EDGES))
    logs = np.log(given.relative_risk)
    logs = np.apply_along_axis(lambda each: np.interp(weeks, given.weeks, each), 2, logs)
    logs = np.apply_along_axis(lambda each: np.interp(grams, given.grams, each), 3, logs)
    logs[:, :, WEEK_EDGES[:-1] >= 38, np.searchsorted(GRAM_EDGES, 3500) :] = 0
    return np.exp(logs)


@cache
def _from_highest(period: int, sex: int) -> tuple[Floats, Indices]:
    """The squares' RRs from the highest down, and which square each is."""
    order = np.argsort(-relative_risks()[period, sex], axis=None)
    return relative_risks()[period, sex].take(order), order


def _k(period: int, sex: int, alive: Floats, wanted: float) -> float:
    """At which min(1, k * RR) averages `wanted`. That mean is linear in k between each 1 / RR."""
    total, weighted = alive.sum(), np.einsum("ij,ij", alive, relative_risks()[period, sex])
    rr, order = _from_highest(period, sex)
    if not wanted * total * rr[0] > weighted:  # no square reaches 1
        return float(wanted * total / (weighted or 1))
    # Few squares reach 1, so the highest RRs are tried before all of them.
    for highest in (len(rr) // 32, len(rr) // 4, len(rr)):
        share = alive.take(order[:highest])
        sums = share.cumsum() + (weighted - (share * rr[:highest]).cumsum()) / rr[:highest]
        if sums[-1] >= wanted * total:
            break
    return float(np.interp(wanted * total, sums, 1 / rr[:highest]))


class NewbornFormulas:
    def __init__(self, f: Formulas) -> None:
        self.f = f
        self._week_cuts, self._gram_cuts = f.sizes.cuts["weeks"], f.sizes.cuts["grams"]
        # [outcome without supplements, sex, stretch of weeks, stretch of grams], of all births
        self._births = f.kinds_of_birth[..., None, None] * f.sizes.between_cuts

    @cached_property
    def _rows(self) -> Floats:
        """[product, stretch of weeks, row]: where its births end up."""
        turn, early, late = (each[:, None, None] for each in self.f.gestation_shifts)
        start, end = self._week_cuts[:-1, None], self._week_cuts[1:, None]
        turn, edges = turn.clip(start, end), WEEK_EDGES[1:-1]
        before, after = (edges - early).clip(start, turn), (edges - late).clip(turn, end)
        return _in_each((before - start + after - turn) / (end - start))

    @cached_property
    def _columns(self) -> Floats:
        """[product, bmi_anemia, stretch of grams, column]"""
        start, end, edges = self._gram_cuts[:-1, None], self._gram_cuts[1:, None], GRAM_EDGES[1:-1]
        edges = np.where(edges > 100, edges, -np.inf)  # no birth is lighter
        under = (edges - self.f.weight_shifts.T[..., None, None] - start) / (end - start)
        return _in_each(under.clip(0, 1, out=under))

    @cached_property
    def live_births(self) -> Floats:
        """[product, sex, stretch of weeks, stretch of grams], as shares of all births."""
        risk, (alive, stillborn) = self.f.stillbirth, self._births
        still_alive = np.minimum(1, (1 - risk) / (1 - risk[0]))
        saved = (1 - risk / risk[0]).clip(0) if risk[0] else 0 * risk
        live: Floats = np.multiply.outer(still_alive, alive) + np.multiply.outer(saved, stillborn)
        return live

    @cached_property
    def risks(self) -> Floats:
        """[period, sex, row, column]: the chance that a live birth dies in that period."""
        d, f = self.f.draw, self.f
        weights = f.births_by_age @ f.bmi_anemia
        births = sum(
            self._rows[product].T
            @ (share * self._births[0])
            @ np.einsum("b,bgc->gc", weights, self._columns[product])
            for product, share in enumerate([1 - d.ifa_coverage, d.ifa_coverage])
        )
        by_sex = np.array([1, d.neonatal_male_ratio])
        mortality = by_sex * d.neonatal_mortality / (by_sex @ [1 - d.male_share, d.male_share])

        risks = np.empty_like(relative_risks())
        for sex, (alive, dying) in enumerate(zip(np.asarray(births), mortality, strict=True)):
            early = d.neonatal_early_share * dying
            q_early = self._calibrated(0, sex, alive, early)
            survives = 1 - q_early
            q_late = self._calibrated(1, sex, alive * survives, (dying - early) / (1 - early))
            risks[0, sex], risks[1, sex] = q_early, survives * q_late
        return risks

    def _calibrated(self, period: int, sex: int, alive: Floats, target: float) -> Floats:
        """q, with the k that gives the target."""
        flat = (1 - self.f.draw.neonatal_affected_share) * target
        k = _k(period, sex, alive, (target - flat) / (1 - flat))
        q: Floats = (flat + (1 - flat) * k * relative_risks()[period, sex]).clip(0, 1)
        return q

    @cached_property
    def deaths(self) -> Floats:
        """[bmi_anemia, product, sex, period, preterm, low weight], for each birth live or not."""
        deaths = np.zeros((4, 4, 2, 2, 2, 2))
        by_row = self.live_births.transpose(1, 0, 3, 2) @ self._rows  # [sex, product, grams, row]
        by_row = by_row.reshape(2, -1, by_row.shape[-1])
        for low, columns in enumerate(_COLUMNS):
            # [product, (stretch of grams, column), bmi_anemia]
            weights = self._columns[..., columns].reshape(4, 4, -1).swapaxes(1, 2)
            for preterm, rows in enumerate(_ROWS):
                dying = by_row[..., rows] @ self.risks[:, :, rows, columns]
                by_product = dying.reshape(4, 4, -1).swapaxes(0, 1)  # of (period, sex)
                summed = (by_product @ weights).reshape(4, 2, 2, 4)  # [product, period, sex, bmi]
                deaths[..., preterm, low] = np.einsum("pdsb->bpsd", summed)
        return deaths

    @cached_property
    def chances(self) -> dict[str, Floats]:
        """By measure: [bmi_anemia, product], for each birth live or not."""
        live = self.live_births.sum(axis=1)
        preterm = np.einsum("pwg,pw->p", live, self._rows[..., _PRETERM].sum(axis=-1))
        light = np.einsum("pwg,pbg->bp", live, self._columns[..., _LOW_WEIGHT].sum(axis=-1))
        chances = {
            "live_births": 1 - self.f.stillbirth,
            "stillbirths": self.f.stillbirth,
            "preterm_births": preterm,
            "low_birth_weight_births": light,
        }
        if self.f.options.newborns:
            chances["newborn_deaths"] = self.deaths.sum(axis=(2, 3, 4, 5))
        return {name: np.broadcast_to(each, (4, 4)) for name, each in chances.items()}


def _in_each(under: Floats) -> Floats:
    """From the share under each inner edge. The outer squares take all that is beyond them."""
    shares = np.empty((*under.shape[:-1], under.shape[-1] + 1))
    shares[..., :-1], shares[..., -1] = under, 1
    shares[..., 1:] -= under
    return shares
