"""Accounting for every row of a user's file: what a run took, and what it left."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from gravida.errors import counted, listing
from gravida.inputs.figures import Figure, LocationInputs
from gravida.inputs.parameters import ALL_INPUTS
from gravida.inputs.places import Places
from gravida.inputs.readers.reading import Reading
from gravida.locations.names import GLOBAL
from gravida.spec.run_spec import RunSpec


@dataclass(frozen=True)
class FileUse:
    """What a run took from one file, and what it left."""

    file: str
    used: dict[str, int]  # figures, by parameter
    unused: list[str]

    def __str__(self) -> str:
        took = f"{counted(sum(self.used.values()), 'figure')} used"
        took += f" ({listing(list(self.used), 4)})" if self.used else ""
        left = f". Not used: {'; '.join(self.unused)}" if self.unused else ""
        return f"{self.file}: {took}{left}"


class Accounts:
    def __init__(self, locations: Iterable[LocationInputs], places: Places, spec: RunSpec) -> None:
        self._locations, self._places = list(locations), places
        self._options = spec.model.for_engine()
        self._applied = {
            (figure.origin, figure.parameter, figure.key)
            for inputs in (self._locations if spec.inputs else ())
            for figure in inputs.all()
        }

    def _can_apply(self, figure: Figure) -> bool:
        taken = (each.figures.get(figure.parameter, {}).get(figure.key) for each in self._locations)
        return figure.location != GLOBAL or any(f is None or f.location == GLOBAL for f in taken)

    def use(self, reading: Reading) -> FileUse:
        used: Counter[str] = Counter()
        left: defaultdict[str, list[str]] = defaultdict(list)
        for figure in reading.figures.values():
            if not self._can_apply(figure):
                left["for Global, where a location's own figure wins"].append(figure.parameter)
            elif (figure.origin, figure.parameter, figure.key) not in self._applied:
                left["that another figure replaces"].append(figure.parameter)
            elif not ALL_INPUTS[figure.parameter].used_by(self._options):
                left["that these model options do not read"].append(figure.parameter)
            else:
                used[figure.parameter] += 1

        unused = [
            f"{counted(len(names), 'figure')} {why} ({listing(list(dict.fromkeys(names)), 3)})"
            for why, names in left.items()
        ]
        if others := reading.places.others:
            rows = counted(others.total(), "row")
            unused.append(f"{rows} for other locations ({listing(list(others))})")
        unused += [
            why if why.startswith("key ") else f"{counted(rows, 'row')}: {why}"
            for why, rows in reading.unused.most_common()
        ]
        if reading.flaws_passed:
            flaws = counted(reading.flaws_passed, "blank or bad value")
            unused.append(f"{flaws} in draws or ages that the run does not use")
        return FileUse(reading.file, dict(used), unused)

    def gives_nothing(self, reading: Reading, use: FileUse) -> str | None:
        """What a built-in lender gets does not count: it would hide a place's misnamed rows."""
        places = self._places
        given = {f.location for f in reading.figures.values() if self._can_apply(f)}
        if reading.problems or given & {GLOBAL, *places.locations, *places.own, *places.kept}:
            return None
        problem = f"{reading.file}: no row can be used for {listing(places.locations)}"
        if given:
            lenders = listing(sorted(given))
            problem += (
                f". It has figures only for the lender, {lenders}: give them under the borrower's "
                f"name, or add {lenders} to the run's locations"
            )
        if use.unused or not given:
            problem += f". Not used: {'; '.join(use.unused) or 'it has no rows'}"
        return problem
