"""Laying files over the built-in figures, and accounting for every row of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files

from engine.strata import SEXES
from gravida.errors import InputError, counted, listing, suggestion
from gravida.inputs import consistency
from gravida.inputs.figures import BUILT_IN_FILE, Category, Figure, Key, LocationInputs
from gravida.inputs.files import InputFile, input_files
from gravida.inputs.parameters import ALL_INPUTS, LBWSG, LIFE_EXPECTANCY
from gravida.inputs.readers.reading import Reading
from gravida.inputs.readers.recognise import read_into
from gravida.locations.names import BUILT_IN, GLOBAL, canonical_location, location_key
from gravida.spec.run_spec import RunSpec

BUILT_IN_TABLES = ("figures.csv", "lbwsg.csv", "life_expectancy.csv")


@dataclass(frozen=True)
class FileUse:
    """What a run took from one file, and what it left."""

    file: str
    used: dict[str, int]  # figures, by parameter
    unused: list[str]

    def __str__(self) -> str:
        took = f"{counted(sum(self.used.values()), 'figure')} used"
        took += f" ({listing(list(self.used), 4)})" if self.used else ""
        left = f". Not used: {'; '.join(self.unused)}" if self.unused else ""
        return f"{self.file}: {took}{left}"


@dataclass(frozen=True)
class Inputs:
    locations: dict[str, LocationInputs]
    files: list[FileUse] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Layers:
    def __init__(self) -> None:
        self._figures: defaultdict[str, dict[str, dict[Key, Figure]]] = defaultdict(dict)

    def get(self, location: str, parameter: str, key: Key) -> Figure | None:
        return self._figures[location].get(parameter, {}).get(key)

    def lay(self, figures: Iterable[Figure]) -> None:
        tables: defaultdict[tuple[str, str], dict[Key, Figure]] = defaultdict(dict)
        for figure in figures:
            tables[figure.location, figure.parameter][figure.key] = figure
        for (location, parameter), new in tables.items():
            old = self._figures[location].get(parameter, {})
            self._figures[location][parameter] = _still_standing(parameter, old, new) | new

    def resolve(self, location: str, donor: str | None = None) -> LocationInputs:
        """Its own figures; else the Global ones; else the donor's."""
        figures = {}
        for name, parameter in ALL_INPUTS.items():
            own, shared = (self._figures[place].get(name, {}) for place in (location, GLOBAL))
            lent = {
                key: replace(f, location=location, grade="borrowed", source=f"{donor}: {f.source}")
                for key, f in (self._figures[donor].get(name, {}) if donor else {}).items()
                if not parameter.optional
            }
            merged = _still_standing(name, lent, shared) | shared
            if merged := _still_standing(name, merged, own) | own:
                figures[name] = merged
        return LocationInputs(location, figures)

    def has(self, location: str) -> bool:
        return bool(self._figures[location].keys() - {LIFE_EXPECTANCY.name})


def _still_standing(
    parameter: str, old: dict[Key, Figure], new: dict[Key, Figure]
) -> dict[Key, Figure]:
    """A whole life table, or a whole distribution of births, replaces the one beneath it."""
    if parameter == LIFE_EXPECTANCY.name and consistency.spans_all_ages(new):
        return {}
    if parameter == LBWSG.name:
        whole = [sex for sex in SEXES if consistency.adds_up(new, sex)]
        return {k: f for k, f in old.items() if isinstance(k, Category) and k.sex not in whole}
    return old


@cache
def built_in_figures(locations: tuple[str, ...]) -> list[Figure]:
    reading = Reading(BUILT_IN_FILE, list(locations), ours=True)
    data = files("gravida.inputs") / "data"
    read_into(reading, (InputFile(BUILT_IN_FILE, (data / n).read_bytes()) for n in BUILT_IN_TABLES))
    return [replace(f, grade=f.grade or "reported") for f in reading.figures.values()]


def read_layers(spec: RunSpec, places: list[str]) -> tuple[Layers, list[Reading], list[str]]:
    """The layers, what each of the user's files gave, and the problems found."""
    layers = Layers()
    layers.lay(built_in_figures(tuple(places)))
    readings, problems = [], []
    for entry in spec.inputs:
        try:
            found = input_files(entry)
        except InputError as error:
            problems += error.problems
            continue
        # A folder is one layer: its files must not contradict each other.
        layer = Reading(entry, places)
        for name, parts in found:
            reading = Reading(name, places, spec.input_year, layers.get)
            read_into(reading, parts)
            for figure in reading.figures.values():
                layer.add(figure)
            problems += reading.problems
            is_note = len(found) > 1 and name.lower().endswith(".txt") and not reading.figures
            readings += [] if is_note else [reading]
        problems += layer.problems
        layers.lay(layer.figures.values())
    return layers, readings, problems


