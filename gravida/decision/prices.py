"""A location's economic figures, and a user's own laid over those that a run kept."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.arrays import Floats
from gravida.folder.folder import Folder
from gravida.inputs import repricing
from gravida.inputs.draws import economic_values
from gravida.inputs.figures import LocationInputs
from gravida.inputs.parameters import PARAMETERS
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


def repriced(
    folder: Folder, paths: Sequence[str], input_year: int | None = None
) -> tuple[dict[str, LocationInputs], list[str]]:
    """The run's inputs with the economic figures of these files, and all warnings about prices."""
    given = {"inputs": list(paths), "input_year": input_year or folder.spec.input_year}
    return repricing.repriced(folder.spec.model_copy(update=given), folder.inputs)
