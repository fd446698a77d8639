"""A location's economic figures, and a user's own laid over those that a run kept."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.arrays import Floats
from gravida.errors import InputError, counted, listing
from gravida.folder.folder import Folder
from gravida.inputs.draws import economic_values
from gravida.inputs.figures import Figure, LocationInputs
from gravida.inputs.layers import read_layers
from gravida.inputs.parameters import ALL_INPUTS, PARAMETERS
from gravida.locations.names import GLOBAL
from gravida.spec.economics import Economics
from gravida.spec.run_spec import RunSpec

ECONOMIC = [name for name, parameter in PARAMETERS.items() if parameter.is_economic]
THRESHOLD = "threshold_per_daly"


@dataclass(frozen=True)
class Prices:
    """By draw."""

    cost_ifa: Floats
    cost_mms_extra: Floats
    cost_bep_extra: Floats
    partial_term_course_share: Floats
    antenatal_care_coverage: Floats

    @classmethod
    def of(cls, inputs: LocationInputs, spec: RunSpec) -> "Prices":
        values = economic_values(inputs, spec.draw_ids, spec.uncertainty)
        return cls(**{name: values[name] for name in ECONOMIC if name != THRESHOLD})


def missing_figures(inputs: LocationInputs, economics: Economics) -> list[str]:
    needed = [name for name in ECONOMIC if name != THRESHOLD or economics.threshold is None]
    return [name for name in needed if not inputs.of(name)]


def threshold_of(inputs: LocationInputs, economics: Economics) -> float:
    """It is a choice of policy, so every draw takes its central value."""
    return inputs.of(THRESHOLD)[0].mean if economics.threshold is None else economics.threshold


def repriced(folder: Folder, paths: Sequence[str]) -> tuple[dict[str, LocationInputs], list[str]]:
    """The run's inputs with the economic figures of these files, and notes on the files."""
    if not paths:
        return {}, []
    spec = folder.spec.model_copy(update={"inputs": list(paths)})
    _, readings, problems = read_layers(spec, spec.locations)
    inputs = {location: folder.inputs[location] for location in spec.locations}
    notes = []
    for reading in readings:
        used, figures = set(), list(reading.figures.values())
        for figure in figures:
            for location in _where_it_applies(figure, inputs):
                used.add(figure.label)
                if ALL_INPUTS[figure.parameter].is_economic:
                    inputs[location] = _with_figure(inputs[location], figure)
        problems += _changes_to_the_model(figures, inputs, folder)
        problems += _lacking_draws(figures, spec)
        unused = [
            f"{figure.label}, as a location's own figure wins"
            for figure in figures
            if figure.label not in used
        ]
        if others := reading.other_locations:
            unused.append(f"{counted(others.total(), 'row')} for {listing(list(others))}")
        unused += [f"{counted(rows, 'row')}: {why}" for why, rows in reading.unused.items()]
        if not used and not reading.problems:
            why = listing(unused) or "it has no rows"
            places = listing(spec.locations)
            problems.append(f"{reading.file}: no row can be used for {places}. Not used: {why}")
        elif unused:
            notes.append(f"{reading.file}: not used: {listing(unused)}")
        notes += reading.warnings
    if problems:
        raise InputError(*problems)
    return inputs, notes


def _where_it_applies(figure: Figure, inputs: Mapping[str, LocationInputs]) -> list[str]:
    if figure.location != GLOBAL:
        return [figure.location]
    beneath = {location: _beneath(figure, each) for location, each in inputs.items()}
    return [location for location, old in beneath.items() if old is None or old.location == GLOBAL]


def _beneath(figure: Figure, inputs: LocationInputs) -> Figure | None:
    return inputs.figures.get(figure.parameter, {}).get(figure.key)


def _with_figure(inputs: LocationInputs, figure: Figure) -> LocationInputs:
    return LocationInputs(inputs.name, {**inputs.figures, figure.parameter: {figure.key: figure}})


def _changes_to_the_model(
    figures: Sequence[Figure], inputs: Mapping[str, LocationInputs], folder: Folder
) -> Iterator[str]:
    """A file may repeat the figures that the run was made with."""
    changes = []
    for figure in figures:
        parameter = ALL_INPUTS[figure.parameter]
        if not parameter.is_economic and parameter.used_by(folder.options):
            stored = [_beneath(figure, inputs[name]) for name in _where_it_applies(figure, inputs)]
            if any(old is None or old.values != figure.values for old in stored):
                changes.append(figure)
    if changes:
        first = changes[0]
        more = f" (and {counted(len(changes) - 1, 'other')})" if changes[1:] else ""
        yield (
            f"{first.origin}: {first.label} changes a figure of the model{more}, which takes a "
            f"new run: `gravida run --inputs`. A decision can change only {', '.join(ECONOMIC)}"
        )


def _lacking_draws(figures: Sequence[Figure], spec: RunSpec) -> Iterator[str]:
    for figure in figures:
        lacking = [draw for draw in spec.draw_ids if figure.draws and draw not in figure.draws]
        if lacking and spec.uncertainty and ALL_INPUTS[figure.parameter].is_economic:
            yield f"{figure.origin}: {figure.label} lacks draw {listing(lacking)}, of the run's"
