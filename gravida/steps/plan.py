"""Packing a run's work into tasks."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from gravida.folder.blocks import Batch, Block
from gravida.spec.run_spec import RunSpec

T = TypeVar("T")

# On average. A Prefect task costs about 0.3 CPU-seconds, and the server takes about 20 a second.
TASK_SECONDS = 12
MAX_TASKS = 400
# Rough costs, used only to size tasks.
_SECONDS_PER_BLOCK, _SECONDS_PER_COHORT = 0.006, 1e-3
_SECONDS_PER_WOMAN, _SECONDS_PER_BIRTH = 2e-7, 1e-7
_SECONDS_TO_CHECK_A_LOCATION, _SECONDS_TO_CHECK_A_DRAW = 0.15, 0.005


def batches(
    spec: RunSpec, blocks: Sequence[Block], workers: int, task_seconds: float = TASK_SECONDS
) -> list[Batch]:
    if spec.execution.cells_per_task:
        return _packed(blocks, spec.execution.cells_per_task)
    seconds = sum(_seconds(block, spec) for block in blocks)
    return [Batch(some) for some in _shared_out(blocks, seconds / task_seconds, workers)]


def location_groups(spec: RunSpec, workers: int) -> list[tuple[str, ...]]:
    """The locations of each task of the steps after simulating, in the spec's order."""
    each = _SECONDS_TO_CHECK_A_LOCATION + len(spec.draw_ids) * _SECONDS_TO_CHECK_A_DRAW
    return _shared_out(spec.locations, each * len(spec.locations) / TASK_SECONDS, workers)


def _shared_out(items: Sequence[T], tasks: float, workers: int) -> list[tuple[T, ...]]:
    """In about so many tasks: rounds of one for each worker, each round smaller than the last, so
    that no worker is left with a long task while the others wait."""
    rounds = max(1, min(math.ceil(tasks / workers), MAX_TASKS // workers))
    sizes = [size for size in range(rounds, 0, -1) for _ in range(workers)]
    edges = [len(items) * done // sum(sizes) for done in accumulate(sizes, initial=0)]
    return [tuple(items[start:stop]) for start, stop in pairwise(edges) if start < stop]


def _packed(blocks: Sequence[Block], most_cells: int) -> list[Batch]:
    groups: list[list[Block]] = []
    room = 0
    for block in blocks:
        if block.cells > room:
            groups.append([])
            room = most_cells
        groups[-1].append(block)
        room -= block.cells
    return [Batch(tuple(group)) for group in groups]


def _seconds(block: Block, spec: RunSpec) -> float:
    per_woman = _SECONDS_PER_WOMAN + spec.outputs.births * len(block.scenarios) * _SECONDS_PER_BIRTH
    per_cohort = _SECONDS_PER_COHORT + spec.population_size * per_woman
    return _SECONDS_PER_BLOCK + len(block.seeds) * per_cohort
