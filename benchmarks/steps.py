"""What one more draw costs, through all the steps."""

import tempfile
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.kernel import COHORT, twelve_uniforms
from benchmarks.measuring import Line, side_by_side
from gravida.spec.loading import load_spec
from gravida.steps import direct
from gravida.steps.start import Job

FEW, MANY = 100, 300  # both are enough for the value of information
ROUNDS = 5


def _whole_run(draws: int) -> Callable[[], None]:
    spec = load_spec({"draws": draws, "seeds": 1, "outputs": {"births": False}})[0]

    def run() -> None:
        with tempfile.TemporaryDirectory() as out:
            direct.run_direct(Job.checked(spec, out), threads=1)

    return run


def further_draw() -> Iterator[Line]:
    more = MANY - FEW
    work = {
        "few": _whole_run(FEW),
        "uniforms": lambda: twelve_uniforms(more),
        "many": _whole_run(MANY),
    }
    seconds = side_by_side(work, ROUNDS)
    ours, uniforms = (seconds["many"] - seconds["few"]) / more, seconds["uniforms"] / more
    detail = f"{np.median(ours) * 1e3:.1f} ms against {np.median(uniforms) * 1e3:.2f}"
    what = f"CPU for one more draw of {COHORT:,} women, all steps"
    yield Line(what, float(np.median(ours / uniforms)), "x 12 uniforms", 35, detail)
