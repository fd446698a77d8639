"""Reading a run's tables as they are stored, a piece at a time, trusting nothing in them."""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from engine.arrays import Floats, Indices
from gravida.errors import GravidaError
from gravida.folder.folder import TOTALS, Folder, table_file
from gravida.folder.layout import Layout, fingerprint, totals_index
from gravida.summary.measures import MEASURES

UNREADABLE = (OSError, pa.ArrowException, KeyError, ValueError, TypeError)


class DamagedError(GravidaError):
    """A file of the run is missing, or is not what the run wrote."""


@contextmanager
def reading(folder: Folder, name: str) -> Iterator[None]:
    try:
        yield
    except UNREADABLE as error:
        why = "is missing" if isinstance(error, FileNotFoundError) else "is damaged"
        detail = "" if why == "is missing" else f" ({str(error).splitlines()[0][:120]})"
        raise DamagedError(
            f"{folder.store.address(name)} {why}{detail}. Running the spec into this folder again "
            "rebuilds it"
        ) from None


def read_frame(folder: Folder, name: str) -> pd.DataFrame:
    with reading(folder, name):
        return pd.read_parquet(io.BytesIO(folder.store.read(name)))


def read_totals(folder: Folder) -> dict[str, Floats]:
    """By location, [draw, seed, scenario, measure]. What the file lacks is NaN."""
    spec, frame = folder.spec, read_frame(folder, TOTALS)
    index = totals_index(spec)
    with reading(folder, TOTALS):
        indexed = frame.set_index(list(index.names))
        values = indexed.reindex(index)[list(MEASURES)].to_numpy(float)
    return dict(zip(spec.locations, values.reshape(*index.levshape, -1), strict=True))


def codes_of(column: Any, values: Sequence[Any]) -> Indices:
    """The position of each entry among `values`. Anything else is a ValueError."""
    if column.null_count:
        raise ValueError("a row has a blank key")
    encoded = column if pa.types.is_dictionary(column.type) else pc.dictionary_encode(column)
    position = {value: code for code, value in enumerate(values)}
    labels = encoded.dictionary.to_pylist()
    lookup = np.array([position.get(label, -1) for label in labels], dtype=np.intp)
    codes: Indices = lookup.take(encoded.indices.to_numpy())
    if len(codes) and codes.min() < 0:
        raise ValueError(f"a row has the unknown category {column[int(codes.argmin())].as_py()!r}")
    return codes


@dataclass(frozen=True)
class Piece:
    """Some draws of one location's table, summed over seeds."""

    columns: dict[str, Floats]  # [draw, scenario, *strata]
    rows: int
    fingerprint: int


class StoredTables(ExitStack):
    def __init__(self, folder: Folder) -> None:
        super().__init__()
        self._folder = folder
        self._datasets: dict[str, Any] = {}

    def _dataset(self, table: str) -> Any:
        if table not in self._datasets:
            path = self.enter_context(self._folder.store.fetched(table_file(table)))
            self._datasets[table] = ds.dataset(path, pq.read_schema(path), "parquet")
        return self._datasets[table]

    def rows(self, table: str) -> int:
        with reading(self._folder, table_file(table)):
            return int(self._dataset(table).count_rows())

    def _batches(
        self, table: str, columns: list[str], location: str, draws: Sequence[int]
    ) -> Iterator[Any]:
        draw = pc.field("draw")
        chosen = (pc.field("location") == location) & (draw >= draws[0]) & (draw <= draws[-1])
        scan = self._dataset(table).to_batches(
            columns, chosen, batch_readahead=1, use_threads=False
        )
        return (batch for batch in scan if len(batch))

    def piece(self, table: str, location: str, draws: Sequence[int]) -> Piece:
        """`draws` are consecutive among the run's."""
        layout = Layout.of(table, self._folder.spec)
        axes = [name for name in layout.keys if name != "seed"]
        shape = (len(draws), *(len(layout.keys[name]) for name in axes[1:]))
        cubes = {column: np.zeros(shape) for column in layout.columns}
        rows = total = 0
        with reading(self._folder, table_file(table)):
            for batch in self._batches(table, [*layout.keys, *layout.columns], location, draws):
                codes = {name: codes_of(batch[name], each) for name, each in layout.keys.items()}
                values = [batch[c].to_numpy(zero_copy_only=False).astype(float) for c in cubes]
                rows += len(batch)
                total += fingerprint(np.ravel_multi_index([*codes.values()], layout.shape), values)
                codes["draw"] -= layout.keys["draw"].index(draws[0])
                cell = np.ravel_multi_index([codes[name] for name in axes], shape)
                for cube, each in zip(cubes.values(), values, strict=True):
                    np.add.at(cube.reshape(-1), cell, each)
        return Piece(cubes, rows, total)

    def sums(
        self, table: str, location: str, by: list[str], column: str = "value"
    ) -> Floats | None:
        """[scenario, *by] over all draws; None if one of `by` was dropped."""
        spec = self._folder.spec
        keys = Layout.of(table, spec).keys
        if not set(by) <= set(keys):
            return None
        axes = ["scenario", *by]
        sums = np.zeros([len(keys[name]) for name in axes])
        with reading(self._folder, table_file(table)):
            for batch in self._batches(table, [*axes, column], location, spec.draw_ids):
                cell = np.ravel_multi_index([codes_of(batch[n], keys[n]) for n in axes], sums.shape)
                np.add.at(sums.reshape(-1), cell, batch[column].to_numpy(zero_copy_only=False))
        return sums
