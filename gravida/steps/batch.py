"""What a worker is handed: a batch to simulate and write, or work of the later steps."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any

from engine.results import Results
from engine.simulate import simulate
from engine.uniforms import Cohorts
from gravida.errors import GravidaError, StorageError
from gravida.folder.births import BirthsFile, writing_births
from gravida.folder.blocks import BLOCK_WOMEN, Batch, Block
from gravida.folder.draws import draws_of
from gravida.folder.folder import Folder
from gravida.folder.lease import Lease, LeaseLostError
from gravida.folder.parts import PartWriter
from gravida.steps.allocator import keep_freed_memory

MAX_PART_ROWS = 400_000  # about 50 draws


@dataclass(frozen=True)
class Receipt:
    cells: int
    failures: tuple[str, ...]  # each names its cells and the cause


@dataclass(frozen=True)
class Work:
    """A task of the later steps: `function(folder, *arguments)`. Doing it twice changes nothing."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def do(self, lease: Lease) -> Any:
        keep_freed_memory()
        return self.function(leased_folder(lease), *self.arguments)


@lru_cache(maxsize=4)
def leased_folder(lease: Lease) -> Folder:
    """Read once in each process. The spec and inputs cannot change while the lease is held."""
    return Folder.open(lease.store())


def simulate_batch(lease: Lease, batch: Batch) -> Receipt:
    """Does all the cells that can be done. Running it again changes nothing."""
    keep_freed_memory()
    folder, failed = leased_folder(lease), list[tuple[Block, str]]()
    for location, blocks in groupby(batch.blocks, lambda block: block.location):
        part = PartWriter(folder, location)
        for block in blocks:
            failed += _attempt(folder, part, block)
            if part.women >= BLOCK_WOMEN or part.rows >= MAX_PART_ROWS:
                part.write()
        part.write()
    return Receipt(
        cells=batch.cells - sum(block.cells for block, _ in failed),
        failures=tuple(f"{block}: {cause}" for block, cause in failed),
    )


def _attempt(folder: Folder, part: PartWriter, block: Block) -> Iterator[tuple[Block, str]]:
    """Yields the cells that fail. A block that fails is halved until they are found."""
    try:
        simulate_block(folder, part, block)
        return
    except (LeaseLostError, StorageError):
        raise  # no other cell would fare better
    except Exception as error:
        cause = (
            str(error) if isinstance(error, GravidaError) else f"{type(error).__name__}: {error}"
        )
    if block.cells == 1:
        yield block, cause
    for half in block.halves():
        yield from _attempt(folder, part, half)


def simulate_block(folder: Folder, part: PartWriter, block: Block) -> None:
    outputs, files = folder.spec.outputs, list[BirthsFile]()
    model = draws_of(folder, block.location).model(block.draw, block.scenarios)

    def results() -> Iterator[Results]:
        with writing_births(folder, block, model) if outputs.births else nullcontext() as births:
            for seeds in [(seed,) for seed in block.seeds] if outputs.by_seed else [block.seeds]:
                cohorts = Cohorts(block.location, block.draw, seeds, folder.spec.population_size)
                yield simulate(model, cohorts, observe=births.add if births else None)
        files.extend(births.files if births else [])

    part.add(block, results(), files)
