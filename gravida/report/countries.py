"""Many locations side by side: their total, and a row for each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.errors import counted
from gravida.folder.folder import COMBINED, Folder
from gravida.folder.stored import read_frame
from gravida.report import names, results
from gravida.report.basis import Doubts
from gravida.report.choice import Choice, choices, icer_cell
from gravida.report.formatting import Cell, Row, Table, amount, dollars, in_words, records
from gravida.summary.measures import LABELS

FEW_LOCATIONS = 3  # up to so many, each is shown in full

_NOTHING = Cell("n/a")


@dataclass(frozen=True)
class Country:
    name: str
    choice: Choice | None
    cost: float = 0  # of the plan
    dalys: float = 0


def ranked(folder: Folder, decision: Decision | None) -> list[Country]:
    """Those where the plan averts most come first."""
    if decision is None:
        return [Country(name, None) for name in folder.spec.locations]
    chosen, sums = choices(decision), decision.plan.groupby("location")[[COST, DALYS]].sum()
    cost, dalys = sums[COST].to_dict(), sums[DALYS].to_dict()
    countries = [
        Country(name, chosen.get(name), cost.get(name, 0), dalys.get(name, 0))
        for name in folder.spec.locations
    ]
    return sorted(countries, key=lambda country: (-country.dalys, country.choice is None))


def best_buys(countries: Sequence[Country]) -> Counter[str]:
    compared = [c.choice for c in countries if c.choice and len(c.choice.scenarios) > 1]
    return Counter(choice.best["scenario"] for choice in compared)


def verdict(countries: Sequence[Country]) -> str:
    counts = best_buys(countries)
    if not counts:
        return ""
    (first, wins), *others = counts.most_common()
    if not others:
        where = f"all {wins} locations" if wins == len(countries) else counted(wins, "location")
        return f"The best buy is {names.quoted(first)} in {where}."
    tally = [f"{names.quoted(first)} in {counted(wins, 'location')}"]
    tally += [f"{names.quoted(name)} in {count}" for name, count in others]
    return f"By each one's threshold, the best buy is {in_words(tally)}."


def total_table(folder: Folder, measures: Sequence[str]) -> Table | None:
    """An older run did not keep the total."""
    if not folder.has_arms:
        return None
    place = f"All {len(folder.spec.locations)} locations"
    combined = read_frame(folder, COMBINED)
    return results.by_scenario(combined, folder.spec, place, "national", measures)


def decisions_table(
    title: str, countries: Sequence[Country], doubts: Mapping[str, Doubts]
) -> Table:
    """What to buy in each, and what the plan does there."""
    rows = [[Cell(c.name), *_decided(c), doubts[c.name].cell] for c in countries]
    headings = ["Location", "The plan spends", "DALYs it averts", "Best buy", "Its cost of a DALY"]
    return Table(title, [*headings, "Threshold", "Borrowed figures"], rows, words=(0, 3, 6))


def _decided(country: Country) -> list[Cell]:
    choice = country.choice
    if choice is None:
        return [_NOTHING, _NOTHING, Cell("no prices"), _NOTHING, _NOTHING]
    icer = icer_cell(choice.best)
    best = [Cell(names.scenario(choice.best["scenario"])), Cell(icer.text, order=icer.order)]
    return [
        Cell(dollars(country.cost), order=country.cost),
        Cell(amount(country.dalys), order=country.dalys),
        *(best if len(choice.scenarios) > 1 else [_NOTHING, _NOTHING]),
        Cell(dollars(choice.threshold), order=choice.threshold),
    ]


def table_of_all(
    folder: Folder,
    countries: Sequence[Country],
    doubts: Mapping[str, Doubts],
    summary: pd.DataFrame,
) -> Table:
    """The decisions, where there are any, beside the deaths that one scenario averts."""
    spec = folder.spec
    comparison, scenarios = results.compared(spec)
    popular = [name for name, _ in best_buys(countries).most_common() if name in scenarios]
    scenario = [*popular, scenarios[-1]][0]
    measures = [m for m in results.headline(folder) if not m.startswith("dalys")]
    effects = _national(summary, comparison, scenario)

    decided = decisions_table("", countries, doubts)
    kept = slice(None, -1 if any(country.choice for country in countries) else 1)
    rows = [
        [*row[kept], *(results.cell_of(effects[country.name, m]) for m in measures), row[-1]]
        for country, row in zip(countries, decided.rows, strict=True)
    ]
    averted = " averted" * (comparison == "averted")
    headings = [*decided.headings[kept], *(LABELS[m] + averted for m in measures)]
    against = f", against {names.quoted(spec.reference)}" * (comparison == "averted")
    return Table(
        f"A year in each. Deaths and stillbirths are for {names.quoted(scenario)}{against}",
        [*headings, decided.headings[-1]],
        rows,
        words=(0, *[3] * ("Best buy" in headings), len(headings)),
    )


def _national(summary: pd.DataFrame, comparison: str, scenario: str) -> dict[tuple[str, str], Row]:
    """By location and measure."""
    is_chosen = (summary.comparison == comparison) & (summary.scenario == scenario)
    chosen = summary[is_chosen & (summary.scale == "national")]
    return {(row["location"], row["measure"]): row for row in records(chosen)}
