"""The set-up of a draw: all that its women need, worked out once for every seed and scenario."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine import hemoglobin
from engine.arrays import Floats, nth
from engine.birth_chances import BirthChances
from engine.birth_effects import BirthEffects, birth_effects, bmi_anemia_shares_of_births
from engine.birth_grid import Overlaps
from engine.causes import CauseRates, cause_rates
from engine.cohort import Population, population
from engine.disability import disability_weights
from engine.draw import Draw, LifeTable, Options
from engine.newborns import Calibration, NewbornRisks
from engine.pregnancy import PregnancyRisks, outcome_of_fate, pregnancy_risks
from engine.risk import RiskCurves, risk_curves
from engine.scenarios import Assignment, Scenario, assign


@dataclass(frozen=True)
class Model:
    options: Options
    population: Population
    pregnancy: PregnancyRisks
    assignment: Assignment
    life_table: LifeTable
    hemoglobin_shifts: tuple[float, float]  # g/L from week 8, untreated and treated
    moderate_hemorrhage_share: float
    risk: RiskCurves
    causes: tuple[CauseRates, ...]
    birth_effects: BirthEffects
    newborns: NewbornRisks | None
    chances: Floats  # [product, bmi_anemia, chance], among births
    disability_weights: Floats


class Models:
    """Sets up a stack of draws in one pass, with a first axis of draws on every array.

    Only the large tables wait until a draw's model is asked for. A model is the same, to the bit,
    whatever else was in its stack.
    """

    def __init__(self, draws: Draw, options: Options) -> None:
        draws = draws.stacked()
        self._draws, self._options = draws, options
        self._population = population(draws, options)
        self._pregnancy = pregnancy_risks(draws, options)
        self._outcomes = outcome_of_fate(self._pregnancy.stillbirth)
        self._shifts = hemoglobin.ifa_shifts(draws)
        self._risk, self._causes = risk_curves(draws, options), cause_rates(draws, options)
        self._disability_weights = disability_weights(draws, options)

        bmi_anemia = bmi_anemia_shares_of_births(draws, options)
        self._effects = birth_effects(draws, options, bmi_anemia)
        self._overlaps = Overlaps(draws, options, self._effects)
        self._chances = BirthChances(draws, self._overlaps)
        self._calibration = (
            Calibration(draws, self._overlaps, bmi_anemia) if options.newborns else None
        )

    def model(self, position: int, scenarios: Sequence[Scenario]) -> Model:
        draws, effects = self._draws, nth(self._effects, position)
        chances, newborns = self._chances.without_deaths[position], None
        if self._calibration:
            spread = self._overlaps.spread(position)
            newborns = self._calibration.risks(position, spread, self._pregnancy.sizes, effects)
            chances = self._chances.with_deaths(position, spread, newborns.total)
        return Model(
            options=self._options,
            population=nth(self._population, position),
            pregnancy=nth(self._pregnancy, position),
            assignment=assign(
                scenarios, draws.ifa_coverage.item(position), self._outcomes[position]
            ),
            life_table=draws.life_table,
            hemoglobin_shifts=tuple(self._shifts[position].tolist()),
            moderate_hemorrhage_share=draws.moderate_hemorrhage_share.item(position),
            risk=nth(self._risk, position),
            causes=tuple(nth(rates, position) for rates in self._causes),
            birth_effects=effects,
            newborns=newborns,
            chances=chances,
            disability_weights=self._disability_weights[position],
        )


def prepare(draw: Draw, options: Options, scenarios: Sequence[Scenario]) -> Model:
    """Sets up a single draw."""
    return Models(draw, options).model(0, scenarios)
