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

    def __str__(self) -> str:
        verdict = ""
        if self.limit is not None:
            verdict = f"at most {self.limit:g}: {'met' if self.value <= self.limit else 'MISSED'}"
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
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of its largest process
    output: str


def cost_of(command: Sequence[str]) -> Cost:
    before, started, peak = psutil.Process().cpu_times(), time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(command, stdout=log, stderr=log)
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, *(each.memory_info().rss for each in family))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.1)
                break
        seconds, after = time.perf_counter() - started, psutil.Process().cpu_times()
        log.seek(0)
        output = log.read()
    if status:
        sys.stderr.write(output[-2000:])
        raise subprocess.CalledProcessError(status, command)
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Cost(seconds, cpu, peak / 1e6, output)


def run_cost(*arguments: str, births: bool = False) -> Cost:
    """Of `gravida run` into a folder that is then deleted. It fails if validation does."""
    with tempfile.TemporaryDirectory() as out:
        return cost_of(
            [GRAVIDA, "run", *arguments, "--set", f"outputs.births={births}", "--out", out]
        )
