"""From a spec to each location's figures: the user's files, laid over the built-in ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from gravida.errors import InputError, condensed, counted, listing
from gravida.inputs import consistency, economic
from gravida.inputs.accounts import Accounts, FileUse
from gravida.inputs.built_in import country_figures, shared_figures
from gravida.inputs.figures import BUILT_IN_FILE, Figure, LocationInputs
from gravida.inputs.files import input_files
from gravida.inputs.gestation import with_shifts_solved
from gravida.inputs.overlay import Layers
from gravida.inputs.parameters import ALL_INPUTS, ECONOMIC
from gravida.inputs.places import Places, as_typed, hint_for_unknown, remarks, settled
from gravida.inputs.plausibility import far_figures, far_totals
from gravida.inputs.readers.reading import Needs, Reading
from gravida.inputs.readers.recognise import read_into
from gravida.locations.countries import countries, country_of, namesake, near_misses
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
    # The other locations of the run's folder, with the prices that they now have.
    kept: dict[str, LocationInputs] = field(default_factory=dict)


def read_layers(spec: RunSpec, places: Places) -> tuple[Layers, list[Reading], list[str]]:
    """The layers, what each of the user's files gave, and the problems found.

    No country's figures lie beneath the places that are the user's own.
    """
    layers, own, simulated = Layers(), places.own, places.all
    layers.lay(shared_figures(simulated))
    layers.lay(f for name in simulated if name not in own for f in country_figures(name))
    names = simulated + places.only_priced
    readings, problems = [], []
    needs = Needs(
        ages=consistency.ages_needed(spec.model.for_engine()),
        draws=frozenset(spec.draw_ids) if spec.uncertainty else None,
        only_location=simulated[0] if len(spec.locations) == 1 and len(simulated) <= 2 else None,
    )
    for entry in spec.inputs:
        try:
            found, passed_over = input_files(entry)
        except InputError as error:
            problems += error.problems
            continue
        # A folder is one layer: its files must not contradict each other.
        layer = Reading(entry, names, needs=needs)
        for name, parts in found:
            reading = Reading(name, names, spec.input_year, layers.get, own=own, needs=needs)
            read_into(reading, parts)
            _leave_all_but_prices(reading, set(names[len(simulated) :]))
            reading.warnings += condensed(far_figures(reading.figures.values(), places.donors))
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


def _leave_all_but_prices(reading: Reading, places: set[str]) -> None:
    for place, parameter, key in list(reading.figures) if places else ():
        if place in places and parameter not in ECONOMIC:
            del reading.figures[place, parameter, key]
            reading.places.others[place] += 1


def _read(
    spec: RunSpec, kept: Iterable[LocationInputs]
) -> tuple[Places, Layers, list[Reading], list[str]]:
    """The files tell which places are the user's own, so they are read before that is settled."""
    typed = as_typed(spec)
    layers, readings, problems = read_layers(spec, typed)
    in_files = {place for reading in readings for place in reading.places.spelt}
    places = settled(typed, layers, in_files, spec).with_kept(kept)
    built_in = set(typed.own) - set(places.own)
    still_bare = typed.own
    has_other_names = places.all != typed.all or places.only_priced
    if has_other_names or any(reading.took_as_own & built_in for reading in readings):
        layers, readings, problems = read_layers(spec, places)
        still_bare = places.own
    layers.lay_beneath(figure for place in still_bare for figure in places.built_in(place))
    return places, layers, readings, problems


def load_inputs(
    spec: RunSpec, complete: bool = True, kept: Mapping[str, LocationInputs] = {}
) -> Inputs:
    """Gives each of the spec's locations its figures, or raises `InputError` with every problem.

    Unless `complete`, figures may be missing. `kept` has the locations that the run's folder
    already holds, whose prices lie between the built-in ones and those of the spec's files.
    """
    places, layers, readings, problems = _read(spec, kept.values())
    asked = {name: layers.resolve(name, places.donors.get(name)) for name in places.locations}
    given = [figure for reading in readings for figure in reading.figures.values()]
    everyone = economic.settled({**kept, **asked}, kept.values(), given)
    locations = {name: everyone[name] for name in asked}

    accounts = Accounts(everyone.values(), places, spec)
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
    locations, unsolved = with_shifts_solved(locations, spec.model.for_engine())
    warnings += unsolved
    warnings += remarks(places, layers, spec)
    if kept:
        warnings += economic.notes_on_figures(asked, kept, everyone)
        warnings += doubts_on_kept(everyone.values(), places, given)
    if places.locations != spec.locations:
        spec = spec.model_copy(update={"locations": places.locations})
    others = {name: everyone[name] for name in places.kept}
    return Inputs(locations, uses, list(dict.fromkeys(warnings)), spec, others)


def doubts_on_kept(
    locations: Iterable[LocationInputs], places: Places, given: Sequence[Figure]
) -> list[str]:
    """A doubtful price of an earlier file is pointed out for as long as it is used."""
    new = {figure.origin for figure in given}
    prices = (figure for inputs in locations for figure in economic.figures_of(inputs))
    old = {f.label: f for f in prices if f.file != BUILT_IN_FILE and f.origin not in new}
    return condensed(far_figures(old.values(), places.donors))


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
    taken = set(map(namesake, borrowers))
    names = borrowers + [country.name for country in countries() if country not in taken]
    readings = read_layers(spec, Places(names, own=set(names) - set(BUILT_IN)))[1]
    met = {place for reading in readings for place in reading.places.met}
    if met & set(names):
        met |= {place for reading in readings for place in reading.places.slips.values()}
        return [name for name in names if name in met]
    others = {location_key(name): name for reading in readings for name in reading.places.others}
    return list(others.values()) if len(others) <= _FEW_PLACES else []


def _borrowing(inputs: LocationInputs, donor: str | None, spec: RunSpec) -> list[str]:
    if donor is None:
        return []
    lent = [f for f in inputs.all() if f.lender == donor]
    options = spec.model.for_engine()
    lent = [figure for figure in lent if ALL_INPUTS[figure.parameter].used_by(options)]
    if not lent:
        return []
    names = list(dict.fromkeys(figure.parameter for figure in lent))
    warning = f"{inputs.name} borrows {counted(len(lent), 'figure')} from {donor}: {listing(names)}"
    if "population" in names:
        warning += f". Its national figures rest on the population of {donor}"
    return [warning]
