"""Working through the locations of a finished run on every core, without Prefect or Dask."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import TypeVar

from gravida.errors import GravidaError
from gravida.folder.folder import Folder
from gravida.steps.allocator import keep_freed_memory
from gravida.steps.plan import processes_to_check
from gravida.storage.store import Store

T = TypeVar("T")


class Cores(AbstractContextManager["Cores"]):
    """A process for each core, or just this one if the run is too small to repay starting them."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._count = folder, processes_to_check(folder.spec)
        self._pool = None
        if self._count > 1:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._count, context, _end_with_parent)

    def each_location(self, work: Callable[[Folder, str], T]) -> dict[str, T]:
        folder, locations = self._folder, self._folder.spec.locations
        if self._pool is None:
            return {location: work(folder, location) for location in locations}
        try:
            found = self._pool.map(partial(_call, work, folder.store.url), locations)
            return dict(zip(locations, found, strict=True))
        except BrokenProcessPool:
            raise GravidaError("one of the command's processes died. Is memory short?") from None

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops it
    threading.Thread(target=watch, daemon=True).start()
    keep_freed_memory()


@cache
def _opened(url: str) -> Folder:
    return Folder.open(Store(url))


def _call(work: Callable[[Folder, str], T], url: str, location: str) -> T:
    return work(_opened(url), location)
