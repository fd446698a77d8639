"""The task that runs on Dask. Workers import this module, so it stays light."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from gravida.errors import GravidaError, InputError
from gravida.folder.blocks import Batch
from gravida.folder.lease import Lease
from gravida.steps.batch import Receipt, simulate_batch
from gravida.steps.readiness import why_not_ready

# Storage says what is done, so Prefect must neither cache nor keep results.
OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


class CellsFailedError(GravidaError):
    """Fails the task in Prefect, and still hands over its receipt."""

    def __init__(self, receipt: Receipt) -> None:
        super().__init__(receipt)
        self.receipt = receipt

    def __str__(self) -> str:
        return "; ".join(self.receipt.failures[:5])


def _name(parameters: dict[str, Any]) -> str:
    return f"simulate {parameters['batch']}"


@task(name="simulate", task_run_name=_name, **OPTIONS)  # type: ignore[arg-type]
def simulate_cells(lease: Lease, batch: Batch, version: str) -> Receipt:
    if problem := why_not_ready(lease, version):  # this worker may have joined after the start
        raise InputError(f"a Dask worker {problem}")
    receipt = simulate_batch(lease, batch)
    if receipt.failures:
        raise CellsFailedError(receipt)
    return receipt
