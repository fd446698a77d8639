"""From a spec to each location's figures: the user's files, laid over the built-in ones."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from gravida.errors import InputError, condensed, counted, listing
from gravida.inputs import consistency
from gravida.inputs.accounts import Accounts, FileUse
from gravida.inputs.built_in import country_figures, shared_figures
from gravida.inputs.figures import LocationInputs
from gravida.inputs.files import input_files
from gravida.inputs.overlay import Layers
from gravida.inputs.parameters import ALL_INPUTS
from gravida.inputs.places import Places, as_typed, hint_for_unknown, remarks, settled
from gravida.inputs.plausibility import far_figures, far_totals
from gravida.inputs.readers.reading import Needs, Reading
from gravida.inputs.readers.recognise import read_into
from gravida.locations.countries import countries, country_of, near_misses
from gravida.locations.groups import left_out
from gravida.locations.names import BUILT_IN, location_key
from gravida.spec.run_spec import RunSpec

_FEW_PLACES = 3


@dataclass(frozen=True)
class Inputs:
    locations: dict[str, LocationInputs]
    files: list[FileUse] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The spec that they are for, with each built-in country under its usual name.
    spec: RunSpec = field(default_factory=RunSpec)


def read_layers(
    spec: RunSpec, places: list[str], own: Collection[str] = (), donors: Mapping[str, str] = {}
) -> tuple[Layers, list[Reading], list[str]]:
    """The layers, what each of the user's files gave, and the problems found.

    No country's figures lie beneath the `own` places.
    """
    layers = Layers()
    layers.lay(shared_figures(places))
    layers.lay(f for place in places if place not in own for f in country_figures(place))
    readings, problems = [], []
    needs = Needs(
        ages=consistency.ages_needed(spec.model.for_engine()),
        draws=frozenset(spec.draw_ids) if spec.uncertainty else None,
        only_location=places[0] if len(spec.locations) == 1 and len(places) <= 2 else None,
    )
    for entry in spec.inputs:
        try:
            found, passed_over = input_files(entry)
        except InputError as error:
            problems += error.problems
            continue
        # A folder is one layer: its files must not contradict each other.
        layer = Reading(entry, places, needs=needs)
        for name, parts in found:
            reading = Reading(name, places, spec.input_year, layers.get, own=own, needs=needs)
            read_into(reading, parts)
            reading.warnings += condensed(far_figures(reading.figures.values(), donors))
            for figure in reading.figures.values():
                layer.add(figure)
            problems += reading.problems
            is_note = len(found) > 1 and name.lower().endswith(".txt") and not reading.figures
            readings += [] if is_note else [reading]
        if passed_over and readings:
            readings[-1].warnings.append(f"{entry}: not read: {listing(passed_over)}")
        problems += condensed(layer.problems)
        layers.lay(layer.figures.values())
    return layers, readings, problems


def _read(spec: RunSpec) -> tuple[Places, Layers, list[Reading], list[str]]:
    """The files tell which places are the user's own, so they are read before that is settled."""
    typed = as_typed(spec)
    layers, readings, problems = read_layers(spec, typed.all, typed.own, typed.donors)
    in_files = {place for reading in readings for place in reading.places.spelt}
    places = settled(typed, layers, in_files, spec)
    built_in = set(typed.own) - set(places.own)
    still_bare = typed.own
    if places.all != typed.all or any(reading.took_as_own & built_in for reading in readings):
        layers, readings, problems = read_layers(spec, places.all, places.own, places.donors)
        still_bare = places.own
    layers.lay_beneath(figure for place in still_bare for figure in places.built_in(place))
    return places, layers, readings, problems


def load_inputs(spec: RunSpec, complete: bool = True) -> Inputs:
    """Raises `InputError` with every problem. Unless `complete`, figures may be missing."""
    places, layers, readings, problems = _read(spec)
    locations = {name: layers.resolve(name, places.donors.get(name)) for name in places.locations}

    accounts = Accounts(locations.values(), layers, places, spec)
    uses = [accounts.use(reading) for reading in readings]
    problems += filter(None, map(accounts.gives_nothing, readings, uses))
    warnings = [warning for reading in readings for warning in reading.warnings]
    # What is missing from a file that could not be read would only repeat its problems.
    must_be_whole = complete and not problems
    for name, inputs in locations.items():
        donor = places.donors.get(name)
        if complete and (unknown := _unknown(name, donor, layers, must_be_whole)):
            problems.append(unknown)
            continue
        problems += consistency.missing(inputs, spec) if must_be_whole else []
        problems += consistency.contradictions(inputs, spec)
        warnings += consistency.oddities(inputs, spec) + _borrowing(inputs, donor, spec)
        warnings += far_totals(inputs, donor, spec.model.causes)
    if problems:
        raise InputError(*condensed(problems))
    warnings += remarks(places, layers, spec)
    warnings += filter(None, [left_out(spec.groups, places.locations)])
    if places.locations != spec.locations:
        spec = spec.model_copy(update={"locations": places.locations})
    return Inputs(locations, uses, list(dict.fromkeys(warnings)), spec)


def _unknown(name: str, donor: str | None, layers: Layers, is_read: bool) -> str | None:
    """Where a file could not be read, only a likely slip is worth pointing out."""
    wanted = donor or name
    if layers.has(wanted) or country_of(wanted) or not (is_read or near_misses(wanted)):
        return None
    problem = f"unknown location '{wanted}'; {hint_for_unknown(wanted)}"
    if donor:
        return f"borrow_from: {problem}"
    return (
        f"{problem}\nFor a place of your own, give its figures with --inputs (`gravida inputs "
        "template` writes a file to fill in), and take the rest from a country with borrow_from."
    )


def locations_in_files(spec: RunSpec) -> list[str]:
    """The countries and borrowers that the spec's files mention; or else the others, if few."""
    borrowers = list(spec.borrow_from)
    taken = set(map(country_of, borrowers))
    names = borrowers + [country.name for country in countries() if country not in taken]
    readings = read_layers(spec, names, own=set(names) - set(BUILT_IN))[1]
    met = {place for reading in readings for place in reading.places.met}
    if met & set(names):
        met |= {place for reading in readings for place in reading.places.slips.values()}
        return [name for name in names if name in met]
    others = {location_key(name): name for reading in readings for name in reading.places.others}
    return list(others.values()) if len(others) <= _FEW_PLACES else []


def _borrowing(inputs: LocationInputs, donor: str | None, spec: RunSpec) -> list[str]:
    if donor is None:
        return []
    lent = [f for f in inputs.all() if f.grade == "borrowed" and f.source.startswith(f"{donor}: ")]
    options = spec.model.for_engine()
    lent = [figure for figure in lent if ALL_INPUTS[figure.parameter].used_by(options)]
    if not lent:
        return []
    names = list(dict.fromkeys(figure.parameter for figure in lent))
    warning = f"{inputs.name} borrows {counted(len(lent), 'figure')} from {donor}: {listing(names)}"
    if "population" in names:
        warning += f". Its national figures rest on the population of {donor}"
    return [warning]
