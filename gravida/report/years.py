"""The plan year by year, in words and tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravida.decision.amounts import COST, COURSES, DALYS, DALYS_BY_READING
from gravida.decision.decision import Decision
from gravida.decision.plan import PRODUCTS_GIVEN
from gravida.decision.supplements import SUPPLEMENTS
from gravida.decision.views import View
from gravida.report import effects, names
from gravida.report.formatting import (
    Cell,
    Row,
    Table,
    amount,
    dollars,
    estimate_of,
    percent,
    records,
    some_of,
)
from gravida.spec.economics import Economics
from gravida.text import counted

TABLETS = 180  # in a course of IFA or MMS
_GAINS = (DALYS, *DALYS_BY_READING.values())
_ENDS = ("lower", "upper")


@dataclass(frozen=True)
class Period:
    """The years of the whole plan, or of one location's part of it."""

    economics: Economics
    rows: pd.DataFrame  # of the decision's years
    thresholds: dict[str, float]  # by location
    is_whole: bool

    @classmethod
    def of(cls, decision: Decision, location: str | None = None) -> "Period | None":
        rows, compared = decision.years, decision.scenarios
        rows = rows if location is None else rows[rows.location == location]
        thresholds = dict(zip(compared.location, compared.threshold, strict=True))
        is_whole = len(rows) == len(decision.years)
        return cls(decision.economics, rows, thresholds, is_whole) if len(rows) else None

    @property
    def by_year(self) -> list[Row]:
        """Adds up all its locations, for each year."""
        found = []
        for year, rows in self.rows.groupby("year"):
            total: Row = {**rows.select_dtypes("number").sum().to_dict(), "year": year}
            for product in PRODUCTS_GIVEN:
                total[product] = float(rows[product] @ rows.births) / (total["births"] or 1)
            for end in (f"{name}_{end}" for name in (COST, *_GAINS) for end in _ENDS):
                total[end] = rows[f"total_{end}" if self.is_whole else end].iloc[0]
            found.append(total)
        return found

    @property
    def total(self) -> Row:
        """Adds up its years. One location's are in proportion, so their intervals add up too."""
        total = self.rows.select_dtypes("number").sum().to_dict()
        for end in (f"{name}_{end}" for name in _GAINS for end in _ENDS if self.is_whole):
            total[end] = self.rows[f"period_{end}"].iloc[0]
        return total

    @property
    def discounted(self) -> pd.DataFrame:
        """Discounts each location's cost, start-up and DALYs to the period's first year."""
        rows = self.rows
        worth = np.exp(-self.economics.discount_rate * (rows.year - rows.year.min()))
        columns = rows[[COST, "start_up_cost", DALYS]].mul(worth, axis=0)
        return columns.groupby(rows.location, sort=False).sum()


def in_brief(period: Period) -> str:
    economics, total, years = period.economics, period.total, period.economics.each_year
    span = economics.years if len(years) > 1 else years[0]
    if not total[DALYS]:
        return f"In {span} the plan adds nothing, so the courses to order are today's."
    view, worth = View.of(economics), period.discounted.sum()
    start_up = (
        f", and {dollars(total['start_up_cost'])} more to start" if total["start_up_cost"] else ""
    )
    other = names.other_reading(view.evidence)
    return (
        f"In {span}, the plan costs {dollars(total[COST])}{start_up}. In "
        f"{names.view(view)}, it {effects.averts(total)} DALYs, at "
        f"{dollars((worth[COST] + worth['start_up_cost']) / worth[DALYS])} each"
        f"{f' with both sides discounted to {years[0]}' * bool(economics.discount_rate)}. On "
        f"{names.READINGS[other]} reading it {effects.averts(total, DALYS_BY_READING[other])}."
    )


def details(period: Period) -> list[str]:
    """Gives the sentences that follow `in_brief`: the ramp, the births, and the start-up cost."""
    economics, worth = period.economics, period.discounted
    years, ramp = economics.each_year, economics.ramp_years
    if ramp > len(years):
        sentences = [f"The plan takes {ramp} years to reach, so {years[-1]} has only a part of it."]
    else:
        steps = f", in {ramp} even steps" * (ramp > 1)
        sentences = [f"The plan is reached in {years[ramp - 1]}{steps}."]
    sentences = (sentences if worth[DALYS].any() else []) + _whose_births(period.rows)
    benefit = worth[DALYS] * worth.index.map(period.thresholds) - worth[COST]
    if outweighed := list(worth.index[worth.start_up_cost > benefit.clip(lower=0)]):
        sentences.append(
            f"In {some_of(outweighed)}, the start-up cost outweighs the plan's net benefit over "
            "these years. It does not steer the plan, so think again before starting there."
        )
    return sentences


def _whose_births(rows: pd.DataFrame) -> list[str]:
    largest = rows.loc[rows.groupby("location", sort=False).births.idxmax()]
    level, following = largest[largest.births_follow.isna()], largest.dropna(subset="births_follow")
    sentences = []
    if len(following):
        is_own = (following.location == following.births_follow).all()
        countries = some_of(list(following.births_follow.unique()), "country")
        when = (
            following.year.iloc[0] if following.year.nunique() == 1 else "each one's largest year"
        )
        sentences.append(
            f"Births {'are' if is_own else 'are in proportion to'} the UN's for {countries}: "
            f"{amount(following.births.sum())} in {when}, against the run's "
            f"{amount(following.births_in_the_run.sum())}. Every amount for a year is for those "
            "births, the most of any year, so that a budget holds throughout."
        )
    if len(level):
        where = some_of(list(level.location))
        sentences.append(f"The UN has no births for {where}, so they stay at the run's.")
    return sentences


def orders_table(period: Period) -> Table:
    """Tables what to order in each year, in all the period's locations together."""
    places = period.rows.location.unique()
    where = places[0] if len(places) == 1 else f"{counted(len(places), 'location')} together"
    title = f"{where}: the plan by year, in {names.view(View.of(period.economics))}"
    return _table(title, "Year", {str(row["year"]): row for row in period.by_year})


def orders_by_location(period: Period) -> Table:
    rows = {f"{row['location']}, {row['year']}": row for row in records(period.rows)}
    return _table("", "Location and year", rows)


def _table(title: str, first_heading: str, rows: Mapping[str, Row]) -> Table:
    has_start_up = any(row["start_up_cost"] for row in rows.values())
    headings = [first_heading, "Births"]
    headings += [f"{names.PRODUCTS[product]} courses to order" for product in COURSES]
    headings += ["Extra cost", *["Start-up"] * has_start_up, "DALYs averted"]
    cells = [
        [
            *(Cell(name), Cell(amount(row["births"])), *_orders(row)),
            estimate_of(row, COST, dollars),
            *[Cell(dollars(row["start_up_cost"]))] * has_start_up,
            estimate_of(row, DALYS),
        ]
        for name, row in rows.items()
    ]
    return Table(title, headings, cells, has_spare_notes=True)


def _orders(row: Row) -> Iterator[Cell]:
    for each in SUPPLEMENTS:
        women = percent(sum(row[product] for product in each.taken_on))
        yield Cell(amount(row[COURSES[each.name]]), f"({women} of women)")
