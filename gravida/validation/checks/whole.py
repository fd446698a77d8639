"""Checks of the folder as a whole, after those of each location."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravida.folder import names
from gravida.folder.births import read_index
from gravida.folder.damage import HOW_TO_MEND, reading
from gravida.folder.folder import Folder
from gravida.folder.stored import read_frame
from gravida.summary.statistics import ALL_LOCATIONS, KEYS
from gravida.text import listing
from gravida.validation.checks.files import none_wrong
from gravida.validation.evidence import InconclusiveError, Remark, table


@dataclass(frozen=True)
class Whole:
    folder: Folder
    rows: Sequence[Mapping[str, int]]  # that each location read from each table


def _verdict(wrong: Sequence[object], problem: str, all_is_well: str) -> Remark:
    return none_wrong(len(wrong), problem.format(listing(wrong, 3)) if wrong else all_is_well)


def nothing_stray(w: Whole) -> Iterator[Remark]:
    """No table has a row, and births/ no file, that belongs to no location and draw of the run."""
    folder, stray = w.folder, []
    for name in folder.tables:
        if all(name in rows for rows in w.rows):
            extra = folder.located(names.table_file(name)).rows - sum(rows[name] for rows in w.rows)
            stray += [f"{extra:,} rows of {name}"] if extra else []
    if folder.spec.outputs.births:
        with reading(folder.store, names.BIRTHS_INDEX):
            known = {file.name for file in read_index(folder.store)}
        found = folder.store.files(names.BIRTHS)
        stray += [name for name in found if name.endswith(".parquet") and name not in known]
    yield _verdict(stray, f"not the run's: {{}}. {HOW_TO_MEND}", "every row and file is the run's")


def files_intact(w: Whole) -> Iterator[Remark]:
    """The other results are the very files that run.json names."""
    if not w.folder.holds(names.ARMS):
        raise InconclusiveError("a folder of format 1 does not name its files")
    # The tables have their own check, and the checks are about to be written again.
    others = {names.VALIDATION, *map(names.table_file, w.folder.tables)}
    files = [name for name in w.folder.manifest.files if name not in others]
    problem = f"missing or changed: {{}}. {HOW_TO_MEND}"
    yield _verdict(w.folder.changed(files), problem, f"all {len(files)} are")


def combined_adds_up(w: Whole) -> Iterator[Remark]:
    """The national means of all locations, and of each parent, are the sums of their parts'."""
    if not w.folder.holds(names.COMBINED):
        raise InconclusiveError("a folder of format 1 has no total over its locations")
    summary, combined = (read_frame(w.folder, name) for name in (names.SUMMARY, names.COMBINED))
    with reading(w.folder.store, names.COMBINED):
        parts, sums = (frame[frame.scale == "national"] for frame in (summary, combined))
        wholes = ALL_LOCATIONS, parts.location.astype(str).map(dict(w.folder.parents))
        parts = pd.concat([parts.assign(location=whole) for whole in wholes])
        each, together = (frame.groupby(list(KEYS))["mean"] for frame in (parts, sums))
        gap = (each.sum() - together.sum()).abs()
        # What is averted is a difference of levels, so it is as exact as they are.
        size = each.sum().abs().groupby("measure").transform("max")
        wrong = gap.index[~np.array(gap <= 1e-9 * size.reindex(gap.index))]
    yield _verdict(list(wrong), "these differ: {}", f"equal in all {len(gap):,} rows")


CHECKS = table("folder", nothing_stray, files_intact, combined_adds_up)
