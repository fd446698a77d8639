"""Many locations side by side: their total, and a row for each."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.decision.sensitivity import MAIN
from gravida.errors import counted
from gravida.folder.folder import Folder
from gravida.folder.names import COMBINED
from gravida.folder.stored import read_frame
from gravida.report import names, results
from gravida.report.basis import Doubts
from gravida.report.choice import Choice, choices, icer_cell
from gravida.report.formatting import Cell, Row, Table, amount, dollars, in_words, records
from gravida.summary.measures import LABELS

FEW_LOCATIONS = 3  # up to so many, each is shown in full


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


def best_buys(countries: Sequence[Country]) -> dict[str, Counter[str]]:
    """By case, the main one first: in how many locations each scenario is the best buy."""
    tallies: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for country in countries:
        if country.choice and len(country.choice.scenarios) > 1:
            for case in country.choice.cases:
                tallies[case["case"]][case["best_buy"]] += 1
    return dict(tallies)


def verdict(countries: Sequence[Country]) -> str:
    """The best buys, and the assumption that takes most from the commonest."""
    if not (tallies := best_buys(countries)):
        return ""
    (first, wins), *others = tallies[MAIN].most_common()
    where = _all_of(wins) if wins == len(countries) else counted(wins, "location")
    tally = [f"{names.quoted(first)} in {where}"]
    tally += [f"{names.quoted(name)} in {count}" for name, count in others]
    sentence = f"At each location's threshold, the best buy is {in_words(tally)}."
    hardest = min(tallies, key=lambda case: tallies[case][first])
    if (left := tallies[hardest][first]) < wins:
        when = names.capitalised(names.CASES[hardest])
        sentence += f" {when}, {names.quoted(first)} is the best buy in {left or 'none'}."
    return sentence


def _all_of(count: int) -> str:
    return "both locations" if count == 2 else f"all {count} locations"


def cases_table(countries: Sequence[Country]) -> Table | None:
    if not (tallies := best_buys(countries)):
        return None
    winners = [name for name, _ in sum(tallies.values(), Counter[str]()).most_common()]
    rows = [
        [Cell(names.capitalised(names.CASES[case])), *(Cell(str(wins[name])) for name in winners)]
        for case, wins in tallies.items()
    ]
    title = "In how many locations each is the best buy, under other assumptions"
    return Table(title, ["Assumption", *map(names.scenario, winners)], rows)


def total_table(folder: Folder, measures: Sequence[str]) -> Table | None:
    """An older run did not keep the total."""
    if not folder.has_arms:
        return None
    place = names.capitalised(_all_of(len(folder.spec.locations)))
    combined = read_frame(folder, COMBINED)
    return results.by_scenario(combined, folder.spec, place, "national", measures)


def decisions_table(
    title: str, countries: Sequence[Country], doubts: Mapping[str, Doubts]
) -> Table:
    """What to buy in each, and what the plan does there."""
    return _table(title, countries, doubts, [_decided(country) for country in countries])


def table_of_all(
    folder: Folder,
    countries: Sequence[Country],
    doubts: Mapping[str, Doubts],
    summary: pd.DataFrame,
) -> Table:
    """The decisions, where there are any, beside the deaths that one scenario averts."""
    comparison, scenarios = results.compared(folder.spec)
    wins = best_buys(countries).get(MAIN, Counter())
    popular = [name for name, _ in wins.most_common() if name in scenarios]
    scenario = popular[0] if popular else scenarios[-1]
    measures = [m for m in results.headline(folder) if not m.startswith("dalys")]
    effects = _national(summary, comparison, scenario)
    has_decisions = any(country.choice for country in countries)

    rows = []
    for country in countries:
        deaths = {LABELS[m]: results.cell_of(effects[country.name, m]) for m in measures}
        rows.append((_decided(country) if has_decisions else {}) | deaths)
    whose = f"under {names.quoted(scenario)}"
    if comparison == "averted":
        whose = (
            f"that {names.quoted(scenario)} averts against {names.quoted(folder.spec.reference)}"
        )
    title = f"A year in each location. Deaths and stillbirths are those {whose}"
    return _table(title, countries, doubts, rows)


def _table(
    title: str,
    countries: Sequence[Country],
    doubts: Mapping[str, Doubts],
    columns: Sequence[Mapping[str, Cell]],
) -> Table:
    """`columns` are each country's cells, by heading."""
    headings = ["Location", *columns[0], "Borrowed figures (and other doubts)"]
    rows = [
        [Cell(country.name), *cells.values(), doubts[country.name].cell]
        for country, cells in zip(countries, columns, strict=True)
    ]
    of_words = ("Location", "Best buy", "Borrowed figures (and other doubts)")
    return Table(title, headings, rows, [i for i, name in enumerate(headings) if name in of_words])


def _decided(country: Country) -> dict[str, Cell]:
    headings = ["The plan spends", "DALYs it averts", "Best buy", "Its cost of a DALY", "Threshold"]
    cells = dict.fromkeys(headings, Cell("n/a"))
    if (choice := country.choice) is None:
        return cells | {"Best buy": Cell("no prices")}
    cells["The plan spends"] = Cell(dollars(country.cost), order=country.cost)
    cells["DALYs it averts"] = Cell(amount(country.dalys), order=country.dalys)
    cells["Threshold"] = Cell(dollars(choice.threshold), order=choice.threshold)
    if len(choice.scenarios) > 1:
        cells["Best buy"] = Cell(names.scenario(choice.best["scenario"]))
        cells["Its cost of a DALY"] = replace(icer_cell(choice.best), note="")
    return cells


def _national(summary: pd.DataFrame, comparison: str, scenario: str) -> dict[tuple[str, str], Row]:
    """By location and measure."""
    is_chosen = (summary.comparison == comparison) & (summary.scenario == scenario)
    chosen = summary[is_chosen & (summary.scale == "national")]
    return {(row["location"], row["measure"]): row for row in records(chosen)}
