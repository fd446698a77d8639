"""Published figures that are not inputs, and what a location's inputs imply for the same things."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from engine.strata import AGE_GROUP_YEARS
from gravida.inputs.built_in import data_rows
from gravida.inputs.figures import INPUT_AGES, LocationInputs
from gravida.inputs.parameters import GBD_CAUSES
from gravida.locations.countries import namesake

PER_BIRTHS = 100_000
WHO_AGES = tuple(range(15, 50, AGE_GROUP_YEARS))


class Published(NamedTuple):
    mean: float
    year: str


@cache
def _by_country() -> dict[str, dict[tuple[str, int | None], Published]]:
    figures: defaultdict[str, dict[tuple[str, int | None], Published]] = defaultdict(dict)
    for row in data_rows("published_targets.csv"):
        age = int(row["age_start"]) if row["age_start"] else None
        figures[row["location"]][row["parameter"], age] = Published(float(row["mean"]), row["year"])
    return dict(figures)


def published(location: str, name: str, age: int | None = None) -> Published | None:
    country = namesake(location)
    return _by_country().get(country.name, {}).get((name, age)) if country else None


def _over_ages(inputs: LocationInputs, names: Sequence[str], ages: Sequence[int]) -> float | None:
    """Sums the product of these parameters over ages. None if a figure is missing."""
    total = 0.0
    for age in ages:
        product = 1.0
        for name in names:
            if age not in inputs.figures.get(name, {}):
                return None
            product *= inputs.figures[name][age].mean
        total += product
    return total


def _ages(inputs: LocationInputs) -> list[int]:
    """Lists the ages with a fertility rate. A user's own place may have only those of its run."""
    return [age for age in INPUT_AGES if age in inputs.figures.get("fertility_rate", {})]


def women_15_49(inputs: LocationInputs) -> float | None:
    return _over_ages(inputs, ["population"], WHO_AGES)


def live_births(inputs: LocationInputs) -> float | None:
    """Gives the live births in a year that these figures imply."""
    return _over_ages(inputs, ["population", "fertility_rate"], _ages(inputs))


def total_fertility(inputs: LocationInputs) -> float | None:
    rates = _over_ages(inputs, ["fertility_rate"], _ages(inputs))
    return rates and AGE_GROUP_YEARS * rates


def maternal_mortality_ratio(inputs: LocationInputs, causes: str = "composite") -> float | None:
    """Deaths for each 100,000 live births, under that cause model."""
    whole = "maternal_disorders"
    parts = [whole] if causes == "composite" else [cause for cause in GBD_CAUSES if cause != whole]
    by_cause = [_over_ages(inputs, ["population", f"death_rate_{p}"], _ages(inputs)) for p in parts]
    births, deaths = live_births(inputs), [each for each in by_cause if each is not None]
    return PER_BIRTHS * sum(deaths) / births if births and deaths else None
