"""Commands that start at once, as forks of a process that has done their imports.

Each is a real process that runs the real entry point. Importing would cost more than the fault.
"""

import atexit
import multiprocessing
import os
import pkgutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.soak.processes import Process, is_running

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["benchmarks.soak.preloaded"])


class Forked(Process):
    """`entry` names a function that reads `sys.argv`, as in `gravida_cli.main:main`."""

    def __init__(self, folder: Path, entry: str, *arguments: object, **environment: str) -> None:
        self.log = folder / f"{entry.partition(':')[0]}-{time.monotonic_ns()}.log"
        self.log.touch()
        words = [entry, *map(str, arguments)]
        self._fork = _FORKS.Process(target=_run, args=(self.log, words, environment))
        self._fork.start()
        self.pid = self._fork.pid or 0
        self.family = set()
        with suppress(psutil.NoSuchProcess):
            self.family.add(psutil.Process(self.pid))

    @property
    def exit_code(self) -> int | None:
        return self._fork.exitcode

    def look(self) -> list[psutil.Process]:
        """Searching for descendants is dear, and these commands have none."""
        return [member for member in self.family if is_running(member)]

    def kill(self) -> None:
        self.send(signal.SIGKILL)
        self._fork.join()


def _run(log: Path, words: list[str], environment: dict[str, str]) -> None:
    os.setpgid(0, 0)
    os.chdir(log.parent)
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with log.open("a") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.dup2(os.pipe()[0], 0)  # it stays open and silent
    sys.argv = words
    try:
        sys.exit(pkgutil.resolve_name(words[0])())
    finally:
        atexit._run_exitfuncs()  # which a fork would skip
