"""One cohort through all scenarios, a chunk of women at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from engine.model import Model
from engine.tables import Tables, tabulate
from engine.tally import Tally
from engine.uniforms import Uniforms
from engine.women import Women, follow

# Small enough to stay in the processor's cache, large enough to hide the cost of calling NumPy.
CHUNK = 32_768


class CohortId(NamedTuple):
    location: str
    draw: int
    seed: int


def chunks(model: Model, cohort: CohortId, size: int, chunk: int = CHUNK) -> Iterator[Women]:
    for start in range(0, size, chunk):
        yield follow(model, Uniforms(*cohort, start, min(start + chunk, size)))


def simulate_cohort(
    model: Model,
    cohort: CohortId,
    size: int,
    chunk: int = CHUNK,
    observe: Callable[[Women], None] | None = None,
) -> Tables:
    """The tables of `size` women. `observe` sees each chunk, to take the births from it."""
    tally = Tally(model)
    for women in chunks(model, cohort, size, chunk):
        tally.add(women.cohort, women.profile, women.courses)
        if observe is not None:
            observe(women)
    return tabulate(tally)
