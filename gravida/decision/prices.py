"""A user's prices, laid over those that a run folder keeps."""

from collections.abc import Sequence

from gravida.folder.folder import Folder
from gravida.inputs import repricing
from gravida.inputs.figures import LocationInputs


def repriced(
    folder: Folder, paths: Sequence[str], input_year: int | None = None
) -> tuple[dict[str, LocationInputs], list[str]]:
    """Lays these files' economic figures over the run's, and gives all warnings about prices."""
    given = {"inputs": list(paths), "input_year": input_year or folder.spec.input_year}
    return repricing.repriced(folder.spec.model_copy(update=given), folder.inputs)
