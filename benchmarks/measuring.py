"""Timing functions side by side, and whole commands with all their processes."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from engine.arrays import Floats

GRAVIDA = str(Path(sys.executable).with_name("gravida"))


@dataclass(frozen=True)
class Line:
    what: str
    value: float
    unit: str
    limit: float | None = None
    detail: str = ""
    is_floor: bool = False  # the value should be at least the limit

    def __str__(self) -> str:
        verdict = ""
        if self.limit is not None:
            is_met = self.value >= self.limit if self.is_floor else self.value <= self.limit
            bound = "at least" if self.is_floor else "at most"
            verdict = f"{bound} {self.limit:g}: {'met' if is_met else 'MISSED'}"
        return f"| {self.what} | {self.value:,.2f} {self.unit} | {verdict} | {self.detail} |"


def side_by_side(work: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, Floats]:
    """CPU seconds in each round. They take turns, so that a busy machine slows all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds + 1):
        for name, function in work.items():
            started = time.process_time()
            function()
            seconds[name].append(time.process_time() - started)
    return {name: np.array(each[1:]) for name, each in seconds.items()}  # the first warms up


@dataclass(frozen=True)
class Moment:
    seconds: float
    workers_cpu: float  # so far, of the local Dask workers
    output: str


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of its largest process
    moments: list[Moment]


def cost_of(command: Sequence[str], environment: Mapping[str, str] | None = None) -> Cost:
    before, started, peak, moments = psutil.Process().cpu_times(), time.perf_counter(), 0, []
    used, workers = dict[int, float](), set[int]()  # by pid
    with tempfile.NamedTemporaryFile() as log:
        process = psutil.Popen(command, stdout=log, stderr=log, env=environment)
        while True:
            with suppress(psutil.Error):
                for each in [process, *process.children(recursive=True)]:
                    peak = max(peak, each.memory_info().rss)
                    used[each.pid] = each.cpu_times().user + each.cpu_times().system
                    if "from multiprocessing" in " ".join(each.cmdline()):
                        workers.add(each.pid)
                now, output = time.perf_counter() - started, Path(log.name).read_text()
                moments.append(Moment(now, sum(used[pid] for pid in workers), output))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
        seconds, after = time.perf_counter() - started, psutil.Process().cpu_times()
        if status:
            sys.stderr.write(Path(log.name).read_text()[-2000:])
            raise subprocess.CalledProcessError(status, command)
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    # The system counts only the processes that were waited for, which forked workers are not.
    return Cost(seconds, max(cpu, sum(used.values())), peak / 1e6, moments)


def run_cost(*arguments: str, births: bool = False) -> Cost:
    """Of `gravida run` into a folder that is then deleted. It fails if validation does."""
    with tempfile.TemporaryDirectory() as out:
        return cost_of(
            [GRAVIDA, "run", *arguments, "--set", f"outputs.births={births}", "--out", out]
        )
