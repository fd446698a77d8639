"""What the checks of tables see: some draws of the stored tables, beside their targets."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, sum_over
from engine.strata import STRATA
from gravida.folder.folder import Folder
from gravida.folder.layout import Layout
from gravida.folder.stored import Piece
from gravida.validation.cause_formulas import CauseFormula
from gravida.validation.evidence import InconclusiveError
from gravida.validation.formulas import Formulas
from gravida.validation.integrals import Integrals, Moments


class Tallies:
    def __init__(
        self,
        folder: Folder,
        location: str,
        draws: Sequence[int],
        pieces: Mapping[str, Piece],
        totals: Floats | None,
    ) -> None:
        self.spec, self.options, self.draws = folder.spec, folder.options, draws
        self.women = len(self.spec.seed_ids) * self.spec.population_size  # in each draw
        self.totals = totals  # [draw, scenario, measure]
        self.scenarios = list(self.spec.definitions.values())
        self._pieces = pieces
        self._formulas = [Formulas(folder.draw(location, draw), self.options) for draw in draws]
        # Only the small results are kept: a draw's grid takes megabytes.
        self._moments = [_all_moments(Integrals(f, self.scenarios)) for f in self._formulas]

    def has(self, table: str, stratum: str) -> bool:
        return stratum in Layout.of(table, self.spec).strata

    def observed(self, table: str, *by: str, column: str = "value", **where: Any) -> Floats:
        """[draw, scenario, *by], over the categories that `where` gives for a stratum."""
        if table not in self._pieces:
            raise InconclusiveError(f"the table {table} could not be read")
        strata = Layout.of(table, self.spec).strata
        if dropped := [stratum for stratum in (*by, *where) if stratum not in strata]:
            raise InconclusiveError(f"the run dropped {', '.join(dropped)}")
        axes = {stratum: axis for axis, stratum in enumerate(strata, start=2)}
        kept = [*by, *(stratum for stratum in where if stratum not in by)]
        values = sum_over(self._pieces[table].columns[column], [0, 1, *(axes[s] for s in kept)])
        for stratum in reversed(kept[len(by) :]):
            chosen = where[stratum] if isinstance(where[stratum], tuple) else (where[stratum],)
            values = values[..., np.isin(STRATA[stratum], chosen)].sum(axis=-1)
        return values

    def flat(self, table: str, *by: str, column: str = "value", **where: Any) -> Floats:
        """The same as [draw, scenario, stratum], with `by` crossed in the last axis."""
        values = self.observed(table, *by, column=column, **where)
        return values.reshape(*values.shape[:2], -1)

    def target(self, formula: Callable[[Formulas], ArrayLike]) -> Floats:
        """[draw, scenario or 1, stratum or 1]"""
        return np.array([np.atleast_2d(formula(f)) for f in self._formulas], dtype=float)

    def causes(self, quantity: str) -> list[str]:
        """The causes that have this quantity in the run's cause model."""
        return [cause for name, cause in self._moments[0] if name == quantity]

    def moments(self, quantity: str, cause: str = "") -> dict[str, Any]:
        """The arguments of an `Amount`."""
        each = [vars(moments[quantity, cause]) for moments in self._moments]
        return {name: np.array([one[name] for one in each]) for name in each[0]} | {
            "women": self.women
        }


def labels(*strata: str) -> list[str]:
    names = [""]
    for stratum in strata:
        names = [
            f"{name}, {category}".lstrip(", ") for name in names for category in STRATA[stratum]
        ]
    return names if strata else ["all"]


def _all_moments(integrals: Integrals) -> dict[tuple[str, str], Moments]:
    found = {("weeks_by_anemia", ""): integrals.weeks_by_anemia()}
    for cause in integrals.causes:
        if cause.name != "residual_disorders":
            found |= {(f"cases_by_{by}", cause.name): m for by, m in integrals.cases(cause).items()}
        if _has_burden(cause, integrals):
            found |= {(name, cause.name): m for name, m in integrals.deaths(cause).items()}
            found["ylds", cause.name] = integrals.ylds(cause)
            (deaths, slack), spread = (
                integrals.input_deaths(cause),
                found["expected_deaths", cause.name],
            )
            mean, slack = (np.broadcast_to(each, spread.mean.shape) for each in (deaths, slack))
            found["input_deaths", cause.name] = Moments(
                mean, spread.mean_square, spread.ceiling, slack
            )
    return found


def _has_burden(cause: CauseFormula, integrals: Integrals) -> bool:
    return cause.name != "maternal_hemorrhage" or integrals.f.options.causes != "composite"
