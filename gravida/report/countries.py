"""Many locations side by side: their total, and a row for each."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from gravida.decision.amounts import COST, DALYS, DALYS_BY_READING
from gravida.decision.decision import Decision
from gravida.decision.views import REAL, View
from gravida.folder.folder import Folder
from gravida.folder.names import COMBINED
from gravida.folder.stored import read_frame
from gravida.report import bep, effects, names, results
from gravida.report.basis import Doubts
from gravida.report.choice import Choice, choices
from gravida.report.formatting import (
    Cell,
    Row,
    Table,
    amount,
    dollars,
    draws_where,
    has_uncertainty,
    percent,
    records,
)
from gravida.report.outlook import Outlook, outlooks
from gravida.spec.run_spec import RunSpec
from gravida.summary.measures import LABELS
from gravida.summary.statistics import ALL_LOCATIONS

_DOUBTS = "Borrowed figures (and other doubts)"


@dataclass(frozen=True)
class Place:
    """One location's row, in a table of all of them."""

    name: str
    choice: Choice | None
    outlook: Outlook | None
    plan: Row  # the sums of its groups; empty without prices
    low_bmi_share: float


def ranked(folder: Folder, decision: Decision) -> list[Place]:
    """Ranks the locations by the DALYs that the plan averts in each, most first."""
    chosen, views, low_bmi = choices(decision), outlooks(decision), bep.low_bmi_shares(decision)
    sums = decision.plan.groupby("location").sum(numeric_only=True).to_dict("index")
    places = [
        Place(name, chosen.get(name), views.get(name), sums.get(name, {}), low_bmi.get(name, 0))
        for name in folder.spec.locations
    ]
    return sorted(places, key=lambda place: (-place.plan.get(DALYS, 0), place.choice is None))


def cases_table(places: Sequence[Place], view: View) -> Table | None:
    """Counts the locations in which each scenario is the best buy, under each assumption."""
    tallies: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for place in places:
        if place.choice and len(place.choice.scenarios) > 1:
            for case in place.choice.cases:
                tallies[case["case"]][case["best_buy"]] += 1
    if not tallies:
        return None
    winners = [name for name, _ in sum(tallies.values(), Counter[str]()).most_common()]
    rows = [
        [Cell(names.capitalised(names.CASES[case])), *(Cell(str(wins[name])) for name in winners)]
        for case, wins in tallies.items()
    ]
    title = f"In how many locations each is the best buy, in {names.view(view)}"
    headings = [names.scenario(name, view.in_antenatal_care) for name in winners]
    return Table(title, ["Assumption", *headings], rows)


def total_table(folder: Folder, measures: Sequence[str]) -> Table | None:
    """Makes the table of all locations together. An older run did not keep it."""
    if not folder.holds(COMBINED):
        return None
    place = names.capitalised(names.all_of(len(folder.spec.locations)))
    combined = read_frame(folder, COMBINED)
    together = combined[combined.location == ALL_LOCATIONS]
    return results.by_scenario(together, folder.spec, place, "national", measures)


def decisions_table(
    title: str, places: Sequence[Place], doubts: Mapping[str, Doubts], spec: RunSpec, in_full: bool
) -> Table:
    """Tables each place's real best buy on both readings, and what the plan does there."""
    rows = [_best_buys(place, spec, in_full) | _of_the_plan(place, in_full) for place in places]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    cells = [{name: row.get(name, Cell("")) for name in headings} for row in rows]
    return _table(title, [doubts[place.name] for place in places], cells)


def _best_buys(place: Place, spec: RunSpec, in_full: bool) -> dict[str, Cell]:
    cells = {}
    for reading, whose in names.READINGS.items():
        cell = Cell("no prices" if place.choice is None else "not known")
        if place.outlook is not None:
            scenario = place.outlook.choices[reading]
            chances = [draws_where(place.outlook.chance(v, scenario), spec) for v in REAL.values()]
            note = "({}; {})".format(*chances) * (in_full and has_uncertainty(spec))
            cell = Cell(names.in_any_view(scenario), note)
        cells[f"Real best buy, {whose}"] = cell
    return cells if len(spec.scenarios) > 1 else {}


def _of_the_plan(place: Place, in_full: bool) -> dict[str, Cell]:
    if place.choice is None:
        return {}
    plan, threshold = place.plan, place.choice.threshold
    cells = {"The plan spends": Cell(dollars(plan[COST]), order=plan[COST])}
    for reading, column in DALYS_BY_READING.items():
        dalys = plan[column]
        cells[f"DALYs it averts, {names.READINGS[reading]}"] = Cell(amount(dalys), order=dalys)
    if in_full:
        lives = sum(plan.get(column, 0) for column in effects.DEATHS)
        cells["Fewer deaths and stillbirths"] = Cell(effects.people(lives), order=lives)
        cells["Low BMI"] = Cell(percent(place.low_bmi_share), order=place.low_bmi_share)
    return cells | {"Threshold": Cell(dollars(threshold), order=threshold)}


def deaths_table(folder: Folder, doubts: Sequence[Doubts], summary: pd.DataFrame) -> Table:
    """Tables the deaths that the last scenario averts in each place, for a run with no decision."""
    comparison, scenarios = results.compared(folder.spec)
    measures = [m for m in results.headline(folder) if not m.startswith("dalys")]
    is_chosen = (summary.comparison == comparison) & (summary.scenario == scenarios[-1])
    chosen = records(summary[is_chosen & (summary.scale == "national")])
    found = {(row["location"], row["measure"]): row for row in chosen}
    rows = [{LABELS[m]: results.cell_of(found[d.location, m]) for m in measures} for d in doubts]
    scenario, reference = names.quoted(scenarios[-1]), names.quoted(folder.spec.reference)
    whose = f"that {scenario} averts against {reference}"
    whose = whose if comparison == "averted" else f"under {scenario}"
    title = f"A year of the ideal programme. Deaths and stillbirths are those {whose}"
    return _table(title, doubts, rows)


def _table(title: str, doubts: Sequence[Doubts], columns: Sequence[Mapping[str, Cell]]) -> Table:
    """Makes a table with a row for each location. `columns` are its cells, by heading."""
    headings = ["Location", *columns[0], _DOUBTS]
    rows = [
        [Cell(each.location), *cells.values(), each.cell]
        for each, cells in zip(doubts, columns, strict=True)
    ]
    words = [i for i, name in enumerate(headings) if name.startswith(("Loc", "Real", _DOUBTS))]
    return Table(title, headings, rows, words, has_spare_notes=True)
