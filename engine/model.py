"""A draw's set-up, done once for all of its seeds and scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.arrays import Floats
from engine.birth_chances import birth_chances
from engine.birth_effects import BirthEffects, birth_effects, bmi_anemia_shares_of_births
from engine.birth_grid import overlaps
from engine.causes import CauseRates, cause_rates
from engine.cohort import Population, population
from engine.disability import disability_weights
from engine.draw import Draw, Options
from engine.newborns import NewbornRisks, newborn_risks
from engine.pregnancy import outcome_of_fate
from engine.risk import RiskCurves, risk_curves
from engine.scenarios import Assignment, Scenario


@dataclass(frozen=True)
class Model:
    draw: Draw
    options: Options
    population: Population
    assignment: Assignment
    risk: RiskCurves
    causes: tuple[CauseRates, ...]
    birth_effects: BirthEffects
    newborns: NewbornRisks | None
    chances: Floats  # [product, bmi_anemia, chance], among births
    disability_weights: Floats


def prepare(draw: Draw, options: Options, scenarios: Sequence[Scenario]) -> Model:
    women = population(draw, options)
    bmi_anemia = bmi_anemia_shares_of_births(draw, options)
    effects = birth_effects(draw, options, bmi_anemia)
    births, newborns = overlaps(draw, options, effects), None
    if options.newborns:
        baseline = births.at_baseline(bmi_anemia, draw.ifa_coverage)
        newborns = newborn_risks(draw, baseline, women.pregnancy.sizes, effects)
    return Model(
        draw=draw,
        options=options,
        population=women,
        assignment=Assignment(scenarios, draw.ifa_coverage, outcome_of_fate(women.pregnancy)),
        risk=risk_curves(draw, options),
        causes=cause_rates(draw, options),
        birth_effects=effects,
        newborns=newborns,
        chances=birth_chances(draw, births, newborns),
        disability_weights=disability_weights(draw, options),
    )
