"""The figures that a run folder keeps, read back one location at a time."""

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from gravida.inputs.figures import Figure, LocationInputs
from gravida.inputs.files import InputFile
from gravida.inputs.overlay import Layers
from gravida.inputs.parameters import ALL_INPUTS
from gravida.inputs.readers.reading import Reading
from gravida.inputs.readers.recognise import read_into
from gravida.inputs.trusted import trusted_figures
from gravida.locations.names import GLOBAL
from gravida.text import inert


class StoredInputs:
    """`files` are those of `native_tables`, by the name that messages should give them."""

    def __init__(self, files: Mapping[str, bytes], locations: Sequence[str]) -> None:
        self._files, self._locations = files, list(locations)

    def of(self, location: str, only: Collection[str] | None = None) -> LocationInputs:
        """Its figures, or `only` those of some parameters, which is quicker."""
        try:
            figures = [*self._shared, *self._figures(location, only)]
        except (KeyError, ValueError, csv.Error):
            figures = self._read_leniently
        own = [figure for figure in figures if figure.location in (location, GLOBAL)]
        layers = Layers()
        layers.lay(own)
        lender = next((figure.lender for figure in own if figure.lender), None)
        return replace(layers.resolve(location, None, only or ALL_INPUTS), lender=lender)

    @cached_property
    def _tables(self) -> list["_Table"]:
        return [_Table(name, content) for name, content in self._files.items()]

    @cached_property
    def _shared(self) -> list[Figure]:
        return self._figures(GLOBAL)

    def _figures(self, location: str, only: Collection[str] | None = None) -> list[Figure]:
        return [figure for table in self._tables for figure in table.figures(location, only)]

    @cached_property
    def _read_leniently(self) -> list[Figure]:
        """For tables that a spreadsheet has saved again. The fingerprint tells if they changed."""
        reading = Reading("inputs", self._locations, ours=True)
        read_into(reading, [InputFile(name, content) for name, content in self._files.items()])
        return list(reading.figures.values())


class _Table:
    """Its rows are sorted into locations, and only parsed when a location is asked for."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        header, _, body = content.decode().partition("\n")
        self._columns = header.split(",")
        if self._columns[0] != "location" or self._columns[-1] != "file":
            raise ValueError("not as it was written")
        self._lines: defaultdict[str, list[str]] = defaultdict(list)
        is_in_quotes, location = False, ""
        for line in io.StringIO(body, newline="\n"):
            if not is_in_quotes:
                is_quoted = line.startswith('"')
                location = next(csv.reader([line]))[0] if is_quoted else line.partition(",")[0]
            self._lines[location].append(line)
            is_in_quotes ^= line.count('"') % 2 == 1

    def figures(self, location: str, only: Collection[str] | None) -> list[Figure]:
        cells: Iterable[list[str]] = csv.reader(self._lines.get(inert(location), []))
        if only is not None:
            cells = (each for each in cells if each[1:] and each[1] in only)
        rows = (dict(zip(self._columns, each, strict=True)) for each in cells)
        return trusted_figures(rows, location, self._name)
