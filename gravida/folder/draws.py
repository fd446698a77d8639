"""The draws of one location of a run: their values, and the models that they give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from engine.arrays import Floats
from engine.draw import Draw
from engine.model import Model, Models
from engine.scenarios import Scenario
from gravida.folder import drawn
from gravida.folder.damage import reading
from gravida.folder.folder import Folder
from gravida.folder.names import DRAWN_VALUES
from gravida.inputs.draws import Drawn, Sampler

STACK = 50  # draws: enough to hide the cost of calling NumPy


class Draws:
    """Get it from `draws_of`, so that the steps share what it has worked out."""

    def __init__(self, folder: Folder, location: str) -> None:
        self._folder, self._location, self._ids = folder, location, folder.spec.draw_ids
        self.sampler = Sampler(folder.inputs[location], folder.options, folder.spec.uncertainty)
        self._position = {draw: position for position, draw in enumerate(self._ids)}
        self._models = lru_cache(maxsize=2)(self._set_up)

    @cached_property
    def values(self) -> Drawn:
        """A finished run keeps the values that it was made with, however they are drawn today."""
        folder = self._folder
        if not folder.is_finished:
            return self.sampler.drawn(self._ids)
        widths = {name: len(values) for name, values in self.sampler.values(None).items()}
        with reading(folder.store, DRAWN_VALUES):
            stored = folder.located(DRAWN_VALUES).table(self._location)
            return drawn.from_table(folder.spec, stored, widths)

    def stack(self, ids: Sequence[int]) -> Draw:
        """Gives these draws as one, for formulas that take all at once. See `stacks`."""
        rows = [self._position[draw] for draw in ids]
        values = {name: each[rows] for name, each in self.values.items()}
        first = self.sampler.draw(ids[0], {name: each[0] for name, each in values.items()})
        return replace(
            self.sampler.together(values), lbwsg=first.lbwsg, life_table=first.life_table
        )

    def stacks(self, ids: Sequence[int]) -> Iterator[Draw]:
        size = self._stack_size
        return (self.stack(ids[first : first + size]) for first in range(0, len(ids), size))

    @cached_property
    def _stack_size(self) -> int:
        """Draws with births or a life table of their own cannot share a stack."""
        return (
            STACK if self.sampler.draw(self._ids[0]).lbwsg is self.sampler.draw(None).lbwsg else 1
        )

    def _set_up(self, first: int) -> Models:
        return Models(self.stack(self._ids[first : first + self._stack_size]), self._folder.options)

    def model(self, draw: int, scenarios: Sequence[str], extra: Sequence[Scenario] = ()) -> Model:
        """`scenarios` are the run's, by name. The draw's whole stack is set up with it, once."""
        position = self._position[draw] % self._stack_size
        models = self._models(self._position[draw] - position)
        return models.model(
            position, [*(self._folder.scenarios[name] for name in scenarios), *extra]
        )

    @cached_property
    def pregnancies_per_year(self) -> Floats:
        """The location's pregnancies in a year, by draw."""
        return self.sampler.pregnancies_per_year(self.values)

    @cached_property
    def years_at_birth(self) -> Floats:
        """The life expectancy at birth, by draw."""
        return self.sampler.years_at_birth(self._ids)


@lru_cache(maxsize=16)
def draws_of(folder: Folder, location: str) -> Draws:
    return Draws(folder, location)
