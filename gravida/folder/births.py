"""The births files: one for each scenario of a block."""

import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

from engine.births import Births, Columns
from engine.draw import Options
from engine.model import Model
from engine.strata import AGE_GROUPS, BMI_ANEMIA, NEWBORN_DEATH, OUTCOMES, PRODUCTS, SEXES
from engine.women import Women
from gravida.folder.blocks import Block
from gravida.folder.damage import reading
from gravida.folder.folder import Folder
from gravida.folder.names import BIRTHS, BIRTHS_INDEX
from gravida.storage.store import Store

ROW_GROUP = 130_000  # births kept in memory before they are written

CATEGORIES = {
    "maternal_age_group": AGE_GROUPS,
    "sex": SEXES,
    "pregnancy_outcome": OUTCOMES,
    "bmi_anemia": BMI_ANEMIA,
    "intervention": PRODUCTS,
    "newborn_death": NEWBORN_DEATH,
}
_CATEGORY = pa.dictionary(pa.int8(), pa.string())
_SCHEMA = pa.schema(
    pa.field(name, kind, nullable=False)
    for name, kind in {
        "seed": pa.int64(),
        "maternal_id": pa.int64(),
        "maternal_age_group": _CATEGORY,
        "sex": _CATEGORY,
        "pregnancy_outcome": _CATEGORY,
        "gestational_age": pa.float32(),
        "birth_weight": pa.float32(),
        "preterm": pa.bool_(),
        "bmi_anemia": _CATEGORY,
        "intervention": _CATEGORY,
        "newborn_death": _CATEGORY,
    }.items()
)
# About twice as fast as pyarrow's defaults, and smaller.
PARQUET_OPTIONS = {
    "compression": "zstd",
    "use_dictionary": list(CATEGORIES),
    "column_encoding": {
        **dict.fromkeys(("gestational_age", "birth_weight"), "BYTE_STREAM_SPLIT"),
        **dict.fromkeys(("seed", "maternal_id"), "DELTA_BINARY_PACKED"),
    },
    "write_statistics": False,
    "write_batch_size": 16_384,
}


@dataclass(frozen=True)
class BirthsFile:
    name: str
    location: str
    scenario: str
    draw: int
    first_seed: int
    rows: int
    size: int
    crc32: int


def births_schema(options: Options) -> pa.Schema:
    return pa.schema(f for f in _SCHEMA if f.name != "newborn_death" or options.newborns)


def births_folder(location: str) -> str:
    return f"{BIRTHS}/location={quote(location, '')}"


def file_name(block: Block, scenario: str) -> str:
    """Names the file by its cells, so that a task that runs twice writes over its own."""
    seeds = hashlib.sha256(repr(block.seeds).encode()).hexdigest()[:12]
    folder = f"{births_folder(block.location)}/scenario={quote(scenario, '')}/draw={block.draw}"
    return f"{folder}/{block.seeds[0]:010d}-{seeds}.parquet"


def checksum(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while piece := file.read(1 << 20):
            crc = zlib.crc32(piece, crc)
    return crc


def as_table(columns: Columns) -> pa.Table:
    arrays = [
        pa.DictionaryArray.from_arrays(values, CATEGORIES[name], safe=False)
        if name in CATEGORIES
        else pa.array(values)
        for name, values in columns.items()
    ]
    return pa.Table.from_arrays(arrays, schema=pa.schema(map(_SCHEMA.field, columns)))


class BirthsWriter:
    def __init__(self, model: Model, writers: list[pq.ParquetWriter]) -> None:
        self._model, self._writers = model, writers
        self._waiting: list[Births] = []
        self.rows = 0
        self.files: list[BirthsFile] = []  # once they are closed

    def add(self, women: Women) -> None:
        self._waiting.append(Births.of(self._model, women))
        if sum(map(len, self._waiting)) >= ROW_GROUP:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            births, self._waiting = Births.joined(self._waiting), []
            self.rows += len(births)
            for scenario, writer in enumerate(self._writers):
                writer.write_table(as_table(births.in_scenario(self._model, scenario)))


@contextmanager
def writing_births(folder: Folder, block: Block, model: Model) -> Iterator[BirthsWriter]:
    """Gives a writer of the block's births. The files appear only if no error is raised."""
    names = [file_name(block, scenario) for scenario in block.scenarios]
    with ExitStack() as staged:
        paths = [staged.enter_context(folder.store.staged(name)) for name in names]
        with ExitStack() as opened:
            schema = births_schema(folder.options)
            writers = [pq.ParquetWriter(path, schema, **PARQUET_OPTIONS) for path in paths]
            births = BirthsWriter(model, [opened.enter_context(writer) for writer in writers])
            yield births
            births.flush()
        births.files = [
            BirthsFile(
                *(name, block.location, scenario, block.draw, block.seeds[0]),
                *(births.rows, path.stat().st_size, checksum(path)),
            )
            for name, scenario, path in zip(names, block.scenarios, paths, strict=True)
        ]


def write_index(store: Store, files: list[BirthsFile], name: str = BIRTHS_INDEX) -> None:
    rows = [vars(file) for file in sorted(files, key=lambda file: file.name)]
    store.write(name, json.dumps(rows, indent=0).encode())


def read_index(store: Store, name: str = BIRTHS_INDEX) -> list[BirthsFile]:
    return [BirthsFile(**row) for row in json.loads(store.read(name))]


@lru_cache(maxsize=2)
def _index_by_location(folder: Folder) -> dict[str, list[BirthsFile]]:
    files: dict[str, list[BirthsFile]] = {location: [] for location in folder.spec.locations}
    with reading(folder.store, BIRTHS_INDEX):
        for file in read_index(folder.store, folder.file(BIRTHS_INDEX)):
            files[file.location].append(file)
    return files


def births_files(folder: Folder, location: str) -> list[BirthsFile]:
    return _index_by_location(folder)[location]
