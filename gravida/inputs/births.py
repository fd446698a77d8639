"""A location's live births in each year of a plan. See "Years" in docs/decisions.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from gravida.inputs.built_in import built_in_inputs, data_rows
from gravida.inputs.figures import LocationInputs
from gravida.inputs.published import live_births
from gravida.locations.countries import Country, country_of
from gravida.spec.run_spec import RunSpec


@dataclass(frozen=True)
class YearlyBirths:
    in_the_run: float  # a year, at baseline
    by_year: Mapping[int, float] = field(default_factory=dict)
    follow: str | None = None  # the country whose births by year they follow, if any

    @property
    def largest(self) -> float:
        return max(self.by_year.values(), default=self.in_the_run)

    @property
    def largest_over_the_runs(self) -> float:
        return self.largest / self.in_the_run if self.in_the_run else 1.0


@cache
def _uns() -> dict[str, dict[str, str]]:
    return {row["iso3"]: row for row in data_rows("births.csv")}


def births_by_year(
    inputs: LocationInputs, spec: RunSpec, in_the_run: float, years: Sequence[int]
) -> YearlyBirths:
    """Gives a country the UN's births, a part of one its share, and any other place the run's."""
    if not years or not in_the_run:
        return YearlyBirths(in_the_run, dict.fromkeys(years, in_the_run))
    country, share = _share_of_a_country(inputs, spec, in_the_run)
    if country is None:
        return YearlyBirths(in_the_run, dict.fromkeys(years, in_the_run))
    uns = _uns()[country.iso3]
    return YearlyBirths(
        in_the_run, {year: share * float(uns[str(year)]) for year in years}, country.name
    )


def _share_of_a_country(
    inputs: LocationInputs, spec: RunSpec, in_the_run: float
) -> tuple[Country | None, float]:
    """Finds the country that the location is or lies in, and its share of the births there."""
    country = country_of(inputs.parent or inputs.lender or inputs.name)
    if country is None:
        return None, 1
    built_in = built_in_inputs(country.name)
    if inputs.lender:
        return country, in_the_run / (live_births(built_in) or in_the_run)
    share = inputs.province.share if inputs.province else 1
    return country, share * _share_in_the_ages(built_in, spec)


def _share_in_the_ages(inputs: LocationInputs, spec: RunSpec) -> float:
    """Gives the share of the country's births that are to mothers of the run's ages."""
    rates, women = inputs.figures["fertility_rate"], inputs.figures["population"]
    births = {age: rates[age].mean * women[age].mean for age in rates}
    ages = range(*spec.model.for_engine().age_range)
    return sum(each for age, each in births.items() if age in ages) / sum(births.values())
