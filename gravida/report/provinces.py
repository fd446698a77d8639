"""What the plan gives each of a country's provinces, and what that gains over an even share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.decision.plan import PRODUCTS_GIVEN
from gravida.decision.views import View
from gravida.inputs.doubts import THAT_MATTER
from gravida.inputs.figures import LocationInputs
from gravida.report import names
from gravida.report.formatting import Cell, Table, amount, dollars, in_words, percent, records

_EVEN_COST, _EVEN_DALYS = f"even_{COST}", f"even_{DALYS}"
_NOTICEABLE = 0.005  # a smaller gain would read as 0%


@dataclass(frozen=True)
class ByProvince:
    """One country's part of the page."""

    parent: str
    gain: str
    table: Table


def by_province(decision: Decision) -> Iterator[ByProvince]:
    """Yields the plan by province, for each country that has several in the run."""
    shares = decision.plan[list(PRODUCTS_GIVEN)].mul(decision.plan.share_of_women, axis=0)
    shares = shares.groupby(decision.plan.location).sum()
    for parent, rows in decision.provinces.groupby("parent"):
        if len(rows) > 1:
            view = View.of(decision.economics)
            table = _table(str(parent), rows.join(shares, on="location"), view)
            yield ByProvince(str(parent), _gain(str(parent), rows, view), table)


def _gain(parent: str, rows: pd.DataFrame, view: View) -> str:
    cost, dalys, evenly = (float(rows[column].sum()) for column in (COST, DALYS, _EVEN_DALYS))
    if not dalys:
        return f"The plan spends nothing in the provinces of {parent}."
    words = (
        f"Spent by province in {parent}, {dollars(cost)} a year averts {amount(dalys)} DALYs. "
        f"Shared evenly by births, it would avert {amount(evenly)}"
    )
    if evenly and abs(gain := dalys / evenly - 1) >= _NOTICEABLE:
        words += f", so choosing provinces {'gains' if gain > 0 else 'loses'} {abs(gain):.0%}"
    elif evenly:
        words += ", so choosing provinces makes next to no difference"
    return f"{words}. Both are in {names.view(view)}."


def _table(parent: str, rows: pd.DataFrame, view: View) -> Table:
    cells = [
        [
            Cell(row["location"].removesuffix(f", {parent}")),
            Cell(amount(row["births"])),
            Cell(dollars(row["first_icer"]) if pd.notna(row["first_icer"]) else "none to buy"),
            Cell(dollars(row[COST]), f"(evenly: {dollars(row[_EVEN_COST])})"),
            Cell(amount(row[DALYS]), f"(evenly: {amount(row[_EVEN_DALYS])})"),
            *(Cell(percent(row[product])) for product in PRODUCTS_GIVEN),
        ]
        for row in records(rows)
    ]
    headings = ["Province", "Births a year", "Its first DALYs cost", "The plan spends"]
    headings += ["DALYs averted", *(f"On {names.PRODUCTS[p]}" for p in PRODUCTS_GIVEN)]
    title = f"{parent}'s provinces, by what a dollar buys, in {names.view(view)}"
    return Table(title, headings, cells, has_spare_notes=True)


def what_differs(locations: Iterable[LocationInputs]) -> list[str]:
    """Says, for each country, which figures its provinces have of their own."""
    differing: dict[str, set[str]] = {}
    for each in locations:
        if each.parent is not None:
            differing.setdefault(each.parent, set()).update(each.differing)
    sentences = []
    for parent, parameters in differing.items():
        labels = [label for label, some in THAT_MATTER.items() if parameters & set(some)]
        others = parameters.difference(*THAT_MATTER.values())
        labels += [names.input_cell(name).text.lower() for name in sorted(others)]
        sentences.append(
            f"The provinces of {parent} differ in {in_words(['their births', *labels])}. All else "
            "is the country's, and the survey's own sampling error is not in the intervals."
        )
    return sentences
