"""Mapping the missing cells onto Dask, until each is done or has failed by itself."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import distributed
import httpx
from prefect.client.orchestration import get_client
from prefect.states import Crashed
from prefect_dask.task_runners import DaskTaskRunner

from gravida.errors import GravidaError
from gravida.folder.blocks import Batch
from gravida.folder.lease import Lease
from gravida.steps.readiness import code_version
from tasks.simulation import CellsFailedError, simulate_cells


def fan_out(
    runner: DaskTaskRunner, lease: Lease, batches: list[Batch], advance: Callable[[int], None]
) -> list[str]:
    """Returns the failures. `advance` is told of the cells that each task finished."""
    failures: list[str] = []
    # Dask blames every task on a worker that dies, so each suspect gets a last try by itself.
    for suspect in _run_all(runner, lease, batches, advance, failures):
        if _run_all(runner, lease, [suspect], advance, failures):
            failures.append(f"{suspect}: its worker died each time")
    return failures


def _run_all(
    runner: DaskTaskRunner,
    lease: Lease,
    batches: list[Batch],
    advance: Callable[[int], None],
    failures: list[str],
) -> list[Batch]:
    """Adds to `failures`. A batch whose workers keep dying is halved: returns the cells left."""
    waiting: dict[distributed.Future[Any], tuple[Any, Batch]] = {}
    finished, suspects = distributed.as_completed(loop=runner.client.loop), []

    def submit(batch: Batch) -> None:
        parameters = {"lease": lease, "batch": batch, "version": code_version()}
        future = runner.submit(simulate_cells, parameters)
        waiting[future.wrapped_future] = future, batch
        finished.add(future.wrapped_future)

    for batch in batches:
        submit(batch)
    for key in finished:
        # Dropping the future also stops Dask from running it again should its worker die.
        future, batch = waiting.pop(key)
        try:
            advance(future.result().cells)
        except CellsFailedError as error:
            advance(error.receipt.cells)
            failures += error.receipt.failures
        except distributed.KilledWorker:
            _mark_crashed(future)
            if batch.cells == 1:
                suspects.append(batch)
            for half in batch.halves():
                submit(half)
        except (distributed.CancelledError, OSError) as error:
            raise GravidaError(f"lost the Dask cluster ({error}). Run it again to resume") from None
    return suspects


def _mark_crashed(future: Any) -> None:
    """Prefect does not see a worker die, and would show the task as running for ever."""
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        client.set_task_run_state(
            future.task_run_id, Crashed(message="Its worker died"), force=True
        )
