"""Running the steps in this process, without Prefect or Dask."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager

from gravida.folder.blocks import BLOCK_WOMEN
from gravida.folder.lease import Lease
from gravida.steps.batch import CellsFailedError, Found, Receipt, Share
from gravida.steps.plan import TASK_SECONDS, cores
from gravida.steps.sequence import Progress, running
from gravida.steps.start import Job

THREADS = 2  # NumPy and pyarrow release the GIL enough for that, but not for more


class _Threads(AbstractContextManager["_Threads"]):
    def __init__(self, lease: Lease, threads: int) -> None:
        self._lease, self._threads, self._pool = lease, threads, ThreadPoolExecutor(threads)
        self.task_seconds = 0.3 if threads > 1 else TASK_SECONDS  # Ctrl-C waits for other threads

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def workers(self) -> int:
        return self._threads

    def spread(
        self, verb: str, work: Callable[[Lease, Share], Receipt[Found]], shares: Sequence[Share]
    ) -> Iterator[Receipt[Found]]:
        def do(share: Share) -> Receipt[Found]:
            try:
                return work(self._lease, share)
            except CellsFailedError as error:
                return Receipt(error.cells, error.failures)

        is_shared = min(self._threads, len(shares)) > 1
        return self._pool.map(do, shares) if is_shared else map(do, shares)

    def in_driver(self, title: str, work: Callable[[], None]) -> None:
        work()


def run_direct(
    job: Job, progress: Progress = lambda *_: None, with_report: bool = True, threads: int = THREADS
) -> None:
    # Ctrl-C would have to wait long for a thread with a large cohort.
    threads = min(threads, cores()) if job.spec.population_size <= BLOCK_WOMEN else 1
    with running(job, lambda lease: _Threads(lease, threads), progress, with_report):
        pass
