"""The draws of one location of a run: their values, and the models that they give."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from engine.arrays import Floats
from engine.draw import Draw
from engine.model import Model, prepare
from gravida.folder import drawn
from gravida.folder.damage import reading
from gravida.folder.folder import Folder
from gravida.folder.names import DRAWN_VALUES
from gravida.inputs.draws import Drawn, Sampler


class Draws:
    """Get it from `draws_of`, so that the steps share what it has worked out."""

    def __init__(self, folder: Folder, location: str) -> None:
        self._folder, self._location, self._ids = folder, location, folder.spec.draw_ids
        self.sampler = Sampler(folder.inputs[location], folder.options, folder.spec.uncertainty)
        self.draw = lru_cache(maxsize=128)(self._draw)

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

    def _draw(self, draw: int) -> Draw:
        position = self._ids.index(draw)
        return self.sampler.draw(draw, {name: each[position] for name, each in self.values.items()})

    def model(self, draw: int, scenarios: Sequence[str]) -> Model:
        chosen = [self._folder.scenarios[name] for name in scenarios]
        return prepare(self.draw(draw), self._folder.options, chosen)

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
