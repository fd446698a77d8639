"""Simulating a batch and writing it. This is what runs on the workers."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.simulate import simulate
from engine.tables import Tables
from engine.uniforms import Cohorts
from gravida.errors import GravidaError, StorageUnavailableError
from gravida.folder.births import writing_births
from gravida.folder.blocks import Batch, Block
from gravida.folder.folder import Folder
from gravida.folder.lease import Lease, LeaseLostError
from gravida.folder.parts import PartWriter
from gravida.steps.allocator import keep_freed_memory
from gravida.summary.measures import totals_of


@dataclass(frozen=True)
class Receipt:
    cells: int
    failures: tuple[str, ...]  # each names its cells and the cause


@lru_cache(maxsize=4)
def leased_folder(lease: Lease) -> Folder:
    """Read once in each process. The spec and inputs cannot change while the lease is held."""
    return Folder.open(lease.store())


def simulate_batch(lease: Lease, batch: Batch) -> Receipt:
    """Does all the cells that can be done. Running it again changes nothing."""
    keep_freed_memory()
    folder = leased_folder(lease)
    failed = [each for block in batch.blocks for each in _attempt(folder, lease, block)]
    return Receipt(
        cells=batch.cells - sum(block.cells for block, _ in failed),
        failures=tuple(f"{block}: {cause}" for block, cause in failed),
    )


def _attempt(folder: Folder, lease: Lease, block: Block) -> Iterator[tuple[Block, str]]:
    """Yields the cells that fail. A block that fails is halved until they are found."""
    try:
        simulate_block(folder, lease, block)
        return
    except (LeaseLostError, StorageUnavailableError):
        raise  # no other cell would fare better
    except Exception as error:
        cause = (
            str(error) if isinstance(error, GravidaError) else f"{type(error).__name__}: {error}"
        )
    if block.cells == 1:
        yield block, cause
    for half in block.halves():
        yield from _attempt(folder, lease, half)


def simulate_block(folder: Folder, lease: Lease, block: Block) -> None:
    spec, store = folder.spec, folder.store
    model = folder.model(block.location, block.draw, block.scenarios)
    part, totals = PartWriter(), []
    summed: Tables = {}
    with writing_births(store, block, model) if spec.outputs.births else nullcontext() as births:
        cohorts = Cohorts(block.location, block.draw, block.seeds, spec.population_size)
        observe = births.add if births else None
        for position, tables in enumerate(simulate(model, cohorts, observe=observe)):
            totals.append(totals_of(tables, model))
            if spec.outputs.by_seed:
                part.add_tables(tables, position)
            elif not summed:
                summed = tables
            else:
                for key, values in tables.items():
                    summed[key] += values
        lease.confirm(store)
    if summed:
        part.add_tables(summed)
    part.add_totals(np.array(totals))
    part.write(folder, block, births.files if births else [])
