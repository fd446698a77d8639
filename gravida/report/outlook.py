"""A location's rows of the outlook, and the tables that show its four views."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gravida.decision.amounts import COST, DALYS, LOW_WEIGHT
from gravida.decision.decision import Decision
from gravida.decision.views import IHME, REAL, VIEWS
from gravida.economics.benefit import best_buy
from gravida.economics.rounding import RELATIVE_TOLERANCE
from gravida.report import effects, names
from gravida.report.formatting import (
    Cell,
    Row,
    Table,
    dollars,
    draws_where,
    estimate_of,
    has_uncertainty,
    percent,
    records,
)
from gravida.spec.run_spec import RunSpec


@dataclass(frozen=True)
class Outlook:
    location: str
    views: Mapping[str, Mapping[str, Row]]  # by view and scenario

    def best(self, view: str) -> str:
        return next(name for name, row in self.views[view].items() if row["best_buy"])

    @property
    def choices(self) -> dict[str, str]:
        """A real programme's best buy, on each reading of the evidence."""
        return {reading: self.best(view) for reading, view in REAL.items()}

    @property
    def readings_agree(self) -> bool:
        return len(set(self.choices.values())) == 1

    def real(self, reading: str, scenario: str) -> Row:
        return self.views[REAL[reading]][scenario]

    def choice_counting(self, dalys: str) -> str:
        """Finds the real best buy on IHME's reading, with the DALYs of this column."""
        rows = self.views[REAL[IHME]]
        cost, effect = (np.array([[row[name] for row in rows.values()]]) for name in (COST, dalys))
        return list(rows)[best_buy(cost, effect, next(iter(rows.values()))["threshold"])]

    def twins(self, view: str, scenario: str) -> list[str]:
        """Gives the scenarios that cost and avert the same as this one, itself included."""
        rows = self.views[view]
        return [name for name, row in rows.items() if _is_the_same(row, rows[scenario])]

    def chance(self, view: str, scenario: str) -> float:
        """Gives the share of draws in which a scenario or one of its twins is best."""
        rows = self.views[view]
        return float(sum(rows[twin]["probability_best"] for twin in self.twins(view, scenario)))

    @property
    def featured(self) -> str:
        """The scenario to follow through the views: a best buy that does good, if there is one."""
        real = self.views[REAL[IHME]]
        nearest = sorted(real, key=lambda name: -real[name]["net_benefit"])
        candidates = [*self.choices.values(), self.best("ideal"), *nearest]
        return next((name for name in candidates if real[name][DALYS] > 0), candidates[0])

    def through_the_views(self, scenario: str) -> dict[str, Row]:
        return {view: rows[scenario] for view, rows in self.views.items()}


def _is_the_same(row: Row, other: Row) -> bool:
    return all(math.isclose(row[n], other[n], rel_tol=RELATIVE_TOLERANCE) for n in (COST, DALYS))


def outlooks(decision: Decision, only: str | None = None) -> dict[str, Outlook]:
    """Gives the outlook of each location that has scenarios and a real programme's figures."""
    rows: defaultdict[str, defaultdict[str, dict[str, Row]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    table = decision.outlook
    for row in records(table if only is None else table[table.location == only]):
        rows[row["location"]][row["view"]][row["scenario"]] = row
    return {
        name: Outlook(name, dict(views))
        for name, views in rows.items()
        if len(views.get(REAL[IHME], ())) > 1
    }


def together(everyone: Sequence[Outlook], reading: str) -> dict[str, Row]:
    """Adds up each location's real best buy, as that reading chooses it, in each view."""
    chosen = [each.through_the_views(each.choices[reading]) for each in everyone]
    totals = {}
    for view in VIEWS:
        rows = [each[view] for each in chosen]
        added_up = [name for name in (COST, DALYS, *effects.DEATHS, LOW_WEIGHT) if name in rows[0]]
        totals[view] = {name: math.fsum(row[name] for row in rows) for name in added_up}
        for end in (f"{name}_{end}" for name in (COST, DALYS) for end in ("lower", "upper")):
            totals[view][end] = rows[0][f"{reading}_choices_{end}"]
    return totals


def views_table(title: str, rows: Mapping[str, Row]) -> Table:
    """Makes the table of one choice, with a row for each view."""
    people = effects.DEATHS | {LOW_WEIGHT: "low-weight births"}
    people = {column: words for column, words in people.items() if column in rows["ideal"]}
    cells = [
        [
            _view_cell(view, row),
            estimate_of(row, COST, dollars),
            estimate_of(row, DALYS),
            *(Cell(effects.people(row[column])) for column in people),
        ]
        for view, row in rows.items()
    ]
    headings = ["View", "Extra cost", "DALYs averted", *(f"Fewer {w}" for w in people.values())]
    return Table(title, headings, cells, has_spare_notes=True)


def _view_cell(view: str, row: Row) -> Cell:
    if "reach" not in row:
        return Cell(names.VIEWS[view])
    reach, full = percent(row["reach"]), percent(row["full_course_share"])
    return Cell(names.VIEWS[view], f"({reach} reached, {full} on a full course)")


def readings_table(outlook: Outlook, spec: RunSpec) -> Table:
    """Makes the table of every scenario of a real programme, on both readings."""
    on_ihmes = outlook.views[REAL[IHME]]
    headings, rows = ["Scenario", "Extra cost"], []
    in_order = sorted(on_ihmes, key=lambda name: on_ihmes[name][COST])
    for name in in_order:
        cells = [names.scenario_cell(name, in_antenatal_care=True)]
        cells.append(estimate_of(on_ihmes[name], COST, dollars))
        cells += [estimate_of(outlook.real(reading, name), DALYS) for reading in REAL]
        cells.append(Cell(effects.people(outlook.views["who"][name][LOW_WEIGHT])))
        for view in REAL.values():
            note = "(the best buy)" if name == outlook.best(view) else ""
            chance = draws_where(outlook.chance(view, name), spec)
            cells.append(Cell(chance, note) if has_uncertainty(spec) else Cell(note.strip("()")))
        rows.append(cells)
    headings += [f"DALYs averted, {whose}" for whose in names.READINGS.values()]
    headings.append("Fewer low-weight births, WHO's")
    best = "Draws where best" if has_uncertainty(spec) else "Verdict"
    headings += [f"{best}, {whose}" for whose in names.READINGS.values()]
    title = (
        f"{outlook.location}: a year of a real programme on each reading, against "
        f"{names.quoted(spec.reference, in_antenatal_care=True)}"
    )
    marked = [in_order.index(name) for name in outlook.choices.values()]
    return Table(title, headings, rows, marked=marked, has_spare_notes=True)
