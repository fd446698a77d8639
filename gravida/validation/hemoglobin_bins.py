"""The women of a draw by their own hemoglobin, for summing anything that depends on it.

Her own level is cut into narrow bins, with an edge wherever anything jumps, so each bin's share is
exact. Axes: s, the scenario; a, her age group now; o, whether she has reached it during the
pregnancy; p, (birth, partial term); v, the IFA shift in force (none yet, untreated, treated); k,
the bin; w, all women, and those of low BMI if a scenario treats another share of them; n, her
anemia.
"""

import numpy as np

from engine.arrays import Floats
from gravida.validation import formulas as manual
from gravida.validation.formulas import COMPONENT_SHARES, LOSSES, Formulas

BIN_WIDTH = 0.5  # g/L

_LIMITS = np.array([[80.0, 110, 115], [70, 100, 110]])  # under 15, and older
_WEEK = np.arange(manual.LAST_WEEK + 7)
_SINCE_BIRTH = _WEEK - np.arange(manual.LAST_WEEK)[:, None]  # [n, week]
_IN_STATE = np.array(
    [_SINCE_BIRTH < 0, _SINCE_BIRTH == 0, (_SINCE_BIRTH > 0) & (_SINCE_BIRTH <= 6)], float
)
_IN_FORCE = np.array([_WEEK < 8, _WEEK >= 8, _WEEK >= 8], float)  # [v, week]
_STARTED_IN = np.arange(len(manual.AGES))[:, None] - np.arange(2)  # [a, o]
PREGNANT, AT_BIRTH, POSTPARTUM = range(3)


class Bins:
    def __init__(self, f: Formulas, products: Floats) -> None:
        """`products` are those of `Formulas.products_by_scenario`."""
        self._f, self._origins = f, 1 + f.options.aging
        low, normal = 1 - products[..., 0].T
        self._treated = np.array([normal, low - normal] if any(low != normal) else [normal]).T
        self._shifts = np.array([0, *f.hemoglobin_shifts])
        jumps = (np.array([70, 80, 100, 110, 115, 120])[:, None] - self._shifts)[..., None] / LOSSES
        regular = np.arange(6, 120 - self._shifts.min(), BIN_WIDTH)
        edges = np.unique(np.concatenate([regular, jumps.ravel(), 6 - self._shifts]).clip(6))
        self._own = np.concatenate([[6], (edges[:-1] + edges[1:]) / 2, [edges[-1] + 1]])
        self.level = np.maximum(self._own + self._shifts[:, None], 6)  # [v, k]

        self._women = self._shares(edges)
        self.mass = self._women[:, 0]  # [a, k]
        self._is_at = dict(zip(LOSSES, self._anemia(), strict=True))
        self.weeks = self._weeks()

    def _shares(self, edges: Floats) -> Floats:
        """[a, (o, w), k]: shares of the age group."""
        draw, below = self._f.draw, np.zeros((2, len(manual.AGES), len(edges) + 2))
        below[..., 1:-1], below[..., -1] = self._f.hemoglobin_below(edges), 1

        def in_bins(below: Floats) -> Floats:
            mixed: Floats = COMPONENT_SHARES[0] * below[0] + COMPONENT_SHARES[1] * below[1]
            return np.diff(mixed)

        mass = in_bins(below)
        if self._treated.shape[1] == 1:
            return mass[:, None].repeat(self._origins, axis=1)
        # BMI follows her starting level, in the age group that she started in.
        under_100, shares = below[..., 1 + edges.searchsorted(100), None], []
        for started in _STARTED_IN.T[: self._origins]:
            anemic = in_bins(np.minimum(below, under_100[:, started]))
            if_anemic, if_not = draw.low_bmi_if_anemic, draw.low_bmi_if_not_anemic
            shares += [
                mass,
                anemic * if_anemic[started, None] + (mass - anemic) * if_not[started, None],
            ]
        return np.stack(shares, axis=1)

    def _anemia(self) -> Floats:
        """[loss, (under 15, older), v, k, n]: 1 where that is her anemia."""
        level = self._own * LOSSES[:, None, None] + self._shifts[:, None]
        is_under = [level[:, None] < limit[:, None, None] for limit in _LIMITS.T]
        severity = np.sum(is_under, axis=0, dtype=np.int8)  # 0 for none, to 3 for severe
        is_at: Floats = np.eye(4).take(severity, axis=0)
        return is_at

    def _weeks(self) -> Floats:
        """[state, a, s, v, p, o, w]: the weeks that the average woman spends there."""
        f = self._f
        older = _WEEK * manual.YEARS_PER_WEEK / 5 * f.options.aging
        origins = np.array([1 - older, older])[: self._origins]
        weeks = np.einsum("tpw,ow,vw->tvpo", f.birth_week @ _IN_STATE, origins, _IN_FORCE)
        started = f.cohort[_STARTED_IN[:, : self._origins]].swapaxes(1, 2)

        treated = self._treated
        everyone = 0 * treated + [1, 0][: treated.shape[1]]
        in_force = np.array([everyone, everyone - treated, treated]).swapaxes(0, 1)  # [s, v, w]
        share = weeks[:, None] * started[:, None]  # [state, a, v, p, o]
        spent: Floats = share[:, :, None, ..., None] * in_force[:, :, None, None]
        return spent

    def integrate(self, values: Floats, loss: float = 1) -> Floats:
        """[a, v, p, k] to [a, v, p, (o, w), n], with her anemia after this loss of blood."""
        weighted = values[:, :, :, None] * self._women[:, None, None]
        rows = weighted.reshape(*weighted.shape[:2], -1, weighted.shape[-1])
        young, older = self._is_at[loss]
        summed = np.concatenate([rows[:1] @ young, rows[1:] @ older])
        by_kind = summed.reshape(*weighted.shape[:-1], 4)
        return by_kind if by_kind.shape[2] == 2 else by_kind.repeat(2, axis=2)

    @staticmethod
    def total(integral: Floats, weeks: Floats) -> Floats:
        """[s, a, n], for one state's `weeks`."""
        ages, scenarios = weeks.shape[:2]
        by_age: Floats = weeks.reshape(ages, scenarios, -1) @ integral.reshape(ages, -1, 4)
        return by_age.swapaxes(0, 1)

    def at_birth(self, values: Floats) -> Floats:
        """[a, v, p, k] to [s, a, n]."""
        return self.total(self.integrate(values), self.weeks[AT_BIRTH])
