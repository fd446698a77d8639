"""A finished run, as DataFrames."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from engine.strata import TABLES
from gravida.errors import InputError, suggestion
from gravida.folder import folder as names
from gravida.folder.births import SCHEMA, read_index
from gravida.folder.folder import Folder
from gravida.folder.stored import read_frame, reading
from gravida.spec.run_spec import RunSpec
from gravida.storage.store import Store

_OTHER_FRAMES = {"summary": names.SUMMARY, "validation": names.VALIDATION, "totals": names.TOTALS}


class Run(Mapping[str, pd.DataFrame]):
    """`run["deaths"]` is a table; so are `summary`, `validation` and `totals`."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder.require_finished()
        self._files = {table: names.table_file(table) for table in TABLES} | _OTHER_FRAMES

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._files:
            raise KeyError(f"unknown table '{name}'; {suggestion(name, self._files)}")
        return read_frame(self._folder, self._files[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"<Run '{self.spec.name}' at {self.path}: {self._folder.manifest.state}>"

    @property
    def path(self) -> str:
        return self._folder.store.url

    @property
    def spec(self) -> RunSpec:
        """With ids, the reference scenario and every option spelled out."""
        return self._folder.spec

    @property
    def passed(self) -> bool:
        """Whether no validation check failed."""
        return self._folder.manifest.state == "complete"

    @property
    def warnings(self) -> list[str]:
        return list(self._folder.manifest.warnings)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {table: self[table] for table in TABLES}

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self["summary"]

    @cached_property
    def validation(self) -> pd.DataFrame:
        return self["validation"]

    def births(
        self, location: str | None = None, scenario: str | None = None, draw: int | None = None
    ) -> pd.DataFrame:
        """A row for each live birth or stillbirth. Choose a part of a large run."""
        spec, store = self.spec, self._folder.store
        if not spec.outputs.births:
            raise InputError(f"{self.path}: the run has outputs.births off")
        known: dict[str, Sequence[object]] = {
            "location": spec.locations,
            "scenario": spec.scenario_names,
            "draw": spec.draw_ids,
        }
        wanted = {"location": location, "scenario": scenario, "draw": draw}
        for key, value in wanted.items():
            if value is not None and value not in known[key]:
                hint = suggestion(str(value), map(str, known[key]))
                raise InputError(f"the run has no {key} {value!r}; {hint}")

        with reading(self._folder, names.BIRTHS_INDEX):
            files = read_index(store)
        pieces = []
        for file in files:
            if all(value in (None, getattr(file, key)) for key, value in wanted.items()):
                with reading(self._folder, file.name), store.fetched(file.name) as path:
                    table = pq.ParquetFile(path).read().cast(SCHEMA)
                for position, key in enumerate(wanted):
                    column = pa.repeat(getattr(file, key), len(table))
                    table = table.add_column(
                        position, key, column if key == "draw" else column.dictionary_encode()
                    )
                pieces.append(table)
        births: pd.DataFrame = pa.concat_tables(pieces).to_pandas()
        order = ["location", "scenario", "draw", "seed", "maternal_id"]
        return births.sort_values(order, ignore_index=True)


def open_run(path: str | os.PathLike[str]) -> Run:
    """A run folder on disk or on S3. Raises `GravidaError` if the run is not finished."""
    return Run(Folder.open(Store.reach(path)))
