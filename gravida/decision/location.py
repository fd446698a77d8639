"""The analysis of one location. What it finds is small enough to pass between processes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from engine.arrays import Floats
from engine.strata import IFA
from gravida.decision.amounts import DALYS, DALYS_BY_READING, Amounts
from gravida.decision.appraisal import Appraisal
from gravida.decision.arms import Arms, Counting
from gravida.decision.delivery import FULL_COURSES
from gravida.decision.needs import missing_figures, parameters_used, threshold_of
from gravida.decision.scenarios import Comparison, Scenarios
from gravida.decision.sensitivity import Assumption, sensitivity
from gravida.decision.spending import Upgrade, steps_of
from gravida.decision.uncertain import value_of_information
from gravida.decision.views import READINGS, VIEWS, View
from gravida.decision.what_if import WhatIf, prepared
from gravida.folder.draws import draws_of
from gravida.folder.folder import Folder
from gravida.inputs.births import YearlyBirths, births_by_year
from gravida.inputs.draws import economic_values
from gravida.inputs.figures import LocationInputs
from gravida.spec.economics import Economics


@dataclass(frozen=True)
class Today:
    """The location as it is, on average over the draws."""

    ifa_coverage: float
    reach: float
    full_course_share: float  # NaN if it is not known
    shares_of_women: Floats  # by BMI group
    courses: Mapping[str, float]  # a year, by the names of the plan's amounts


@dataclass(frozen=True)
class Priced:
    name: str
    comparison: Comparison  # in the view of the settings
    readings: Mapping[str, Comparison]  # the same, on each reading of the evidence
    outlook: Mapping[str, Comparison]  # by the name of each view that it has the figures for
    cases: list[Assumption]  # the main one first
    information: Mapping[str, float]  # US$ a year, by input
    steps: list[Upgrade]
    today: Today
    births: YearlyBirths
    start_up_cost: float
    newborn_rr: float | None  # the model's, of MMS against IFA
    what_if: WhatIf
    parent: str | None  # a province's country


@dataclass(frozen=True)
class Unpriced:
    name: str
    missing: list[str]  # parameters


def appraised(
    folder: Folder, inputs: LocationInputs, economics: Economics
) -> tuple[Appraisal, YearlyBirths]:
    """Reads a location's arms, and scales them to the births of the plan's largest year."""
    spec, arms = folder.spec, Arms.read(folder, inputs.name)
    births = births_by_year(inputs, spec, arms.live_births, economics.each_year)
    appraisal = Appraisal(
        arms.times(births.largest_over_the_runs),
        economic_values(inputs, spec.draw_ids, spec.uncertainty),
        draws_of(folder, inputs.name).values["ifa_coverage"][:, 0],
        Scenarios(folder.scenarios, spec.reference),
        Counting(economics.discount_rate, economics.count_stillbirths),
        threshold_of(inputs, economics),
    )
    return appraisal, births


def analysed(folder: Folder, inputs: LocationInputs, economics: Economics) -> Priced | Unpriced:
    """Prices one location of a run with these figures and settings."""
    spec, location, view = folder.spec, inputs.name, View.of(economics)
    if missing := missing_figures(inputs, economics):
        return Unpriced(location, missing)
    appraisal, births = appraised(folder, inputs, economics)
    figures, drawn = appraisal.figures, draws_of(folder, location).values
    compared = cache(appraisal.comparison)
    uncertain = {**drawn, **{name: figures[name] for name in parameters_used(view)}}
    by_arm = _amounts_of_a_plan(appraisal, view)
    return Priced(
        location,
        compared(view),
        {reading: compared(view.read_by(reading)) for reading in READINGS},
        {name: compared(each) for name, each in VIEWS.items() if appraisal.has_figures_for(each)},
        sensitivity(appraisal, view),
        value_of_information(compared(view).net_benefit, uncertain),
        list(steps_of(location, by_arm, appraisal.reach, appraisal.threshold, economics.bep_for)),
        _today(appraisal, view),
        births,
        start_up_cost=float(figures["start_up_cost"].mean()),
        newborn_rr=appraisal.arms.newborn_rr,
        what_if=prepared(appraisal, inputs, spec, economics),
        parent=inputs.parent,
    )


def _amounts_of_a_plan(appraisal: Appraisal, view: View) -> Amounts:
    """Gives each arm's amounts in the view, its DALYs on each reading, and its courses to order."""
    by_reading = {reading: appraisal.by_arm(view.read_by(reading)) for reading in READINGS}
    dalys = {name: by_reading[reading][DALYS] for reading, name in DALYS_BY_READING.items()}
    return {**by_reading[view.evidence], **dalys, **appraisal.orders(view)}


def _today(appraisal: Appraisal, view: View) -> Today:
    on_ifa, full_courses = appraisal.ifa_coverage, appraisal.figures.get(FULL_COURSES)
    return Today(
        float(on_ifa.mean()),
        float(appraisal.reach.most.mean()),
        float("nan") if full_courses is None else float(full_courses.mean()),
        appraisal.arms.shares_of_women,
        courses={
            name: float((on_ifa * by_arm[..., IFA].sum(axis=1)).mean())
            for name, by_arm in appraisal.orders(view).items()
        },
    )
