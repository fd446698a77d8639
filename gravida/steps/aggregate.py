"""From the work files to the tables, the totals by seed and the summary."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from engine.arrays import Floats, Indices
from engine.strata import CAUSES, STRATA, TABLES
from engine.tables import in_final_units
from gravida.errors import GravidaError
from gravida.folder import folder as names
from gravida.folder.births import write_index
from gravida.folder.blocks import Block
from gravida.folder.folder import Folder
from gravida.folder.layout import Layout, draw_groups, fingerprint, totals_index
from gravida.folder.lease import Lease
from gravida.folder.parts import Entries, Part, read_part, survey
from gravida.inputs.tables import as_csv
from gravida.spec.run_spec import RunSpec
from gravida.steps.batch import leased_folder
from gravida.storage.store import Store
from gravida.summary.measures import MEASURES
from gravida.summary.statistics import summarize


def aggregate(lease: Lease) -> None:
    folder = leased_folder(lease)
    spec, store = folder.spec, folder.store
    parts, leftovers = survey(folder)
    if lacking := spec.cells - sum(part.block.cells for part in parts):
        raise GravidaError(f"{store.url}: {lacking:,} cells are missing. Run it again to redo them")
    lease.confirm(store)
    store.remove(leftovers)
    write_index(store, [file for part in parts for file in part.births])

    totals, fingerprints = _write_tables(folder, parts)
    pregnancies = {location: folder.pregnancies_per_year(location) for location in spec.locations}
    summary = summarize(spec, totals, pregnancies)
    lease.confirm(store)
    write_frame(store, names.TOTALS, _totals_frame(spec, totals))
    write_frame(store, names.SUMMARY, summary)
    rows: list[Any] = summary.astype(object).where(summary.notna(), "").to_dict("records")
    store.write(names.SUMMARY_CSV, as_csv(summary.columns, rows))
    folder.save(table_fingerprints=fingerprints)


def write_frame(store: Store, name: str, frame: pd.DataFrame) -> None:
    store.write(name, frame.to_parquet(index=False, compression="zstd"))


def _totals_frame(spec: RunSpec, totals: Mapping[str, Floats]) -> pd.DataFrame:
    index = totals_index(spec)
    values = np.concatenate([totals[location] for location in spec.locations])
    frame = pd.DataFrame(values.reshape(-1, len(MEASURES)), index, list(MEASURES)).reset_index()
    return frame[["location", "scenario", "draw", "seed", *MEASURES]]


def _write_tables(
    folder: Folder, parts: list[Part]
) -> tuple[dict[str, Floats], dict[str, dict[str, str]]]:
    """Returns, by location, the totals as [draw, seed, scenario, measure] and the fingerprints."""
    spec, store = folder.spec, folder.store
    by_draw = defaultdict(list)
    for part in parts:
        by_draw[part.block.location, part.block.draw].append(part)
    grid = _Grid(spec)
    totals, fingerprints = {}, {}
    with ExitStack() as stack:
        tables = [_TableWriter(stack, store, Layout.of(table, spec), grid) for table in TABLES]
        for location in spec.locations:
            totals[location] = np.zeros((*grid.shape, len(MEASURES)))
            sums: Counter[str] = Counter()
            for draws in draw_groups(spec):
                read = []
                for part in (part for draw in draws for part in by_draw[location, draw]):
                    entries, part_totals = read_part(store, part)
                    draw, seeds, scenarios = grid.positions(part.block)
                    totals[location][draw, seeds[:, None], scenarios] = part_totals
                    read.append((part.block, entries))
                for table in tables:
                    sums[table.layout.table] += table.write(location, read)
            fingerprints[location] = {
                table: f"{total % 2**64:016x}" for table, total in sums.items()
            }
    return totals, fingerprints


class _Grid:
    def __init__(self, spec: RunSpec) -> None:
        self.locations = spec.locations
        self._draws, self._seeds = np.array(spec.draw_ids), np.array(spec.seed_ids)
        self._scenarios = spec.scenario_names
        self.shape = (len(self._draws), len(self._seeds), len(self._scenarios))

    def positions(self, block: Block) -> tuple[int, Indices, Indices]:
        scenarios = np.array([self._scenarios.index(name) for name in block.scenarios])
        return (
            int(self._draws.searchsorted(block.draw)),
            self._seeds.searchsorted(block.seeds),
            scenarios,
        )


class _TableWriter:
    def __init__(self, stack: ExitStack, store: Store, layout: Layout, grid: _Grid) -> None:
        self.layout, self._grid = layout, grid
        # Where each of the engine's cells goes once strata are dropped; -1 for nowhere.
        strata = TABLES[layout.table]
        codes = dict(zip(strata, np.indices([len(STRATA[s]) for s in strata]), strict=True))
        self._cell = np.zeros_like(codes["age_group"])
        for stratum in layout.strata:
            self._cell = self._cell * len(STRATA[stratum]) + codes[stratum]
        if layout.table == "ylds" and "cause" not in layout.strata:
            self._cell[codes["cause"] != CAUSES.index("all_causes")] = -1
        self._cell = self._cell.ravel()
        self._cells = int(np.prod([len(STRATA[stratum]) for stratum in layout.strata]))

        empty = self._as_table(
            grid.locations[0], np.zeros(0, np.intp), [np.zeros(0)] * len(layout.columns)
        )
        path = stack.enter_context(store.staged(names.table_file(layout.table)))
        self._writer = stack.enter_context(
            pq.ParquetWriter(
                path,
                empty.schema,
                compression="zstd",
                use_dictionary=["location", *layout.keys],
                write_statistics=["location", "draw"],
            )
        )

    def write(self, location: str, read: Sequence[tuple[Block, Mapping[Any, Entries]]]) -> int:
        """Adds up these blocks and writes their rows. Returns the rows' fingerprint."""
        table, found = self.layout.table, []
        for number, column in enumerate(self.layout.columns):
            for block, entries in read:
                rows, values = self._rows(block, entries[table, column])
                found.append((rows, values, np.full(len(rows), number)))
        every_row, values, numbers = (np.concatenate(each) for each in zip(*found, strict=True))
        rows, position = np.unique(every_row, return_inverse=True)
        columns = [
            in_final_units(table, np.bincount(position, values * (numbers == n)).astype(float))
            for n in range(len(self.layout.columns))
        ]
        if len(rows):
            self._writer.write_table(self._as_table(location, rows, columns))
        return fingerprint(rows, columns)

    def _rows(self, block: Block, entries: Entries) -> tuple[Indices, Floats]:
        draw, seeds, scenarios = self._grid.positions(block)
        scenario, cell = np.divmod(entries.cell, len(self._cell))
        row = draw * self._grid.shape[2] + scenarios[scenario]
        if "seed" in self.layout.keys:
            row = row * self._grid.shape[1] + seeds[entries.seed]
        kept = self._cell[cell]
        return (row * self._cells + kept)[kept >= 0], entries.value[kept >= 0]

    def _as_table(self, location: str, rows: Indices, columns: list[Floats]) -> pa.Table:
        keys = {"location": self._grid.locations, **self.layout.keys}
        codes = [np.full(len(rows), keys["location"].index(location))]
        codes += np.unravel_index(rows, self.layout.shape)
        arrays = {
            name: pa.DictionaryArray.from_arrays(code.astype(np.int32), values, safe=False)
            if isinstance(values[0], str)
            else pa.array(np.array(values)[code])
            for (name, values), code in zip(keys.items(), codes, strict=True)
        }
        first = {name: arrays[name] for name in ("location", "scenario")}
        return pa.table(first | arrays | dict(zip(self.layout.columns, columns, strict=True)))
