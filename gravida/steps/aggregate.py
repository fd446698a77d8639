"""From the work files of some locations to their rows of each file of results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from engine.arrays import Floats
from engine.causes import CAUSE_MODELS, deaths_exceed_cases
from engine.results import QUANTITIES
from gravida.errors import GravidaError, listing
from gravida.folder import drawn, joining, names, parts
from gravida.folder.births import BirthsFile
from gravida.folder.folder import Folder
from gravida.folder.layout import (
    Layout,
    arms_keys,
    as_table,
    as_text,
    draw_groups,
    fingerprint,
    totals_keys,
)
from gravida.folder.parts import Part, read_parts, survey
from gravida.steps.adding_up import Positions, table_rows
from gravida.summary.measures import ARM_COUNTS, as_measures
from gravida.summary.statistics import National, summarize


@dataclass(frozen=True)
class Aggregated:
    """What is kept in memory of one location. The rest is in the files."""

    national: National
    summary: pd.DataFrame
    fingerprints: dict[str, str]  # by table
    births: list[BirthsFile]
    warnings: list[str]


def joined_files(folder: Folder) -> list[str]:
    """Those that are written in pieces, the largest first."""
    tables = sorted(folder.tables, key=lambda table: -Layout.of(table, folder.spec).size)
    return [*map(names.table_file, tables), names.ARMS, names.TOTALS, names.DRAWN_VALUES]


def piece(folder: Folder, name: str, locations: Sequence[str]) -> str:
    """Where these locations' rows of a file wait to be joined. All of them need no joining."""
    if len(locations) == len(folder.spec.locations):
        return name
    first = folder.spec.locations.index(locations[0])
    return f"{names.PIECES}/{first:05d}-{name.rpartition('/')[2]}"


def aggregate(folder: Folder, locations: Sequence[str]) -> dict[str, Aggregated]:
    with ExitStack() as stack:
        files = _Files(stack, folder, locations)
        return {location: _aggregate(folder, location, files) for location in locations}


def join(folder: Folder, files: Sequence[str], groups: Sequence[Sequence[str]]) -> None:
    def pieces(name: str) -> Iterator[Path]:
        for locations in groups:
            with folder.store.fetched(piece(folder, name, locations)) as path:
                yield path

    for name in files:
        with folder.store.staged(name) as target:
            joining.join(pieces(name), target)


def remove_pieces(folder: Folder, files: Sequence[str], groups: Sequence[Sequence[str]]) -> None:
    folder.store.remove(piece(folder, name, locations) for name in files for locations in groups)


class _Files:
    """The files appear when the stack is closed without an error."""

    def __init__(self, stack: ExitStack, folder: Folder, locations: Sequence[str]) -> None:
        self._stack, self._folder, self._locations = stack, folder, locations
        self._writers: dict[str, pq.ParquetWriter] = {}

    def write(self, name: str, table: pa.Table) -> None:
        if name not in self._writers:
            staged = self._folder.store.staged(piece(self._folder, name, self._locations))
            writer = pq.ParquetWriter(
                self._stack.enter_context(staged),
                table.schema,
                compression="zstd",
                use_dictionary=[f.name for f in table.schema if f.type != pa.float64()],
                write_statistics=["location", "draw"],
                write_page_index=False,
                write_batch_size=16_384,
            )
            self._writers[name] = self._stack.enter_context(writer)
        if len(table):
            self._writers[name].write_table(table)


def _aggregate(folder: Folder, location: str, files: _Files) -> Aggregated:
    spec, done = folder.spec, _whole_parts(folder, location)
    totals, arms, fingerprints = _write_tables(folder, location, done, files)

    years = folder.years_at_birth(location)[:, None, None]
    totals = as_measures(totals, years, folder.measures)
    files.write(names.TOTALS, _totals_table(folder, location, totals))
    files.write(names.ARMS, _arms_table(folder, location, arms, years[..., None]))
    files.write(names.DRAWN_VALUES, drawn.as_table(spec, location, folder.drawn(location)))
    national = National.of(spec, totals, folder.pregnancies_per_year(location))
    return Aggregated(
        national,
        summarize(spec, location, national),
        fingerprints,
        [file for part in done for file in part.births],
        _clipped_draws(folder, location),
    )


