"""All of a location's decision that no price, threshold or budget changes, for the page's panel.

A cost is a sum of prices times courses, so the panel needs only each option's courses and effects
to choose again. See "How it works" in docs/what-if.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.strata import BMI_GROUPS
from gravida.decision.amounts import DALYS, MATERNAL_DEATHS, NEWBORN_DEATHS, STILLBIRTHS
from gravida.decision.appraisal import Appraisal
from gravida.decision.needs import PRICES, THRESHOLD
from gravida.decision.spending import dearest_offered
from gravida.decision.supplements import up_the_steps
from gravida.decision.views import READINGS, View
from gravida.inputs.figures import LocationInputs
from gravida.spec.economics import Economics
from gravida.spec.run_spec import RunSpec

DELIVERIES = ("ideal", "surveyed")
EFFECTS = (DALYS, MATERNAL_DEATHS, NEWBORN_DEATHS, STILLBIRTHS)
ROOM_FOR_DRAWS = 4_500_000  # bytes of the page


@dataclass(frozen=True)
class WhatIf:
    """`choices` gives each amount as its position in `means` and `draws`."""

    choices: Mapping[str, Any]  # by delivery, if the location has the figures for it
    means: Floats
    draws: np.ndarray | None  # [amount, draw], in single precision; None in a wide run
    central: Mapping[str, float]  # the prices, and the location's own threshold if it has one
    taken_from: Mapping[str, set[str]]  # by price: any lender or parent whose figure it is


def is_wide(spec: RunSpec) -> bool:
    """Says whether the draws of all locations would make the page too large to mail."""
    return len(spec.locations) * len(spec.draw_ids) * _bytes_of_a_draw(spec) > ROOM_FOR_DRAWS


def _bytes_of_a_draw(spec: RunSpec) -> int:
    return 550 + 60 * len(spec.scenarios)


def prepared(
    appraisal: Appraisal,
    inputs: LocationInputs,
    spec: RunSpec,
    economics: Economics,
    is_featured: bool = False,
) -> WhatIf:
    """Works out a location's scenarios and groups of women under each delivery and reading.

    In a wide run it keeps only their means, unless the page is about this location.
    """
    pool, choices = _Pool(), {}
    for delivery in DELIVERIES:
        view = View.of(economics.model_copy(update={"delivery": delivery}))
        if appraisal.has_figures_for(view):
            choices[delivery] = _choices(appraisal, view, economics.bep_for, pool)
    draws = pool.draws
    keeps_draws = spec.uncertainty and len(spec.draw_ids) > 1 and (is_featured or not is_wide(spec))
    prices = [inputs.of(name)[0] for name in PRICES]
    return WhatIf(
        choices,
        draws.mean(axis=1),
        draws.astype("<f4") if keeps_draws else None,
        {name: inputs.of(name)[0].mean for name in (*PRICES, THRESHOLD) if inputs.of(name)},
        {f.parameter: {f.location, f.lender or f.location} - {inputs.name} for f in prices},
    )


class _Pool:
    """Keeps each distinct amount once. Over half of them are zero, or repeat another."""

    def __init__(self) -> None:
        self._positions: dict[bytes, int] = {}

    def positions(self, amounts: Floats) -> list[list[int]]:
        """Takes [amount, draw, option], and gives where each is kept, by option and amount."""
        known = self._positions
        by_option = np.ascontiguousarray(amounts.transpose(2, 0, 1))
        return [[known.setdefault(a.tobytes(), len(known)) for a in each] for each in by_option]

    @property
    def draws(self) -> Floats:
        return np.frombuffer(b"".join(self._positions)).reshape(len(self._positions), -1)


def _choices(appraisal: Appraisal, view: View, bep_for: str, pool: _Pool) -> dict[str, Any]:
    """Lists each option's courses and their cost, by price, and then its effects, by reading."""
    is_paid = up_the_steps(np.eye(len(PRICES)))  # [price, product]
    courses = is_paid[:, None, None] * appraisal.courses(view)
    prices = np.stack([appraisal.figures[name] for name in PRICES])
    by_reading = [appraisal.by_arm(view.read_by(reading)) for reading in READINGS]
    effects = [each[name] for name in EFFECTS for each in by_reading if name in each]
    by_arm = np.concatenate([courses, courses * prices[..., None, None], effects])

    to_compare = {str(i): each for i, each in enumerate(by_arm[: 2 * len(PRICES) + len(READINGS)])}
    scenarios = appraisal.scenarios.totals(appraisal.shares(view), to_compare)
    groups = []
    for group, bmi in enumerate(BMI_GROUPS):
        dearest = dearest_offered(bmi, bep_for)
        for _, today, share in appraisal.reach.groups():
            offered = share[:, None] * by_arm[:, :, group, today : dearest + 1]
            groups.append([group, today, float(share.mean()), pool.positions(offered)])
    return {"scenarios": pool.positions(np.stack(list(scenarios.values()))), "groups": groups}
