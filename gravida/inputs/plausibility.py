"""Figures that can be run, but are so far from the known ones that a slip is likely."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from gravida.errors import counted
from gravida.inputs.built_in import country_figures, shared_figures
from gravida.inputs.figures import BUILT_IN_FILE, Figure, LocationInputs
from gravida.inputs.overlay import Layers
from gravida.inputs.parameters import PARAMETERS
from gravida.inputs.published import WHO_AGES, live_births, maternal_mortality_ratio, published
from gravida.locations.countries import country_of

# How many times the known figure, or how small a part of it, is far.
FAR = 5
FAR_AT_THE_EDGES = 50  # under 15 and from 50, where the sources themselves differ widely
FAR_IN_MORTALITY = 3
FAR_IN_BIRTHS = 2
ANY_COUNTRYS_MORTALITY = (1, 1200)  # about the range of the UN's ratios


@cache
def _built_in(place: str) -> LocationInputs:
    layers = Layers()
    layers.lay(shared_figures([]) + country_figures(place))
    return layers.resolve(place)


def _yardstick(place: str, donor: str | None) -> str:
    """A place that is no country is held against the one that it borrows from."""
    return donor if donor and not country_of(place) else place


def far_figures(figures: Iterable[Figure], donors: Mapping[str, str]) -> Iterator[str]:
    """For each location and parameter of one file, the figure furthest from the built-in one."""
    far: defaultdict[tuple[str, str], list[tuple[float, Figure, Figure]]] = defaultdict(list)
    for figure in figures:
        place = _yardstick(figure.location, donors.get(figure.location))
        known = _built_in(place).figures.get(figure.parameter, {}).get(figure.key)
        if known is None or not known.mean or not figure.mean or known.parameter not in PARAMETERS:
            continue
        ratio = abs(figure.mean / known.mean)
        if figure.parameter == "population" and place != figure.location and ratio < 1:
            continue  # a province
        is_at_an_edge = figure.key is not None and figure.key not in WHO_AGES
        if (times := max(ratio, 1 / ratio)) >= (FAR_AT_THE_EDGES if is_at_an_edge else FAR):
            far[figure.location, figure.parameter].append((times, figure, known))
    for found in far.values():
        times, figure, known = max(found, key=lambda each: each[0])
        how = "times" if abs(figure.mean) > abs(known.mean) else "times less than"
        more = f" (and far from it at {counted(len(found) - 1, 'more age')})" if found[1:] else ""
        yield (
            f"{figure.origin}: {figure.label} is {figure.mean:.6g}, {times:,.0f} {how} the "
            f"built-in {known.mean:.6g} of {known.location}{more}. Check its unit, which must be: "
            f"{PARAMETERS[figure.parameter].unit}"
        )


def far_totals(inputs: LocationInputs, donor: str | None, causes: str) -> Iterator[str]:
    """Where the user's figures imply far more or fewer deaths or births than are published."""
    demography = ["population", "fertility_rate"]
    deaths = [name for name in PARAMETERS if name.startswith("death_rate_")]
    place = _yardstick(inputs.name, donor)
    if _has_users(inputs, demography + deaths):
        ours = maternal_mortality_ratio(inputs, causes)
        theirs = published(place, "maternal_mortality_ratio")
        known = [maternal_mortality_ratio(_built_in(place), causes), theirs and theirs.mean]
        if ours is not None and _is_far(ours, known, FAR_IN_MORTALITY):
            yield (
                f"The inputs give {inputs.name} a maternal mortality ratio of {ours:,.1f} for each "
                f"100,000 live births, where {_known_mortality(place, *known)}. Death rates must "
                "be per woman-year, for all women, and not per birth"
            )
    if _has_users(inputs, demography) and (theirs := published(inputs.name, "live_births")):
        births, known = live_births(inputs), [live_births(_built_in(place)), theirs.mean]
        has_every_age = all(age in inputs.figures.get("fertility_rate", {}) for age in WHO_AGES)
        if births and has_every_age and _is_far(births, known, FAR_IN_BIRTHS):
            yield (
                f"The inputs give {inputs.name} {births:,.0f} live births a year, where the UN has "
                f"{theirs.mean:,.0f}. Check the units of population and fertility_rate"
            )


def _has_users(inputs: LocationInputs, parameters: list[str]) -> bool:
    tables = (inputs.figures.get(name, {}) for name in parameters)
    return any(figure.file != BUILT_IN_FILE for table in tables for figure in table.values())


def _is_far(value: float, known: list[float | None], times: float) -> bool:
    """From all that are known: GBD and the UN can themselves be far apart."""
    marks = [each for each in known if each] or list(ANY_COUNTRYS_MORTALITY)
    return not min(marks) / times <= value <= max(marks) * times


def _known_mortality(place: str, built_in: float | None, uns: float | None) -> str:
    if uns:
        return f"the UN has {uns:,.0f} for {place}"
    if built_in:
        return f"the built-in figures give {place} {built_in:,.0f}"
    return "countries have from about {} to {:,}".format(*ANY_COUNTRYS_MORTALITY)
