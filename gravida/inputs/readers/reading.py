"""What a run wants from a file, and what a reader made of it."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from gravida.inputs.figures import Figure, Key
from gravida.inputs.parameters import ALL_INPUTS
from gravida.inputs.readers.cells import CellError, out_of_range
from gravida.inputs.readers.row_places import RowPlaces
from gravida.inputs.readers.sheets import Sheet


@dataclass
class Reading:
    """One entry of `inputs`, or one file of a folder."""

    file: str
    locations: list[str]  # the run's, and those they borrow from
    year: int | None = None
    # The figure that earlier files give for (location, parameter, key).
    beneath: Callable[[str, str, Key], Figure | None] = lambda *_: None
    ours: bool = False  # built in or stored with a run, so its grades and origins hold
    own: Collection[str] = ()  # the locations that may be the user's own, and no country

    figures: dict[tuple[str, str, Key], Figure] = field(default_factory=dict)
    unused: Counter[str] = field(default_factory=Counter)  # rows, by the reason
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Own places for which a built-in country of the same name would have been read otherwise.
    took_as_own: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.start(self.own)

    def start(self, own: Collection[str]) -> None:
        """Forgets all that was read."""
        for found in (self.figures, self.unused, self.problems, self.warnings):
            found.clear()
        self.places = RowPlaces(self.locations, own)

    @contextmanager
    def at(self, sheet: Sheet, number: int) -> Iterator[None]:
        """Notes a bad cell in this row, and carries on with the next."""
        try:
            yield
        except CellError as error:
            heading = sheet.headings.get(error.column, error.column)
            self.problems.append(f"{sheet.name}, row {number}, column '{heading}': {error}")

    def add(self, figure: Figure) -> None:
        earlier = self.figures.setdefault((figure.location, figure.parameter, figure.key), figure)
        if earlier.values != figure.values:
            there = earlier.place if earlier.file == figure.file else earlier.origin
            self.problems.append(
                f"{figure.origin}: {figure.label} is {figure.shown()}, but {earlier.shown()} in "
                f"{there}. Remove the duplicate or overlapping row"
            )


def checked(value: float, parameter: str, column: str) -> float:
    if problem := out_of_range(value, ALL_INPUTS[parameter]):
        raise CellError(column, problem)
    return value + 0.0  # no negative zero


def checked_interval(
    parameter: str, mean: float, lower: float | None, upper: float | None
) -> tuple[float, float] | None:
    if lower is None or upper is None:
        if lower is not None or upper is not None:
            raise CellError(
                "lower" if lower is None else "upper", "has no value, but the other bound has"
            )
        return None
    if lower > mean:
        raise CellError("lower", f"the lower bound {lower:g} is above the mean {mean:g}")
    if upper < mean:
        raise CellError("upper", f"the upper bound {upper:g} is below the mean {mean:g}")
    interval = checked(lower, parameter, "lower"), checked(upper, parameter, "upper")
    return interval if lower < upper else None


def mean_of(draws: Iterable[float]) -> float:
    values = list(draws)
    return values[0] if len(set(values)) == 1 else math.fsum(values) / len(values)
