"""Cohorts through all scenarios, a chunk of women at a time."""

from collections.abc import Callable, Iterator
from functools import reduce

from engine.model import Model
from engine.results import Results, results_of
from engine.tally import Tally
from engine.uniforms import Cohorts, Uniforms
from engine.women import Women, follow

# Enough women to hide the cost of calling NumPy. Small cohorts share a chunk.
CHUNK = 120_000
_MAX_SHARED_PROFILES = 1024  # keeps the tallies of a shared chunk small


def chunks(model: Model, cohorts: Cohorts, chunk: int = CHUNK) -> Iterator[Women]:
    for start in range(0, cohorts.size, chunk):
        yield follow(model, Uniforms(cohorts, start, min(start + chunk, cohorts.size)))


def simulate(
    model: Model,
    cohorts: Cohorts,
    chunk: int = CHUNK,
    observe: Callable[[Women], None] | None = None,
) -> Results:
    """`observe` sees each chunk, to take the births from it."""
    most = max(1, min(chunk // cohorts.size, _MAX_SHARED_PROFILES // model.assignment.profiles))

    def results_from(first: int) -> Results:
        together = cohorts._replace(seeds=cohorts.seeds[first : first + most])
        tally = Tally(model, len(together.seeds))
        for women in chunks(model, together, chunk):
            tally.add(women)
            if observe is not None:
                observe(women)
        return results_of(tally)

    return reduce(Results.__add__, map(results_from, range(0, len(cohorts.seeds), most)))
