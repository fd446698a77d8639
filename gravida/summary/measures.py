"""The measures of the summary, each a part of a table or a sum of others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from engine.arrays import Floats
from engine.model import Model
from engine.strata import ANEMIA, OUTCOMES, STRATA, TABLES
from engine.tables import Tables, in_final_units

LABELS = {
    "deaths": "Maternal deaths",
    "ylls": "YLLs",
    "ylds": "YLDs",
    "dalys": "DALYs",
    "dalys_with_stillbirths": "DALYs with stillbirths",
    "maternal_disorder_cases": "Maternal disorder cases",
    "hemorrhage_cases": "Hemorrhage cases",
    "anemia_person_years": "Years with anemia",
    "live_births": "Live births",
    "stillbirths": "Stillbirths",
    "preterm_births": "Preterm births",
    "low_birth_weight_births": "Low-weight births",
}
MEASURES = tuple(LABELS)


@dataclass(frozen=True)
class Selection:
    table: str
    column: str = "value"
    where: Mapping[str, tuple[str | bool, ...]] = field(default_factory=dict)


@cache
def selections(causes: str) -> dict[str, Selection]:
    """Every measure but the DALYs, under a cause model."""
    disorders = (
        "partial_term_disorders",
        "maternal_hemorrhage",
        "maternal_sepsis",
        "obstructed_labor",
    )
    counted = ("maternal_disorders",) if causes == "composite" else disorders
    live = {"pregnancy_outcome": ("live_birth",)}
    return {
        "deaths": Selection("deaths", "expected"),
        "ylls": Selection("ylls", "expected"),
        "ylds": Selection("ylds", where={"cause": ("all_causes",)}),
        "maternal_disorder_cases": Selection("cases", where={"cause": counted}),
        "hemorrhage_cases": Selection("cases", where={"cause": ("maternal_hemorrhage",)}),
        "anemia_person_years": Selection("person_time", where={"anemia": ANEMIA[1:]}),
        "live_births": Selection("pregnancies", where=live),
        "stillbirths": Selection("pregnancies", where={"pregnancy_outcome": OUTCOMES[2:]}),
        "preterm_births": Selection("pregnancies", where={**live, "preterm": (True,)}),
        "low_birth_weight_births": Selection(
            "pregnancies", where={**live, "low_birth_weight": (True,)}
        ),
    }


def totals_of(tables: Tables, model: Model) -> Floats:
    """[scenario, measure], for one cohort."""
    causes, years_at_birth = model.options.causes, model.draw.life_table.at_birth
    totals = {}
    for measure, selection in selections(causes).items():
        values = tables[selection.table, selection.column]
        axes, mask = _mask(causes, measure, values.strides[1:])
        total = np.einsum("sk,k->s", values.transpose(axes).reshape(len(values), -1), mask)
        totals[measure] = in_final_units(selection.table, total)
    totals["dalys"] = totals["ylls"] + totals["ylds"]
    totals["dalys_with_stillbirths"] = totals["dalys"] + totals["stillbirths"] * years_at_birth
    return np.array([totals[measure] for measure in MEASURES]).T


@cache
def _mask(causes: str, measure: str, strides: tuple[int, ...]) -> tuple[tuple[int, ...], Floats]:
    """A table's axes in memory order, in which flattening makes no copy; and the cells to sum."""
    order = sorted(range(len(strides)), key=lambda axis: -strides[axis])
    selection = selections(causes)[measure]
    mask = np.ones(())
    for stratum in TABLES[selection.table]:
        chosen = selection.where.get(stratum, STRATA[stratum])
        mask = np.multiply.outer(mask, np.isin(STRATA[stratum], chosen))
    return (0, *(axis + 1 for axis in order)), mask.transpose(order).ravel()
