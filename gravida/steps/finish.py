"""The steps of a run. The Prefect flow and `run_direct` call the same ones in the same order."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pandas as pd

from gravida.errors import GravidaError, ValidationFailedError, counted, listing
from gravida.folder.blocks import BLOCK_WOMEN, Batch, Block, missing_blocks
from gravida.folder.folder import REPORT, VALIDATION
from gravida.folder.lease import Lease
from gravida.folder.parts import survey
from gravida.folder.stored import read_frame
from gravida.steps.aggregate import aggregate, write_frame
from gravida.steps.batch import Receipt, leased_folder, simulate_batch
from gravida.steps.start import Job
from gravida.validation.judge import failed_checks
from gravida.validation.run import validate_folder

# Told how many cells are done, of how many, and what the run is doing.
Progress = Callable[[int, int, str], None]

MAX_FAILURES_LISTED = 1000


def remaining(lease: Lease) -> list[Block]:
    folder = leased_folder(lease)
    return missing_blocks(folder.spec, [part.block for part in survey(folder)[0]])


def require_no_failures(lease: Lease, failures: Sequence[str]) -> None:
    if not failures:
        return
    leased_folder(lease).save(failures=list(failures[:MAX_FAILURES_LISTED]))
    more = [f"... and {len(failures) - 20:,} more"] if len(failures) > 20 else []
    raise GravidaError(
        "\n".join(
            [
                f"{lease.url}: the run is incomplete. These cells failed:",
                *(f"- {failure}" for failure in failures[:20]),
                *more,
                "The other cells are kept. Run it into the same folder again to finish.",
            ]
        )
    )


def validate(lease: Lease) -> pd.DataFrame:
    folder = leased_folder(lease)
    checks = validate_folder(folder)
    lease.confirm(folder.store)
    write_frame(folder.store, VALIDATION, checks)
    return checks


def report(lease: Lease) -> None:
    from gravida.report.page import render  # matplotlib is slow to import

    folder = leased_folder(lease)
    page = render(folder)
    lease.confirm(folder.store)
    folder.store.write(REPORT, page.encode())


def conclude(lease: Lease) -> None:
    """Marks the run as finished. Raises `ValidationFailedError` if a check failed."""
    folder = leased_folder(lease)
    failed = failed_checks(read_frame(folder, VALIDATION))
    lease.confirm(folder.store)
    folder.save(state="failed_validation" if failed else "complete")
    if failed:
        raise ValidationFailedError(
            f"{counted(len(failed), 'validation check')} failed: {listing(failed, 12)}. The "
            f"results are kept in {lease.url}, but do not quote them"
        )


def _receipts(lease: Lease, blocks: list[Block]) -> Generator[Receipt]:
    """On two threads: NumPy and pyarrow release the GIL enough for that, but not for more."""
    simulate, batches = partial(simulate_batch, lease), [Batch((block,)) for block in blocks]
    if leased_folder(lease).spec.population_size > BLOCK_WOMEN:
        yield from map(simulate, batches)  # Ctrl-C would have to wait long for a thread
        return
    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(simulate, batches)


def run_direct(job: Job, progress: Progress = lambda *_: None, with_report: bool = True) -> None:
    """The whole run, in this process."""
    with job.running() as lease:
        blocks, cells = remaining(lease), leased_folder(lease).spec.cells
        done, failures = cells - sum(block.cells for block in blocks), list[str]()
        progress(done, cells, "simulating")
        with closing(_receipts(lease, blocks)) as receipts:
            for receipt in receipts:
                done += receipt.cells
                failures += receipt.failures
                progress(done, cells, "simulating")
        require_no_failures(lease, failures)
        progress(done, cells, "aggregating")
        aggregate(lease)
        progress(done, cells, "validating")
        validate(lease)
        if with_report:
            progress(done, cells, "writing the report")
            report(lease)
        conclude(lease)
