"""The flow of one run."""

from contextlib import ExitStack
from contextvars import ContextVar
from typing import Annotated, Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.runtime import flow_run
from prefect_dask.task_runners import DaskTaskRunner
from pydantic import Field

from flows.cluster import check_workers, task_runner
from flows.fan_out import fan_out, run_each
from flows.folders import located, output_folder
from flows.waiting import working
from gravida.errors import ValidationFailedError
from gravida.folder.blocks import missing_blocks
from gravida.folder.lease import Lease
from gravida.spec.run_spec import RunSpec
from gravida.steps import finish, spread
from gravida.steps.batch import Work, leased_folder
from gravida.steps.direct import Progress
from gravida.steps.plan import batches, location_groups
from gravida.steps.readiness import code_version
from gravida.steps.start import Job
from tasks import artifacts, results
from tasks.simulation import do_work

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
            findings, tracker = _on_the_cluster(runners[0], lease)

        for warning in leased_folder(lease).manifest.warnings:
            log.warning("%s", warning)
        try:
            results.validate(findings)
        except ValidationFailedError as error:
            log.error("Validation %s", error)  # the report comes first; `conclude` fails the run
        results.decide(findings)
        tracker.show("writing the report")
        results.report(findings)
        artifacts.publish(lease)
        findings.conclude()
    return lease.url


def _on_the_cluster(runner: DaskTaskRunner, lease: Lease) -> tuple[finish.Findings, _Tracker]:
    log, folder = get_run_logger(), leased_folder(lease)
    spec, blocks = folder.spec, finish.remaining(folder)
    to_do = sum(block.cells for block in blocks)
    log.info("%s: %s of %s cells to simulate", lease.url, f"{to_do:,}", f"{spec.cells:,}")
    for use in folder.manifest.input_files:
        log.info("%s", use)

    def workers() -> int:
        return max(spec.execution.workers or 1, len(working(runner.client)))

    def do_all(work: list[Work]) -> list[Any]:
        calls = [{"lease": lease, "work": each, "version": code_version()} for each in work]
        found = dict(run_each(runner, do_work, calls))
        return [found[position] for position in range(len(work))]

    tracker = _Tracker(spec.cells, spec.cells - to_do)
    failures = fan_out(runner, lease, batches(spec, blocks, workers()), tracker.advance)
    finish.require_no_failures(folder, failures)
    tracker.show("aggregating")
    groups = location_groups(spec, workers())
    spread.aggregate_all(lease, do_all, groups, workers())
    tracker.show("validating")
    return spread.examine_all(lease, do_all, groups, workers()), tracker
