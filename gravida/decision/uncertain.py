"""The inputs that vary between draws, and what it would be worth to know each."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from gravida.economics.information import evpi, evppi
from gravida.economics.regression import Predictors
from gravida.economics.rounding import tolerance
from gravida.inputs.parameters import PARAMETERS

MIN_DRAWS_FOR_EVPPI = 100
EVERYTHING = "all"


def uncertain_inputs(drawn: Mapping[str, Floats]) -> tuple[list[str], Predictors]:
    """Finds the inputs that vary between draws. Those that share a percentile count as one."""
    members: defaultdict[str, list[Floats]] = defaultdict(list)
    draws = len(next(iter(drawn.values())))
    for name, by_age in drawn.items():
        values = by_age.reshape(draws, -1).mean(axis=1)
        if np.ptp(values) > tolerance(values):
            members[PARAMETERS[name].percentile_set or name].append(values / values.std())
    columns = np.array([sum(each) for each in members.values()]).reshape(-1, draws)
    return list(members), Predictors(columns.T)


def value_of_information(benefit: Floats, drawn: Mapping[str, Floats]) -> dict[str, float]:
    """Gives the EVPI as `all`; then, with enough draws, each input's EVPPI, largest first."""
    values = {EVERYTHING: evpi(benefit)}
    if values[EVERYTHING] > 0 and len(benefit) >= MIN_DRAWS_FOR_EVPPI:
        names, inputs = uncertain_inputs(drawn)
        largest_first = sorted(evppi(benefit, inputs).items(), key=lambda pair: -pair[1])
        values |= {names[column]: value for column, value in largest_first}
    return values
