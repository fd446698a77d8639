"""The tasks that run on Dask. Workers import this module, so it stays light."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from gravida.errors import GravidaError, InputError
from gravida.folder.blocks import Batch
from gravida.folder.lease import Lease
from gravida.steps.batch import Receipt, Work, simulate_batch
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


def _require_ready(lease: Lease, version: str) -> None:
    if problem := why_not_ready(lease, version):  # this worker may have joined after the start
        raise InputError(f"a Dask worker {problem}")


def _name(parameters: dict[str, Any]) -> str:
    return str(
        parameters["work"].name if "work" in parameters else f"simulate {parameters['batch']}"
    )


@task(name="simulate", task_run_name=_name, **OPTIONS)  # type: ignore[arg-type]
def simulate_cells(lease: Lease, batch: Batch, version: str) -> Receipt:
    _require_ready(lease, version)
    receipt = simulate_batch(lease, batch)
    if receipt.failures:
        raise CellsFailedError(receipt)
    return receipt


@task(name="finish locations", task_run_name=_name, **OPTIONS)  # type: ignore[arg-type]
def do_work(lease: Lease, work: Work, version: str) -> Any:
    _require_ready(lease, version)
    return work.do(lease)
