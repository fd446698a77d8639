"""From a location's figures to the value of every parameter in one draw."""

import hashlib
from dataclasses import fields
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Floats
from engine.draw import BirthCategories, Draw, LifeTable, Options
from engine.strata import AGE_STARTS, SEXES
from gravida.inputs.figures import Figure, LocationInputs
from gravida.inputs.parameters import LIFE_EXPECTANCY, PARAMETERS, Distribution, Parameter
from gravida.locations.names import GLOBAL

Z_95 = 1.96
_RATE_FAMILIES = ("incidence", "death_rate", "yld_rate")


def percentile(scope: str, name: str, draw: int) -> float:
    """A uniform that depends on these three and nothing else."""
    digest = hashlib.sha256(f"{draw}/{name}/{scope}".encode()).digest()
    return (int.from_bytes(digest[:6], "little") + 0.5) / 2**48


class _Column:
    """The figures of one parameter, ready to be drawn together."""

    def __init__(self, figures: list[Figure]) -> None:
        self.mean = np.array([figure.mean for figure in figures])
        self.lower, self.upper = np.array([f.interval or (f.mean, f.mean) for f in figures]).T
        self.is_uncertain = self.lower < self.upper
        self._supplied = [(i, figure.draws) for i, figure in enumerate(figures) if figure.draws]

    def with_supplied(self, values: Floats, draw: int | None) -> Floats:
        if draw is not None and self._supplied:
            values = values.copy()
            for i, draws in self._supplied:
                values[i] = draws[draw]
        return values

    def at_percentile(self, parameter: Parameter, p: float) -> Floats:
        rows = self.is_uncertain & (
            (self.mean > 0) | ("lognormal" not in parameter.distribution.value)
        )
        mean, lower, upper = self.mean[rows], self.lower[rows], self.upper[rows]
        sd = (upper - lower) / (2 * Z_95)
        if parameter.distribution is Distribution.NORMAL:
            drawn = (mean + sd * ndtri(p)).clip(parameter.low, parameter.high)
        elif parameter.distribution is Distribution.PROPORTION:
            below, within = ndtr((parameter.low - mean) / sd), ndtr((parameter.high - mean) / sd)
            drawn = mean + sd * ndtri(below + p * (within - below))
        else:
            # A lower bound of 0 has no logarithm: mirror the upper one.
            sigma = np.log(upper / np.where(lower > 0, lower, mean**2 / upper)) / (2 * Z_95)
            to_average = sigma**2 / 2 if parameter.distribution is Distribution.RATE else 0
            drawn = mean * np.exp(sigma * ndtri(p) - to_average)
        values = self.mean.copy()
        values[rows] = drawn
        return values


class Sampler:
    def __init__(self, inputs: LocationInputs, options: Options, uncertainty: bool = True) -> None:
        self._uncertainty = uncertainty
        self._columns: dict[str, _Column] = {}
        shared = set()
        for name, parameter in PARAMETERS.items():
            given = inputs.of(name)
            if not given or not parameter.used_by(options) or parameter.is_economic:
                continue
            if parameter.ages != "all ages":
                # 55-59 takes 50-54's figures, and so does any age that the run leaves out.
                given = [_nearest(given, age) for age in AGE_STARTS]
            self._columns[name] = _Column(given)
            if parameter.universal or any(figure.location == GLOBAL for figure in given):
                shared.add(parameter.percentile_set or name)
        self._scope = dict.fromkeys(shared, GLOBAL)
        self._location = inputs.name

        by_sex = [inputs.categories(sex) for sex in SEXES]
        self._bounds = np.zeros((len(SEXES), max(map(len, by_sex)), 4))
        for bounds, categories in zip(self._bounds, by_sex, strict=True):
            bounds[: len(categories)] = [category[1:] for category, _ in categories]
        self._shares = [_Column([figure for _, figure in categories]) for categories in by_sex]
        life_table = inputs.of(LIFE_EXPECTANCY.name)
        self._ages = np.array([figure.key for figure in life_table], dtype=float)
        self._years_left = _Column(life_table)

    def values(self, draw: int | None) -> dict[str, Floats]:
        """Each parameter that the options use, by age group or as one value. None is central."""
        draw = draw if self._uncertainty else None
        drawn = {}
        for name, column in self._columns.items():
            values = column.mean
            if draw is not None and column.is_uncertain.any():
                group = PARAMETERS[name].percentile_set or name
                p = percentile(self._scope.get(group, self._location), group, draw)
                values = column.at_percentile(PARAMETERS[name], p)
            drawn[name] = column.with_supplied(values, draw)
        return drawn

    def draw(self, draw: int | None) -> Draw:
        values = self.values(draw)
        draw = draw if self._uncertainty else None
        given: dict[str, Any] = {"severe_anemia_rr_hemorrhage": np.ones(len(AGE_STARTS))}
        for name in values.keys() & {each.name for each in fields(Draw)}:
            given[name] = float(values[name][0]) if len(values[name]) == 1 else values[name]
        for family in _RATE_FAMILIES:
            prefix = f"{family}_"
            given[family] = {
                n.removeprefix(prefix): v for n, v in values.items() if n.startswith(prefix)
            }

        shares = np.zeros(self._bounds.shape[:2])
        for row, column in zip(shares, self._shares, strict=True):
            row[: len(column.mean)] = column.with_supplied(column.mean, draw)
        shares /= shares.sum(axis=1, keepdims=True)
        years_left = self._years_left.with_supplied(self._years_left.mean, draw)
        return Draw(
            lbwsg=BirthCategories(self._bounds[..., :2], self._bounds[..., 2:], shares),
            life_table=LifeTable(self._ages, years_left),
            **given,
        )


def _nearest(figures: list[Figure], age: int) -> Figure:
    return min(figures, key=lambda f: abs(f.key - age) if isinstance(f.key, int) else 0)
