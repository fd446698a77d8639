"""A whole run in this process. The Prefect flow takes the same steps in the same order."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from gravida.folder.blocks import BLOCK_WOMEN
from gravida.steps import finish, spread
from gravida.steps.batch import Work, leased_folder, simulate_batch
from gravida.steps.plan import batches, location_groups
from gravida.steps.start import Job

T = TypeVar("T")

# Told how many cells are done, of how many, and what the run is doing.
Progress = Callable[[int, int, str], None]

THREADS = 2  # NumPy and pyarrow release the GIL enough for that, but not for more
_BATCH_SECONDS = 0.3  # Ctrl-C waits for the batches that are under way


def run_direct(
    job: Job, progress: Progress = lambda *_: None, with_report: bool = True, threads: int = THREADS
) -> None:
    with job.running() as lease:
        folder = leased_folder(lease)
        spec, blocks = folder.spec, finish.remaining(folder)
        done, failures = spec.cells - sum(block.cells for block in blocks), list[str]()
        progress(done, spec.cells, "simulating")
        # Ctrl-C would have to wait long for a thread with a large cohort.
        threads = threads if spec.population_size <= BLOCK_WOMEN else 1
        work = batches(spec, blocks, threads, _BATCH_SECONDS)
        with closing(_on_threads(partial(simulate_batch, lease), work, threads)) as receipts:
            for receipt in receipts:
                done += receipt.cells
                failures += receipt.failures
                progress(done, spec.cells, "simulating")
        finish.require_no_failures(folder, failures)

        def do_all(work: list[Work]) -> list[Any]:
            return [each.do(lease) for each in work]

        groups = location_groups(spec, 1)
        progress(done, spec.cells, "aggregating")
        spread.aggregate_all(lease, do_all, groups, 1)
        progress(done, spec.cells, "validating")
        findings = spread.examine_all(lease, do_all, groups, 1, with_report)
        findings.write_checks()
        findings.write_decision()
        if with_report:
            progress(done, spec.cells, "writing the report")
            findings.write_report()
        findings.conclude()


def _on_threads(function: Callable[[Any], T], items: Sequence[Any], threads: int) -> Generator[T]:
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(function, items)
