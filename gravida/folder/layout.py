"""The columns of each stored table, after `by_seed` and `drop_strata`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats, Indices
from engine.strata import COLUMNS, STRATA, TABLES
from gravida.folder.blocks import pieces
from gravida.spec.run_spec import RunSpec

GROUP_CELLS = 60  # (draw, scenario) pairs held in memory at once


@dataclass(frozen=True)
class Layout:
    table: str
    strata: tuple[str, ...]
    keys: dict[str, list[Any]]  # every column between location and the numbers, with its values
    columns: tuple[str, ...]  # of numbers

    @classmethod
    def of(cls, table: str, spec: RunSpec) -> "Layout":
        # The causes of `cases` overlap, so their sum would mean nothing.
        dropped = set(spec.outputs.drop_strata) - ({"cause"} if table == "cases" else set())
        strata = tuple(stratum for stratum in TABLES[table] if stratum not in dropped)
        keys: dict[str, list[Any]] = {"draw": spec.draw_ids, "scenario": spec.scenario_names}
        keys |= {"seed": spec.seed_ids} if spec.outputs.by_seed else {}
        keys |= {stratum: list(STRATA[stratum]) for stratum in strata}
        return cls(table, strata, keys, tuple(column for name, column in COLUMNS if name == table))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.keys.values()))


def totals_index(spec: RunSpec) -> pd.MultiIndex:
    """The rows of totals.parquet."""
    keys: list[Any] = [spec.locations, spec.draw_ids, spec.seed_ids, spec.scenario_names]
    return pd.MultiIndex.from_product(keys, names=["location", "draw", "seed", "scenario"])


def draw_groups(spec: RunSpec) -> Iterator[tuple[int, ...]]:
    """Tables are written and checked a few draws at a time, so memory does not grow with them."""
    per_draw = len(spec.scenarios) * (len(spec.seed_ids) if spec.outputs.by_seed else 1)
    return pieces(spec.draw_ids, max(1, GROUP_CELLS // per_draw))


def fingerprint(rows: Indices, columns: list[Floats]) -> int:
    """A sum over rows, so it is the same for the same rows in any order or file.

    `rows` are flat indices into the layout's shape. Add the results for pieces, modulo 2**64.
    """
    mixed: Any = rows.astype(np.uint64)
    for values in columns:
        mixed = (mixed + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15) ^ values.view(np.uint64)
        mixed ^= mixed >> np.uint64(31)
    return int((mixed * np.uint64(0xBF58476D1CE4E5B9)).sum())
