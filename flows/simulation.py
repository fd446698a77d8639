"""The flow of one run."""

from contextlib import ExitStack
from contextvars import ContextVar
from typing import Annotated, Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.runtime import flow_run
from pydantic import Field

from flows.cluster import check_workers, task_runner
from flows.fan_out import fan_out
from flows.folders import located, output_folder
from gravida.errors import ValidationFailedError
from gravida.folder.blocks import batches, missing_blocks
from gravida.folder.lease import Lease
from gravida.spec.run_spec import RunSpec
from gravida.steps import finish as steps
from gravida.steps.batch import leased_folder
from gravida.steps.start import Job
from tasks import artifacts, results

# Set by a caller in the same process that wants to show progress.
on_progress: ContextVar[steps.Progress | None] = ContextVar("on_progress", default=None)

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
    """Shows progress in Prefect's UI, and to `on_progress`."""

    def __init__(self, cells: int, done: int) -> None:
        self._cells, self._done = cells, done
        self._percent = 100 * done // cells
        self._artifact: Any = create_progress_artifact(self._percent, "progress", "Cells simulated")
        self.show("simulating")

    def show(self, stage: str) -> None:
        if progress := on_progress.get():
            progress(self._done, self._cells, stage)

    def advance(self, cells: int) -> None:
        self._done += cells
        self.show("simulating")
        if (percent := 100 * self._done // self._cells) != self._percent:
            self._percent = percent
            update_progress_artifact(self._artifact, percent)


def run_job(job: Job) -> str:
    """Call it inside a flow. Returns the run's folder."""
    log, execution = get_run_logger(), job.spec.execution
    most_workers = len(missing_blocks(job.with_folder()[0], []))
    with ExitStack() as folder_held:
        with ExitStack() as cluster:
            runners = []

            def start_cluster(lease: Lease) -> None:
                runners.append(cluster.enter_context(task_runner(execution, most_workers)))
                check_workers(runners[0], lease)

            lease = folder_held.enter_context(job.running(before_writing=start_cluster))
            folder, blocks = leased_folder(lease), steps.remaining(lease)
            to_do, cells = sum(block.cells for block in blocks), folder.spec.cells
            log.info("%s: %s of %s cells to simulate", lease.url, f"{to_do:,}", f"{cells:,}")
            for use in folder.manifest.input_files:
                log.info("%s", use)
            for warning in folder.manifest.warnings:
                log.warning("%s", warning)

            tracker = _Tracker(cells, cells - to_do)
            workers = max(execution.workers or 1, sum(runners[0].client.nthreads().values()))
            failures = fan_out(
                runners[0], lease, batches(folder.spec, blocks, workers), tracker.advance
            )
        steps.require_no_failures(lease, failures)

        tracker.show("aggregating")
        results.aggregate(lease)
        tracker.show("validating")
        try:
            results.validate(lease)
        except ValidationFailedError as error:
            log.error("Validation %s", error)  # the report comes first; `conclude` fails the run
        tracker.show("writing the report")
        results.report(lease)
        artifacts.publish(lease)
        steps.conclude(lease)
    return lease.url
