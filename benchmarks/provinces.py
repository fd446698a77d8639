"""What provinces cost: against as many countries, and as their number grows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Cost, Line, run_cost
from gravida.inputs.built_in import built_in_surveys
from gravida.inputs.survey import INDICATORS
from gravida.inputs.tables import as_csv
from gravida.locations.groups import members

_FEW, _MANY = 100, 1000


def _districts(count: int) -> Cost:
    """Few women in each, so that whatever grows faster than the districts stands out."""
    random = np.random.default_rng(0)
    lowest, highest = [0.5, 0.7, 0.2, 0.05, 0.01], [0.95, 0.99, 0.5, 0.2, 0.04]
    rows = [
        {"country": "Uganda", "province": f"District {number}", "births": 1 / count}
        | dict(zip(INDICATORS, random.uniform(lowest, highest).tolist(), strict=True))
        for number in range(count)
    ]
    with tempfile.TemporaryDirectory() as folder:
        survey = Path(folder, "survey.csv")
        survey.write_bytes(as_csv(rows[0], rows))
        size = "--draws=2", "--seeds=1", "--population-size=1000"
        return run_cost("--direct", "--provinces=Uganda", f"--inputs={survey}", *size)


def districts() -> Iterator[Line]:
    few, many = _districts(_FEW), _districts(_MANY)
    detail = f"{few.cpu_seconds:.0f} to {many.cpu_seconds:.0f} s"
    what = f"{_FEW} to {_MANY:,} districts"
    yield Line(f"CPU, {what}", many.cpu_seconds / few.cpu_seconds, "x", 10, detail)
    detail = f"{few.megabytes:.0f} to {many.megabytes:.0f} MB"
    yield Line(f"memory, {what}", many.megabytes / few.megabytes, "x", 10, detail)


def states() -> Iterator[Line]:
    count, size = len(built_in_surveys()["India"].rows), ("--direct", "--draws=100", "--seeds=1")
    ours = run_cost("--provinces=India", *size)
    theirs = run_cost(*(f"--location={c.iso3}" for c in members(["lmic"])[::3][:count]), *size)
    yield Line(
        f"CPU, India's {count} states x 100 draws",
        ours.cpu_seconds / theirs.cpu_seconds,
        "x as many countries",
        1.2,
        f"{ours.cpu_seconds:.0f} s against {theirs.cpu_seconds:.0f}",
    )
