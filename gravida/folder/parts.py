"""Work files. A block is done exactly when its work file and its births are there and whole.

A work file is written last, and named by the hash of its content, so that a task that is killed
leaves none, one that runs twice leaves one, and a damaged one is recognised.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.arrays import Floats, Indices
from engine.strata import COLUMNS
from engine.tables import Tables
from gravida.folder.births import BirthsFile
from gravida.folder.blocks import Block
from gravida.folder.folder import BIRTHS, PARTS, Folder
from gravida.storage.store import Store
from gravida.summary.measures import MEASURES

_TOTALS = len(COLUMNS)  # in place of a column's number
_ABOUT = b"gravida"


class Entries(NamedTuple):
    """The numbers of one column that are not zero."""

    seed: Indices  # position in the block's seeds; 0 where they are summed
    cell: Indices  # flat index into [the block's scenarios, *strata]
    value: Floats


@dataclass(frozen=True)
class Part:
    name: str
    block: Block
    identity: str
    births: tuple[BirthsFile, ...]


class PartWriter:
    def __init__(self) -> None:
        self._rows: list[tuple[Indices, Indices, Indices, Floats]] = []

    def add_tables(self, tables: Tables, seed: int = 0) -> None:
        for number, key in enumerate(COLUMNS):
            self._add(number, seed, tables[key])

    def add_totals(self, totals: Floats) -> None:
        """[seed, scenario, measure]"""
        self._add(_TOTALS, 0, totals)

    def _add(self, column: int, seed: int, values: Floats) -> None:
        flat = values.ravel()
        cells = (flat != 0).nonzero()[0]
        self._rows.append(
            (np.full_like(cells, column), np.full_like(cells, seed), cells, flat[cells])
        )

    def write(self, folder: Folder, block: Block, births: list[BirthsFile]) -> None:
        about = {
            "block": asdict(block),
            "identity": folder.identity(block.location, block.scenarios),
            "births": [asdict(file) for file in births],
        }
        arrays = [np.concatenate(each) for each in zip(*self._rows, strict=True)]
        names = ["column", *Entries._fields]
        table = pa.table(arrays, names=names, metadata={_ABOUT: json.dumps(about)})
        sink = pa.BufferOutputStream()
        pq.write_table(
            table, sink, compression="zstd", use_dictionary=False, write_statistics=False
        )
        content = sink.getvalue().to_pybytes()
        folder.store.write(_name(content), content)


def _name(content: bytes) -> str:
    return f"{PARTS}/{hashlib.sha256(content).hexdigest()[:32]}.parquet"


def _describe(store: Store, name: str) -> Part | None:
    try:
        content = store.read(name)
    except FileNotFoundError:
        return None
    if name != _name(content):
        return None
    about = json.loads(pq.read_schema(pa.BufferReader(content)).metadata[_ABOUT])
    location, draw, seeds, scenarios = about["block"].values()
    block = Block(location, draw, tuple(seeds), tuple(scenarios))
    return Part(name, block, about["identity"], tuple(BirthsFile(**f) for f in about["births"]))


def read_part(store: Store, part: Part) -> tuple[dict[tuple[str, str], Entries], Floats]:
    """Its tables by (table, column), and its totals as [seed, scenario, measure]."""
    table = pq.ParquetFile(pa.BufferReader(store.read(part.name))).read(use_threads=False)
    column, *arrays = (each.to_numpy() for each in table.columns)
    *tables, sums = (Entries(*(each[column == n] for each in arrays)) for n in range(_TOTALS + 1))
    totals = np.zeros((len(part.block.seeds), len(part.block.scenarios), len(MEASURES)))
    totals.flat[sums.cell] = sums.value
    return dict(zip(COLUMNS, tables, strict=True)), totals


def survey(folder: Folder) -> tuple[list[Part], list[str]]:
    """Whole parts, no two of which share a cell; and the work and births files left over."""
    store = folder.store
    names, births = list(store.files(PARTS)), store.files(BIRTHS)
    with ThreadPoolExecutor(8 if store.remote else 1) as pool:
        found = [part for part in pool.map(lambda name: _describe(store, name), names) if part]

    parts = []
    covered: defaultdict[tuple[str, int, str], set[int]] = defaultdict(set)
    for part in sorted(_usable(folder, found, births), key=lambda p: (-p.block.cells, p.name)):
        block = part.block
        seeds = [covered[block.location, block.draw, scenario] for scenario in block.scenarios]
        if all(each.isdisjoint(block.seeds) for each in seeds):
            parts.append(part)
            for each in seeds:
                each.update(block.seeds)
    kept = {name for part in parts for name in (part.name, *(file.name for file in part.births))}
    return parts, [name for name in (*names, *births) if name not in kept]


def _usable(folder: Folder, parts: list[Part], sizes: Mapping[str, int]) -> Iterator[Part]:
    spec = folder.spec
    draws, seeds, scenarios = set(spec.draw_ids), set(spec.seed_ids), set(spec.scenario_names)
    identities: dict[tuple[str, tuple[str, ...]], str] = {}
    for part in parts:
        block, key = part.block, (part.block.location, part.block.scenarios)
        in_grid = block.location in spec.locations and block.draw in draws
        if in_grid and seeds.issuperset(block.seeds) and scenarios.issuperset(block.scenarios):
            if key not in identities:
                identities[key] = folder.identity(*key)
            if part.identity == identities[key] and all(
                sizes.get(f.name) == f.size for f in part.births
            ):
                yield part
