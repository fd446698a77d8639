"""The figures that a run folder keeps, read back."""

from collections.abc import Mapping, Sequence

from gravida.inputs.figures import LocationInputs
from gravida.inputs.files import InputFile
from gravida.inputs.layers import Layers
from gravida.inputs.readers.reading import Reading
from gravida.inputs.readers.recognise import read_into


class StoredInputs:
    """`files` are those of `native_tables`, by the name that messages should give them."""

    def __init__(self, files: Mapping[str, bytes], locations: Sequence[str]) -> None:
        reading = Reading("inputs", list(locations), ours=True)
        read_into(reading, [InputFile(name, content) for name, content in files.items()])
        self._layers = Layers()
        self._layers.lay(reading.figures.values())

    def of(self, location: str) -> LocationInputs:
        return self._layers.resolve(location)
