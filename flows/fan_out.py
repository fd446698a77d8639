"""Mapping work onto Dask. An error that is not one cell's own stops it, and cancels the rest."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from prefect import Task
from prefect_dask.task_runners import DaskTaskRunner

from flows.waiting import Tasks
from gravida.errors import GravidaError
from gravida.folder.blocks import Batch
from gravida.folder.lease import Lease
from gravida.steps.readiness import code_version
from tasks.simulation import CellsFailedError, simulate_cells

Result = TypeVar("Result")


def run_each(
    runner: DaskTaskRunner, task: Task[..., Result], parameters: Sequence[dict[str, Any]]
) -> Iterator[tuple[int, Result]]:
    """The position and result of each call, as they finish."""
    suspects = []
    with Tasks[int](runner) as tasks:
        for position, each in enumerate(parameters):
            tasks.submit(position, task, each)
        for position, state in tasks.as_they_end():
            if state is None:
                suspects.append(position)
            else:
                yield position, state.result()
        # Dask blames every task on a worker that dies, so each suspect gets a last try by itself.
        for position in suspects:
            tasks.submit(position, task, parameters[position])
            ((_, state),) = tasks.as_they_end()
            if state is None:
                raise GravidaError(
                    f"the task '{task.name}' ({position + 1} of {len(parameters)}): its worker "
                    "died each time. Give the workers more memory, and run it again to resume"
                )
            yield position, state.result()


def fan_out(
    runner: DaskTaskRunner, lease: Lease, batches: list[Batch], advance: Callable[[int], None]
) -> list[str]:
    """Returns the failures. `advance` is told of the cells that each task finished."""
    failures: list[str] = []
    for suspect in _simulate(runner, lease, batches, advance, failures):
        if _simulate(runner, lease, [suspect], advance, failures):
            failures.append(f"{suspect}: its worker died each time")
    return failures


def _simulate(
    runner: DaskTaskRunner,
    lease: Lease,
    batches: list[Batch],
    advance: Callable[[int], None],
    failures: list[str],
) -> list[Batch]:
    """Adds to `failures`. A batch whose workers keep dying is halved: returns the cells left."""
    suspects = []
    with Tasks[Batch](runner) as tasks:

        def submit(batch: Batch) -> None:
            parameters = {"lease": lease, "batch": batch, "version": code_version()}
            tasks.submit(batch, simulate_cells, parameters)

        for batch in batches:
            submit(batch)
        for batch, state in tasks.as_they_end():
            if state is None:
                if batch.cells == 1:
                    suspects.append(batch)
                for half in batch.halves():
                    submit(half)
                continue
            try:
                advance(state.result().cells)
            except CellsFailedError as error:
                advance(error.receipt.cells)
                failures += error.receipt.failures
    return suspects
