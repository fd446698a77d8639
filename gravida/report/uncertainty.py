"""Where an interval's width comes from: Monte Carlo noise, and which inputs."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from engine.arrays import Floats
from gravida.inputs.parameters import PARAMETERS

NOISE_TARGET = 0.05  # of the effect
MIN_DRAWS_FOR_DRIVERS = 30
FALSE_DRIVER_RATE = 0.05  # for each effect


@dataclass(frozen=True)
class Noise:
    share: float | None  # of the variance between draws; None with one draw
    women_needed: int | None  # in each draw; None where the effect cannot be told from 0


def noise(values: Floats, population_size: int) -> Noise | None:
    """`values` is [draw, seed]. None where they do not vary between seeds."""
    draws, seeds = values.shape
    of_one_draw = values.var(axis=1, ddof=1).mean() / seeds if seeds > 1 else 0
    if not of_one_draw > 0:
        return None
    between = values.mean(axis=1).var(ddof=1) if draws > 1 else 0
    effect, needed = abs(values.mean()), None
    if effect > 2 * math.sqrt(of_one_draw / draws):
        needed = math.ceil(seeds * population_size * of_one_draw / (NOISE_TARGET * effect) ** 2)
    return Noise(min(1, of_one_draw / between) if between > 0 else None, needed)


def input_ranks(values: pd.DataFrame) -> pd.DataFrame:
    """[draw, input] from the drawn values. Inputs that share a percentile count as one."""
    ranks = values.groupby(["draw", "parameter"], observed=True).value.mean().unstack().rank()
    ranks = ranks.loc[:, ranks.nunique() > 1]
    sets = [PARAMETERS[name].percentile_set for name in ranks.columns]
    names = [
        f"{group} (all)" if group else name for name, group in zip(ranks.columns, sets, strict=True)
    ]
    return ranks.T.groupby(np.array(names)).mean().T


def drivers(ranks: pd.DataFrame, effect: Floats, most: int = 3) -> list[tuple[str, float]]:
    """The inputs whose rank correlation with `effect` is beyond chance, and its square."""
    if ranks.empty or np.ptp(effect) == 0:
        return []
    with np.errstate(all="ignore"):
        rho = np.corrcoef(pd.Series(effect).rank(), ranks.to_numpy().T)[0, 1:]
        freedom = len(effect) - 2
        p = 2 * stdtr(freedom, -np.abs(rho) * np.sqrt(freedom / (1 - rho**2).clip(1e-12)))
    found = [i for i in np.argsort(-np.abs(rho)) if p[i] < FALSE_DRIVER_RATE / len(rho)]
    return [(str(ranks.columns[i]), float(rho[i] ** 2)) for i in found[:most]]
