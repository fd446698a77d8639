"""A location's economic figures, and a user's own laid over those that a run kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.arrays import Floats
from gravida.errors import InputError, counted, listing
from gravida.folder.folder import Folder
from gravida.inputs.accounts import Accounts
from gravida.inputs.draws import economic_values
from gravida.inputs.figures import Figure, LocationInputs
from gravida.inputs.layers import read_layers
from gravida.inputs.overlay import Layers
from gravida.inputs.parameters import ALL_INPUTS, PARAMETERS
from gravida.inputs.places import Places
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
        return cls(**{name: values[name] for name in cls.__annotations__})


def missing_figures(inputs: LocationInputs, economics: Economics) -> list[str]:
    needed = [*Prices.__annotations__, *[THRESHOLD] * (economics.threshold is None)]
    return [name for name in needed if not inputs.of(name)]


def threshold_of(inputs: LocationInputs, economics: Economics) -> float:
    """It is a choice of policy, so every draw takes its central value."""
    return inputs.of(THRESHOLD)[0].mean if economics.threshold is None else economics.threshold


def repriced(folder: Folder, paths: Sequence[str]) -> tuple[dict[str, LocationInputs], list[str]]:
    """The run's inputs with the economic figures of these files, and warnings about the files."""
    if not paths:
        return {}, []
    spec = folder.spec.model_copy(update={"inputs": list(paths)})
    _, readings, problems = read_layers(spec, spec.locations)
    layers = Layers()
    layers.lay(figure for stored in folder.inputs.values() for figure in stored.all())
    for reading in readings:
        layers.lay(reading.figures.values())
    inputs = {location: layers.resolve(location) for location in spec.locations}

    accounts = Accounts(inputs.values(), layers, Places(spec.locations), spec)
    uses = [accounts.use(reading) for reading in readings]
    problems += filter(None, map(accounts.gives_nothing, readings, uses))
    changed = [f for name in inputs for f in _changed(inputs[name], folder.inputs[name])]
    problems += _changes_to_the_model(changed, folder)
    problems += _lacking_draws(changed, spec)
    if problems:
        raise InputError(*problems)
    warnings = [str(use) for use in uses if use.unused]
    return inputs, warnings + [warning for reading in readings for warning in reading.warnings]


def _changed(inputs: LocationInputs, stored: LocationInputs) -> Iterator[Figure]:
    """A file may repeat the figures that the run was made with."""
    for figure in inputs.all():
        old = stored.figures.get(figure.parameter, {}).get(figure.key)
        if old is None or (old is not figure and old.values != figure.values):
            yield figure


def _changes_to_the_model(changed: Sequence[Figure], folder: Folder) -> Iterator[str]:
    by_file = defaultdict(list)
    for figure in changed:
        parameter = ALL_INPUTS[figure.parameter]
        if parameter.used_by(folder.options) and not parameter.is_economic:
            by_file[figure.file].append(figure)
    for first, *others in by_file.values():
        more = len({figure.label for figure in others} - {first.label})
        as_do = f" (and {counted(more, 'other')})" if more else ""
        yield (
            f"{first.origin}: {first.label}{as_do} changes a figure of the model, which takes a "
            f"new run: `gravida run --inputs`. A decision can change only {', '.join(ECONOMIC)}"
        )


def _lacking_draws(figures: Sequence[Figure], spec: RunSpec) -> Iterator[str]:
    for figure in figures:
        lacking = [draw for draw in spec.draw_ids if figure.draws and draw not in figure.draws]
        if lacking and spec.uncertainty and ALL_INPUTS[figure.parameter].is_economic:
            yield f"{figure.origin}: {figure.label} lacks draw {listing(lacking)}, of the run's"
