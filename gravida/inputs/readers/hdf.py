"""The pandas tables and JSON values of a Vivarium artifact, read without running any pickle."""

import io
import json
import pickletools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravida.errors import InputError
from gravida.inputs.files import InputFile, refuse_oversize

HDF_SIGNATURE = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class Frame:
    index: list[dict[str, Any]]  # each row's labels
    columns: list[str]
    values: NDArray[np.float64]  # [row, column]


class Hdf:
    def __init__(self, file: InputFile) -> None:
        try:
            import h5py
        except ImportError:
            raise InputError(
                f"{file.name}: reading a Vivarium artifact needs the 'artifact' extra (h5py)"
            ) from None
        self._name = file.name
        self._file = h5py.File(io.BytesIO(file.content), "r")
        self._h5py = h5py

    def keys(self) -> list[str]:
        """Lists every key, such as `population.structure`. It follows no link to another file."""
        found: set[str] = set()

        def note(path: str, node: Any) -> None:
            is_own = isinstance(node, self._h5py.Dataset) and not node.external
            if is_own and not node.is_virtual and "/_i_" not in path and "/meta/" not in path:
                found.add(path.removesuffix("/table").replace("/", "."))

        self._file.visititems(note)
        return sorted(found)

    def _array(self, path: str) -> Any:
        dataset = self._file[path]
        refuse_oversize(f"{self._name}, {path}", dataset.nbytes)
        return dataset[:]

    def json(self, key: str) -> Any:
        return json.loads(self._array(key.replace(".", "/")).tobytes())

    def frame(self, key: str) -> Frame:
        path = key.replace(".", "/")
        table, attributes = self._array(f"{path}/table"), self._file[f"{path}/table"].attrs
        labels: dict[str, list[Any]] = {}
        values: dict[str, Any] = {}
        for name in table.dtype.names:
            column = table[name]
            if name.startswith("values_block"):
                if column.dtype.kind in "fiu":
                    names = _strings_in_pickle(bytes(attributes[f"{name}_kind"]))
                    values |= dict(zip(names, column.reshape(len(table), -1).T, strict=True))
            elif name == "value" or name.startswith("draw_"):
                values[name] = column
            elif name != "index":
                categories = f"{path}/meta/{name}/meta/table"
                if categories in self._file:
                    column = self._array(categories)["values"][column]
                labels[name] = [v.decode() if isinstance(v, bytes) else v for v in column.tolist()]
        index = [{name: each[row] for name, each in labels.items()} for row in range(len(table))]
        return Frame(index, list(values), np.array(list(values.values()), dtype=float).T)


def _strings_in_pickle(pickled: bytes) -> list[str]:
    """Finds the column names in pandas's pickled list, from its opcodes, executing nothing."""
    return [
        str(argument)
        for opcode, argument, _ in pickletools.genops(pickled)
        if "UNICODE" in opcode.name or "STRING" in opcode.name
    ]