def _whole_parts(folder: Folder, location: str) -> list[Part]:
    done, leftovers = survey(folder, location)
    cells = folder.spec.cells // len(folder.spec.locations)
    if lacking := cells - sum(part.block.cells for part in done):
        raise GravidaError(
            f"{folder.store.url}: {lacking:,} cells of {location} are missing. Run it again to "
            "redo them"
        )
    folder.store.remove(leftovers)
    return done


def _write_tables(
    folder: Folder, location: str, done: list[Part], files: _Files
) -> tuple[Floats, Floats, dict[str, str]]:
    """Returns the totals and the arms, by their keys and quantity, and the tables' fingerprints."""
    spec, by_draw = folder.spec, defaultdict(list)
    for part in done:
        by_draw[part.block.draw].append(part)
    totals, arms = (
        np.zeros((*map(len, keys(spec).values()), len(QUANTITIES)))
        for keys in (totals_keys, arms_keys)
    )
    layouts = [Layout.of(table, spec) for table in folder.tables]
    sums, positions_of = dict.fromkeys(folder.tables, 0), Positions.finder(spec)
    for draws in draw_groups(spec):
        some = [part for draw in draws for part in by_draw[draw]]
        places = [positions_of(part.block) for part in some]
        blocks = list(zip(places, read_parts(folder.store, some), strict=True))
        for at, arrays in blocks:
            shape = (len(at.seeds), len(at.scenarios), len(QUANTITIES))
            totals[at.draw, at.seeds[:, None], at.scenarios] = arrays[parts.TOTALS].as_array(*shape)
            if 0 in at.scenarios:  # every block has its seeds' arms, so take them from one
                arms[at.draw] += arrays[parts.ARMS].as_array(*arms.shape[1:])
        for layout in layouts:
            rows, columns = table_rows(layout, blocks)
            table = as_table(spec, location, layout.keys, layout.codes(rows), columns)
            files.write(names.table_file(layout.table), table)
            sums[layout.table] += fingerprint(rows, list(columns.values()))
    return totals, arms, {table: as_text(total) for table, total in sums.items()}


def _totals_table(folder: Folder, location: str, totals: Floats) -> pa.Table:
    codes = list(np.indices(totals.shape[:-1]).reshape(3, -1))
    numbers = dict(zip(folder.measures, totals.reshape(len(codes[0]), -1).T, strict=True))
    table = as_table(folder.spec, location, totals_keys(folder.spec), codes, numbers)
    as_plain_text = [f.with_type(getattr(f.type, "value_type", f.type)) for f in table.schema]
    return table.cast(pa.schema(as_plain_text))


def _arms_table(folder: Folder, location: str, arms: Floats, years: Floats) -> pa.Table:
    columns = (*ARM_COUNTS, *folder.measures)
    values = as_measures(arms, years, columns)
    codes = np.nonzero(values.any(axis=-1))
    numbers = dict(zip(columns, values[codes].T, strict=True))
    return as_table(folder.spec, location, arms_keys(folder.spec), codes, numbers)


def _clipped_draws(folder: Folder, location: str) -> list[str]:
    all_draws, warnings = folder.sampler(location).together(folder.drawn(location)), []
    for cause in CAUSE_MODELS[folder.options.causes]:
        is_clipped = deaths_exceed_cases(cause, all_draws).any(axis=-1)
        if draws := np.compress(is_clipped, folder.spec.draw_ids).tolist():
            warnings.append(
                f"{location}: deaths exceed cases of {cause.name} in draw {listing(draws)}. There, "
                "fatality is clipped at 1 and the expected cases at 0"
            )
    return warnings
