"""Which of a run's places are provinces: those that are named, and those of its `provinces`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from gravida.errors import InputError
from gravida.inputs import consistency
from gravida.inputs.built_in import built_in_surveys
from gravida.inputs.overlay import Layers
from gravida.inputs.places import Places
from gravida.inputs.survey import Survey, names_in
from gravida.locations.countries import country_of, did_you_mean, namesake, near_misses
from gravida.locations.provinces import full_name, split_name
from gravida.shell import command_line
from gravida.spec.run_spec import RunSpec
from gravida.text import listing


def divided(places: Places, layers: Layers, given: Mapping[str, Survey], spec: RunSpec) -> Places:
    """Puts provinces in their countries' place, and gives each named one its full name.

    `given` are the user's surveys. A place that borrows, or that the user's files describe in
    full, stays the user's own, whatever it is called.
    """
    maybe = [name for name in places.locations if name in places.own and name not in places.lenders]
    if not maybe and not spec.provinces:
        return places
    surveys = {**built_in_surveys(), **given}
    if problems := [no_survey(name) for name in spec.provinces if name not in surveys]:
        raise InputError(*problems)
    known = names_in(surveys.values())
    become = {country: list(surveys[country].names) for country in spec.provinces}
    for name in maybe:
        found = None if name in become else known.exactly(name)
        if found and not (layers.has(name) and consistency.is_whole(layers.resolve(name), spec)):
            become[name] = [found]
    if not become:
        return places

    named = [name for typed in places.locations for name in become.get(typed, [typed])]
    parents = {name: known.countries[name] for each in become.values() for name in each}
    if problems := list(_named_twice(named, spec)):
        raise InputError(*problems)
    return replace(
        places,
        locations=named,
        own={name for name in places.own if name not in become and name not in parents.values()},
        parents=parents,
        surveys={country: surveys[country] for country in parents.values()},
    )


def _named_twice(locations: list[str], spec: RunSpec) -> Iterator[str]:
    for name, times in Counter(locations).items():
        if times > 1:
            why = ", as `provinces` has it already" if name.endswith(tuple(spec.provinces)) else ""
            yield f"locations: duplicate location: {name}{why}"


def no_survey(country: str) -> str:
    template = command_line(["gravida", "inputs", "template", "--provinces", country])
    return (
        f"There is no survey of the provinces of {country}. Give one with --inputs: a table with "
        f"the columns country, province and births, which `{template}` writes. Those of "
        f"{listing(list(built_in_surveys()))} are built in"
    )


def clashes(places: Places) -> Iterator[str]:
    """Finds the places that cannot be in one folder with its provinces."""
    surveyed = {name for survey in places.surveys.values() for name in survey.names}
    others = [name for name in [*places.locations, *places.kept] if name not in places.parents]
    for name in others if places.parents else ():
        country = namesake(name)
        # A borrower that has the country's name in another spelling is another place.
        if country and (name == country.name or name not in places.lenders):
            if ours := [each for each, parent in places.parents.items() if parent == country.name]:
                yield (
                    f"{name} cannot be in one run with its own provinces ({listing(ours, 2)}), "
                    "which would count their women twice. The table `combined` adds provinces up; "
                    "run the country into another folder"
                )
        elif (parts := split_name(name)) and full_name(*parts) in surveyed:
            yield (
                f"{name} is a place of your own, and also a province in the survey of "
                f"{parts[1]}, which this run uses. Give yours another name"
            )


def hint_for_province(name: str, given: Mapping[str, Survey]) -> str | None:
    """Says what was likely meant by an unknown name, if it looks like a province's."""
    surveys = {**built_in_surveys(), **given}
    known = names_in(surveys.values())
    if known.exactly(name):
        return "a province cannot lend its figures. Borrow from its country"
    bare, country = split_name(name) or (name, None)
    if country and country_of(bare) and not known.called(bare):
        return None  # a list of countries
    if country and country not in surveys:
        return no_survey(country).replace("There", "there", 1)
    if country:
        theirs = [row.name for row in surveys[country].rows]
        near = known.called(bare) or [full_name(n, country) for n in near_misses(bare, theirs)]
        return did_you_mean(near) if near else f"{country} has {listing(theirs, 12)}"
    if near := known.called(name):
        return did_you_mean(near + near_misses(name))
    return None