def load_inputs(spec: RunSpec, complete: bool = True) -> Inputs:
    """Raises `InputError` with every problem. Unless `complete`, figures may be missing."""
    donors = _donors(spec)
    places = list(dict.fromkeys([*spec.locations, *donors.values()]))
    layers, readings, problems = read_layers(spec, places)
    locations = {name: layers.resolve(name, donors.get(name)) for name in spec.locations}

    applied = [f for inputs in locations.values() for f in inputs.all()]
    uses = [_file_use(reading, applied, layers, spec) for reading in readings]
    for reading, use in zip(readings, uses, strict=True):
        can_apply = any(_can_apply(f, layers, spec) for f in reading.figures.values())
        if not can_apply and not reading.problems:
            why = "; ".join(use.unused) or "it has no rows"
            problems.append(
                f"{reading.file}: no row can be used for {listing(spec.locations)}. Not used: {why}"
            )
    warnings = [warning for reading in readings for warning in reading.warnings]
    # What is missing from a file that could not be read would only repeat its problems.
    is_read = not problems
    for name, inputs in locations.items():
        if is_read and complete and not layers.has(name) and name not in donors:
            problems.append(
                f"unknown location '{name}'; {suggestion(name, BUILT_IN)}\nFor a new country, give "
                "its figures with --inputs (`gravida inputs template` writes a file to fill in), "
                "and take the rest from another with borrow_from."
            )
        elif is_read and complete and name in donors and not layers.has(donors[name]):
            hint = suggestion(donors[name], BUILT_IN)
            problems.append(f"borrow_from: unknown location '{donors[name]}'; {hint}")
        else:
            problems += consistency.missing(inputs, spec) if complete and is_read else []
            problems += consistency.contradictions(inputs, spec)
            warnings += consistency.oddities(inputs, spec) + _borrowing(
                inputs, donors.get(name), spec
            )
    if problems:
        raise InputError(*problems)
    return Inputs(locations, uses, list(dict.fromkeys(warnings)))


def locations_in_files(spec: RunSpec) -> list[str]:
    """The built-in locations that the spec's files mention; or else the others, if few."""
    readings = read_layers(spec, list(BUILT_IN))[1]
    known = {figure.location for reading in readings for figure in reading.figures.values()}
    if built_in := [name for name in BUILT_IN if name in known]:
        return built_in
    others = {location_key(name): name for reading in readings for name in reading.other_locations}
    return list(others.values()) if len(others) <= len(BUILT_IN) else []


def _donors(spec: RunSpec) -> dict[str, str]:
    names = {location_key(name): name for name in spec.locations}
    return {
        names[location_key(borrower)]: names.get(location_key(donor), canonical_location(donor))
        for borrower, donor in spec.borrow_from.items()
        if location_key(borrower) in names
    }


def _borrowing(inputs: LocationInputs, donor: str | None, spec: RunSpec) -> list[str]:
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


def _can_apply(figure: Figure, layers: Layers, spec: RunSpec) -> bool:
    return figure.location != GLOBAL or any(
        layers.get(location, figure.parameter, figure.key) is None for location in spec.locations
    )


def _file_use(reading: Reading, applied: list[Figure], layers: Layers, spec: RunSpec) -> FileUse:
    options = spec.model.for_engine()
    origins = {(f.origin, f.parameter, f.key) for f in applied}
    used: Counter[str] = Counter()
    left: defaultdict[str, list[str]] = defaultdict(list)
    for figure in reading.figures.values():
        if not _can_apply(figure, layers, spec):
            left["for Global, where a location's own figure wins"].append(figure.parameter)
        elif (figure.origin, figure.parameter, figure.key) not in origins:
            left["that another figure replaces"].append(figure.parameter)
        elif not ALL_INPUTS[figure.parameter].used_by(options):
            left["that these model options do not read"].append(figure.parameter)
        else:
            used[figure.parameter] += 1

    unused = [
        f"{counted(len(names), 'figure')} {why} ({listing(list(dict.fromkeys(names)), 3)})"
        for why, names in left.items()
    ]
    if others := reading.other_locations:
        rows = counted(others.total(), "row")
        unused.append(f"{rows} for other locations ({listing(list(others))})")
    unused += [
        why if why.startswith("key ") else f"{counted(rows, 'row')}: {why}"
        for why, rows in reading.unused.most_common()
    ]
    return FileUse(reading.file, dict(used), unused)
