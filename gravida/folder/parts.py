"""Work files. A block is done exactly when a work file holds it, and its births are there whole.

A work file is written after its blocks' births, and named by the hash of its content, so that a
task that is killed leaves none, one that runs twice leaves one, and a damaged one is recognised.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.arrays import Floats, Indices
from engine.results import Results
from gravida.folder.births import BirthsFile, births_folder
from gravida.folder.blocks import Block
from gravida.folder.folder import Folder
from gravida.folder.layout import never_blank
from gravida.folder.names import BIRTHS, PARTS
from gravida.storage.store import Store

TOTALS, ARMS = "totals", "arms"  # beside "table.column"
_ABOUT = b"gravida"


class Entries(NamedTuple):
    """The numbers of an array that are not zero."""

    place: Indices
    value: Floats

    @classmethod
    def of(cls, values: Floats, start: int = 0) -> "Entries":
        flat = values.ravel()
        places = (flat != 0).nonzero()[0]
        return cls(places + start, flat.take(places))

    def as_array(self, *shape: int) -> Floats:
        values = np.zeros(shape)
        values.flat[self.place] = self.value
        return values


@dataclass(frozen=True)
class Part:
    """A block that is done, and where it is."""

    file: str
    block: Block
    identity: str
    births: tuple[BirthsFile, ...]
    rows: dict[str, list[int]]  # of each array in the file, from and to


class PartWriter:
    """Gathers blocks of one location for one work file.

    A table is [seed, scenario, *strata], with one seed for all unless `outputs.by_seed`.
    """

    def __init__(self, folder: Folder, location: str) -> None:
        self._folder, self._location = folder, location
        self._entries: list[Entries] = []
        self._about: list[dict[str, Any]] = []
        self.rows = self.women = 0

    def add(self, block: Block, results: Iterator[Results], births: Sequence[BirthsFile]) -> None:
        """`births` may be filled while `results` is gone through."""
        arrays: defaultdict[str, list[Entries]] = defaultdict(list)
        totals, arms = [], np.zeros(())
        for seed, each in enumerate(results):
            for (table, column), values in each.tables.items():
                arrays[f"{table}.{column}"].append(Entries.of(values, seed * values.size))
            totals.append(each.totals)
            arms = arms + each.arms
        arrays[TOTALS], arrays[ARMS] = [Entries.of(np.concatenate(totals))], [Entries.of(arms)]

        rows = {}
        for name, entries in arrays.items():
            rows[name] = [self.rows, self.rows + sum(len(each.place) for each in entries)]
            self._entries += entries
            self.rows = rows[name][1]
        self.women += len(block.seeds) * self._folder.spec.population_size
        identity = self._folder.identity(block.location, block.scenarios)
        self._about.append(
            {"block": vars(block), "identity": identity, "rows": rows}
            | {"births": [asdict(file) for file in births]}
        )

    def write(self) -> None:
        """Writes what it has gathered, and starts again."""
        if not self._about:
            return
        arrays = [np.concatenate(each) for each in zip(*self._entries, strict=True)]
        table = never_blank(dict(zip(Entries._fields, arrays, strict=True)))
        table = table.replace_schema_metadata({_ABOUT: json.dumps(self._about)})
        sink = pa.BufferOutputStream()
        pq.write_table(
            table,
            sink,
            compression={"place": "none", "value": "lz4"},
            use_dictionary=False,
            column_encoding={"place": "DELTA_BINARY_PACKED"},
            write_statistics=False,
        )
        content = sink.getvalue().to_pybytes()
        self._folder.store.write(f"{_prefix(self._location)}{_hashed(content)}", content)
        self._entries, self._about, self.rows, self.women = [], [], 0, 0


def _prefix(location: str) -> str:
    return f"{PARTS}/{hashlib.sha256(location.encode()).hexdigest()[:12]}-"


def _hashed(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.parquet"


def _parts_in(store: Store, file: str) -> list[Part]:
    try:
        content = store.read(file)
    except FileNotFoundError:
        return []
    if not file.endswith(_hashed(content)):
        return []
    about = json.loads(pq.read_schema(pa.BufferReader(content)).metadata[_ABOUT])
    parts = []
    for each in about if isinstance(about, list) else [about]:  # format 1 has one block a file
        location, draw, seeds, scenarios = each["block"].values()
        block = Block(location, draw, tuple(seeds), tuple(scenarios))
        births = tuple(BirthsFile(**one) for one in each["births"])
        parts.append(Part(file, block, each["identity"], births, each.get("rows", {})))
    return parts


def read_parts(store: Store, parts: Sequence[Part]) -> list[dict[str, Entries]]:
    """For each part, its arrays by name."""
    files = {}
    for file in dict.fromkeys(part.file for part in parts):
        table = pq.ParquetFile(pa.BufferReader(store.read(file))).read(use_threads=False)
        files[file] = [column.to_numpy() for column in table.columns]
    return [
        {
            name: Entries(*(column[start:stop] for column in files[part.file]))
            for name, (start, stop) in part.rows.items()
        }
        for part in parts
    ]


def survey(folder: Folder, location: str | None = None) -> tuple[list[Part], list[str]]:
    """Whole parts, no two of which share a cell; and the work and births files left over."""
    store, prefix = folder.store, "" if location is None else _prefix(location)
    files = [name for name in store.files(PARTS) if name.startswith(prefix)]
    births = store.files(BIRTHS if location is None else births_folder(location))
    with ThreadPoolExecutor(8 if store.remote else 1) as pool:
        found = [part for each in pool.map(lambda f: _parts_in(store, f), files) for part in each]

    parts = []
    covered: defaultdict[tuple[str, int, str], set[int]] = defaultdict(set)
    for part in sorted(_usable(folder, found, births), key=lambda p: (-p.block.cells, p.file)):
        block = part.block
        seeds = [covered[block.location, block.draw, scenario] for scenario in block.scenarios]
        if all(each.isdisjoint(block.seeds) for each in seeds):
            parts.append(part)
            for each in seeds:
                each.update(block.seeds)
    kept = {name for part in parts for name in (part.file, *(file.name for file in part.births))}
    return parts, [name for name in (*files, *births) if name not in kept]


def _usable(folder: Folder, parts: list[Part], sizes: Mapping[str, int]) -> Iterator[Part]:
    spec = folder.spec
    draws, seeds, scenarios = set(spec.draw_ids), set(spec.seed_ids), set(spec.scenario_names)
    for part in parts:
        block = part.block
        in_grid = block.location in spec.locations and block.draw in draws
        if not (in_grid and seeds.issuperset(block.seeds) and scenarios >= set(block.scenarios)):
            continue
        # The work of format 1 is only ever counted, for `gravida status`.
        is_ours = not folder.has_arms or (
            part.identity == folder.identity(block.location, block.scenarios)
        )
        if is_ours and all(sizes.get(file.name) == file.size for file in part.births):
            yield part
