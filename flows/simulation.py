"""The flow of one run."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.runtime import flow_run
from pydantic import Field

from flows.cluster import check_workers, task_runner
from flows.fan_out import OnDask
from flows.folders import located, output_folder
from gravida.folder.lease import Lease
from gravida.spec.run_spec import RunSpec
from gravida.steps.batch import leased_folder
from gravida.steps.plan import most_workers
from gravida.steps.sequence import Progress, running
from gravida.steps.start import Job
from tasks import artifacts

# Set by a caller in the same process that wants to show progress.
on_progress: ContextVar[Progress | None] = ContextVar("on_progress", default=None)

Out = Annotated[
    str,
    Field(
        title="Output folder",
        description="Empty: a new folder. An earlier run's folder is resumed or expanded.",
    ),
]


def run_name() -> str:
    spec: Any = flow_run.parameters.get("spec") or {}
    return str(spec.get("name", "default") if isinstance(spec, dict) else spec.name)


@flow(name="gravida", flow_run_name=run_name, persist_result=False)
def simulate(spec: RunSpec = RunSpec(), out: Out = "") -> str:  # noqa: B008
    """Simulates pregnancies under supplement scenarios, then validates and reports the results."""
    spec = located(spec)
    return run_job(Job.checked(spec, output_folder(spec, out)))


class _Tracker:
    """Shows progress in Prefect's UI, and passes it on to `on_progress`."""

    def __init__(self, url: str) -> None:
        self._url, self._percent = url, 0
        self._artifact: Any = None

    def __call__(self, done: int, cells: int, title: str) -> None:
        if progress := on_progress.get():
            progress(done, cells, title)
        percent = 100 * done // cells
        if self._artifact is None:
            get_run_logger().info(f"{self._url}: {cells - done:,} of {cells:,} cells to simulate")
            self._artifact = create_progress_artifact(percent, "progress", "Cells simulated")
        elif percent != self._percent:
            update_progress_artifact(self._artifact, percent)
        self._percent = percent


def run_job(job: Job) -> str:
    """Runs the job inside the flow that calls this, and returns the run's folder."""
    log, execution = get_run_logger(), job.spec.execution

    @contextmanager
    def on_dask(lease: Lease) -> Iterator[OnDask]:
        with task_runner(execution, most_workers(job.with_folder()[0])) as runner:
            check_workers(runner, lease)
            yield OnDask(runner, lease, execution.workers or 1)

    for use in job.inputs.files:
        log.info("%s", use)
    with running(job, on_dask, _Tracker(job.store.url)) as lease:
        for warning in leased_folder(lease).manifest.warnings:
            log.warning("%s", warning)
        artifacts.publish(lease)
    return lease.url
