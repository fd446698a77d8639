"""The maternal causes, and what a draw's rates mean for one pregnancy of average risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Singles, ratio
from engine.draw import Draw, Options
from engine.uniforms import Decision


@dataclass(frozen=True)
class Cause:
    name: str
    parts: tuple[str, ...]  # the GBD causes whose rates it sums, where the inputs have them
    who: Literal["all", "partial_term", "births"]
    # The uniform that rounds her expected cases. Without one, every such pregnancy is one case,
    # and her risk multiplies its fatality and YLDs instead.
    cases: Decision | None
    risk: Literal["hemoglobin", "severe_anemia"] = "hemoglobin"
    has_burden: bool = True  # without it, only the non-fatal cases are counted
    fatal_case_has_ylds: bool = True
    ylds_include_anemia: bool = False  # GBD's YLDs hold anemia that the model counts itself
    causes_blood_loss: bool = False
    reports_cases: bool = True


RESIDUAL = (
    "hypertensive",
    "indirect",
    "late",
    "other_direct",
    "hiv_aggravated",
    "gestational_diabetes",
    "peripartum_cardiomyopathy",
)

CAUSE_MODELS: dict[str, tuple[Cause, ...]] = {
    "composite": (
        Cause(
            "maternal_disorders",
            ("maternal_disorders",),
            "all",
            Decision.DISORDER_CASES,
            fatal_case_has_ylds=False,
            ylds_include_anemia=True,
        ),
        Cause(
            "maternal_hemorrhage",
            ("hemorrhage",),
            "all",
            Decision.HEMORRHAGE_CASES,
            risk="severe_anemia",
            has_burden=False,
            causes_blood_loss=True,
        ),
    ),
    "subcauses": (
        Cause("partial_term_disorders", ("ectopic", "abortion_miscarriage"), "partial_term", None),
        Cause(
            "maternal_hemorrhage",
            ("hemorrhage",),
            "births",
            Decision.HEMORRHAGE_CASES,
            ylds_include_anemia=True,
            causes_blood_loss=True,
        ),
        Cause("maternal_sepsis", ("sepsis",), "births", Decision.SEPSIS_CASES),
        Cause("obstructed_labor", ("obstructed_labor",), "births", Decision.OBSTRUCTED_LABOR_CASES),
        Cause("residual_disorders", RESIDUAL, "births", None, reports_cases=False),
    ),
}


@dataclass(frozen=True)
class CauseRates:
    """Arrays are [age group, is partial term]."""

    cause: Cause
    cases: Singles  # L at a risk multiplier of 1
    fatality: Singles
    ylds_per_case: Floats
    deaths_exceed_cases: bool


def cause_rates(draw: Draw, options: Options) -> tuple[CauseRates, ...]:
    return tuple(_rates(cause, draw, options) for cause in CAUSE_MODELS[options.causes])


def _rates(cause: Cause, draw: Draw, options: Options) -> CauseRates:
    nothing = np.zeros(len(draw.population))

    def total(rates: Mapping[str, Floats]) -> Floats:
        return sum((rates[part] for part in cause.parts if part in rates), nothing)

    at_risk, applies = {
        "all": (draw.pregnancy_rate, [1, 1]),
        "births": (draw.birth_rate, [1, 0]),
        "partial_term": (draw.partial_rate, [0, 1]),
    }[cause.who]
    incidence = at_risk if cause.cases is None else total(draw.incidence)
    deaths, ylds = total(draw.death_rate), total(draw.yld_rate)
    if cause.ylds_include_anemia:
        ylds = np.maximum(ylds - draw.yld_rate["hemorrhage_anemia"], 0)
    non_fatal = np.maximum(incidence - deaths, 0)

    cases = ratio(incidence if cause.has_burden else non_fatal, at_risk)
    if options.cap_cases:
        cases = np.minimum(cases, 1)
    fatality = np.minimum(ratio(deaths, incidence), 1) * cause.has_burden
    per_case = ratio(ylds, incidence if cause.fatal_case_has_ylds else non_fatal) * cause.has_burden
    return CauseRates(
        cause,
        cases=np.outer(cases, applies).astype(np.float32),
        fatality=np.outer(fatality, applies).astype(np.float32),
        ylds_per_case=np.outer(per_case, applies),
        deaths_exceed_cases=bool((deaths > incidence).any()),
    )
