"""The run of 128 countries: its time, its use of the workers, and what it leaves."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.commands import SPECS, WORKERS
from benchmarks.kernel import twelve_uniforms
from benchmarks.measuring import GRAVIDA, Cost, Line, cost_of, run_cost, side_by_side
from gravida.spec.loading import load_spec

LMIC = str(SPECS / "lmic.yaml")
FEW = 13
_ON_TWO_WORKERS = ("--set", f"execution.workers={WORKERS}")
_BUSY = 0.25  # of a core: a worker that uses less is waiting


def _seconds_for_uniforms(cohorts: int) -> float:
    """On one core of an idle machine, halved: the best that two cores could do."""
    time.sleep(1)
    seconds = side_by_side({"": lambda: twelve_uniforms(500)}, 5)[""]
    return float(np.median(seconds)) / 500 * cohorts / WORKERS


def _driver_only(cost: Cost) -> float:
    """The share of the time, from the first simulating on, in which no worker is busy."""
    times, cpu = np.array([(each.seconds, each.workers_cpu) for each in cost.moments]).T
    started = next(each.seconds for each in cost.moments if "simulating" in each.output)
    half_seconds = np.arange(started, cost.seconds, 0.5)
    used = np.diff(np.interp(half_seconds, times, np.maximum.accumulate(cpu)))
    return float((used < _BUSY * 0.5).mean())


def countries() -> Iterator[Line]:
    spec = load_spec(LMIC)[0]
    cohorts = len(spec.locations) * len(spec.draw_ids) * len(spec.seed_ids)
    with tempfile.TemporaryDirectory() as out:
        before = _seconds_for_uniforms(cohorts)
        run = cost_of([GRAVIDA, "run", LMIC, *_ON_TWO_WORKERS, "--out", out])
        uniforms = (before + _seconds_for_uniforms(cohorts)) / 2
        page = Path(out, "report.html").stat().st_size
        deciding = cost_of([GRAVIDA, "decide", out, "--budget", "100M"])

    detail = f"{run.seconds:.0f} s against {uniforms:.1f}"
    yield Line("lmic.yaml on two workers", run.seconds / uniforms, "x its uniforms", 45, detail)
    yield Line("of that, after start-up, only the driver", 100 * _driver_only(run), "%", 15)
    yield Line("memory, its largest process", max(run.megabytes, deciding.megabytes), "MB", 1000)
    yield Line("its report.html", page / 1e6, "MB", 5)
    yield Line("gravida decide on it", deciding.seconds, "s", 10)

    some = [f"--location={name}" for name in spec.locations[::10][:FEW]]
    small = run_cost(LMIC, *_ON_TWO_WORKERS, "--set", "groups=[]", *some)
    detail = f"{small.cpu_seconds:.0f} to {run.cpu_seconds:.0f} s"
    yield Line(
        f"CPU, {FEW} to {len(spec.locations)} countries",
        run.cpu_seconds / small.cpu_seconds,
        "x",
        11,
        detail,
    )
