"""A decision as one workbook for a planning office: the plan, years, orders and figures."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from gravida.decision.amounts import COST, COURSES, DALYS_BY_READING, LOW_WEIGHT
from gravida.decision.decision import Decision
from gravida.decision.needs import THRESHOLD
from gravida.decision.views import View
from gravida.export.spreadsheets import sheet_cell
from gravida.folder.folder import Folder
from gravida.inputs.figures import BUILT_IN_FILE, Figure
from gravida.inputs.parameters import PARAMETERS
from gravida.report import basis, effects, names, provinces, trust, years
from gravida.report.lead import lead
from gravida.storage.store import Store

NO_YEARS = "The workbook has no years or orders. For those, give --years, such as 2027-2031."

_WHOLE, _TENTHS, _CENTS, _SHARE, _TEXT = "#,##0", "#,##0.0", "#,##0.00", "0.0%", "General"
_LINE_POINTS = 15


class Column(NamedTuple):
    name: str  # in the decision's table
    heading: str  # with its unit
    shown: str = _TEXT  # a number format
    width: int = 16


_LOCATION, _YEAR = Column("location", "Location", width=30), Column("year", "Year", "0", 8)
_SHARES = [Column(p, f"On {names.PRODUCTS[p]} (% of women)", _SHARE, 12) for p in COURSES]


def export_plan(folder: Folder, decision: Decision, out: Store, name: str) -> None:
    book = Workbook(write_only=True)
    for title, table, columns in _sheets(folder, decision):
        if len(table):
            _add_sheet(book, title, table, [each for each in columns if each.name in table])
    with out.staged(name) as path:
        book.save(path)


def _sheets(folder: Folder, decision: Decision) -> Iterator[tuple[str, pd.DataFrame, list[Column]]]:
    amounts = _amounts(decision)
    about = [Column("about", "About", width=26), Column("words", "In words", width=110)]
    yield "Answer", pd.DataFrame(_answer(folder, decision), columns=["about", "words"]), about

    plan = decision.plan.assign(bmi=decision.plan.bmi.map(names.BMI_GROUPS))
    women = [
        Column("bmi", "Women"),
        Column("share_of_women", "Of all women (%)", _SHARE, 12),
    ]
    today = Column("ifa_today", "On IFA today (% of women)", _SHARE, 12)
    yield "Plan", plan, [_LOCATION, *women, today, *_SHARES, *amounts]

    by_year = [_LOCATION, _YEAR, Column("births", "Live births (a year)", _WHOLE), *_SHARES]
    yield (
        "Years",
        decision.years,
        [*by_year, Column("start_up_cost", "Start-up (US$)", _WHOLE), *amounts],
    )

    courses = [Column(n, f"{names.PRODUCTS[p]} (full courses)", _WHOLE) for p, n in COURSES.items()]
    tablets = {p: years.TABLETS * decision.years[COURSES[p]] for p in ("ifa", "mms")}
    courses += [Column(p, f"{names.PRODUCTS[p]} (tablets)", _WHOLE, 18) for p in tablets]
    yield "Orders", decision.years.assign(**tablets), [_LOCATION, _YEAR, *courses]
    yield "Provinces", decision.provinces, _PROVINCES
    yield "Figures", pd.DataFrame(map(_figure_row, _figures(folder, decision))), _FIGURES


def _amounts(decision: Decision) -> list[Column]:
    def with_interval(name: str, what: str, unit: str) -> list[Column]:
        ends = {"": what, "_lower": f"{what}, 95% from", "_upper": f"{what}, 95% to"}
        return [Column(name + end, f"{words} ({unit})", _WHOLE) for end, words in ends.items()]

    columns = with_interval(COST, "Extra cost", "US$ a year")
    for reading, name in DALYS_BY_READING.items():
        columns += with_interval(
            name, f"Averted on {names.READINGS[reading]} reading", "DALYs a year"
        )
    whose = f"on {names.READINGS[decision.economics.evidence]} reading"
    people = effects.DEATHS | {LOW_WEIGHT: "low-weight births"}
    return columns + [
        Column(n, f"Averted {whose} ({w} a year)", _TENTHS, 20) for n, w in people.items()
    ]


def _answer(folder: Folder, decision: Decision) -> Iterator[tuple[str, str]]:
    first, *others = folder.spec.locations
    told = lead(folder, decision, None if others else first)
    inputs = [basis.inputs_of(folder, decision, name) for name in decision.priced]
    if folder.manifest.state != "complete":
        yield "Warning", basis.FAILED
    yield "The answer", told.headline
    yield from told.statements.items()
    yield "What is counted", told.small_print
    yield (
        "The other sheets",
        (
            f"They hold the plan of {names.view(View.of(decision.economics))}. Costs are on top "
            "of today's spending, and are not discounted. Orders include today's courses and "
            f"those that are wasted. A course of IFA or MMS is {years.TABLETS} tablets, and a "
            "woman on BEP needs MMS too. Means add up, but intervals do not."
        ),
    )
    period = years.Period.of(decision)
    yield "The years", " ".join(years.details(period)) if period else NO_YEARS
    yield from (("The provinces", words) for words in provinces.what_differs(inputs))
    yield from (("How far to trust it", " ".join(each)) for each in trust.caveats(decision, inputs))
    doubts = [basis.Doubts.of(folder, each, decision.economics) for each in inputs]
    for words in basis.doubts_in_all(doubts) if others else doubts[0].sentences:
        yield "A doubt", words
    yield from (("Warning", f"{words}.") for words in basis.warnings(folder, decision))


_PROVINCES = [
    _LOCATION,
    Column("births", "Live births (a year)", _WHOLE),
    Column("first_icer", "Its first DALYs cost (US$ each)", _CENTS),
    Column("cost", "The plan spends (US$ a year)", _WHOLE),
    Column("dalys_averted", "The plan averts (DALYs a year)", _WHOLE),
    Column("even_cost", "An even share spends (US$ a year)", _WHOLE),
    Column("even_dalys_averted", "An even share averts (DALYs a year)", _WHOLE),
]
_FIGURES = [
    _LOCATION,
    Column("meaning", "Figure", width=44),
    Column("unit", "Unit"),
    *(
        Column(n, f"{w} (in that unit)", "#,##0.0###", 13)
        for n, w in {"mean": "Value", "lower": "95% from", "upper": "95% to"}.items()
    ),
    Column("year", "Year", "0", 8),
    Column("grade", "Grade", width=10),
    Column("source", "Source", width=70),
    Column("parameter", "Name in a file of inputs", width=32),
]


def _figures(folder: Folder, decision: Decision) -> Iterator[Figure]:
    """Yields each figure that was used, once. Those by age stay in the run's inputs/."""
    wanted = [p for p in PARAMETERS.values() if p.ages == "all ages" and p.used_by(folder.options)]
    threshold, seen = decision.economics.threshold, set()
    for parameter in sorted(wanted, key=lambda each: not each.is_economic):
        if parameter.name == THRESHOLD and threshold is not None:
            yield Figure("Global", THRESHOLD, None, threshold, source="economics.threshold")
            continue
        for location in decision.priced:
            for figure in basis.inputs_of(folder, decision, location).of(parameter.name):
                if (figure.location, figure.parameter) not in seen:
                    seen.add((figure.location, figure.parameter))
                    yield figure


def _figure_row(figure: Figure) -> dict[str, Any]:
    lower, upper = figure.interval or (None, None)
    source = ", ".join(
        each for each in (figure.source, figure.file) if each not in ("", BUILT_IN_FILE)
    )
    described = [
        _sources()[word] for word in re.findall(r"\w+", figure.source) if word in _sources()
    ]
    return vars(figure) | {
        "meaning": names.input_cell(figure.parameter).text,
        "unit": PARAMETERS[figure.parameter].unit,
        "lower": lower,
        "upper": upper,
        "year": int(figure.year) if figure.year.isdecimal() else figure.year,
        "grade": "your own" if figure.grade == "user" else figure.grade,
        "source": ": ".join([source, *described[:1]]),
    }


@cache
def _sources() -> dict[str, str]:
    """Reads what the data notice says of each source of the built-in figures."""
    notice = files("gravida.inputs").joinpath("data/NOTICE.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*?`) \| (.*) \|$", notice, re.M)
    return {n: words.replace("`", "") for ids, words in rows for n in re.findall(r"\w+_\w+", ids)}


def _add_sheet(book: Any, title: str, table: pd.DataFrame, columns: Sequence[Column]) -> None:
    sheet = book.create_sheet(title)
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.freeze_panes = "B2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for position, column in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(position)].width = column.width
    cells = table[[column.name for column in columns]].itertuples(index=False)
    aligned = [
        Alignment("left" if each.shown == _TEXT else "right", "top", wrap_text=True)
        for each in columns
    ]
    for number, row in enumerate(chain([[each.heading for each in columns]], cells), start=1):
        # LibreOffice does not fit a row to its wrapped text.
        lines = [_lines(value, each.width) for value, each in zip(row, columns, strict=True)]
        sheet.row_dimensions[number].height = _LINE_POINTS * max(lines)
        made = [sheet_cell(sheet, None if value != value else value) for value in row]
        for cell, column, alignment in zip(made, columns, aligned, strict=True):
            cell.number_format, cell.alignment = column.shown, alignment
            if number == 1:
                cell.font = Font("Calibri", 11, bold=True)
        sheet.append(made)


def _lines(value: object, width: int) -> int:
    return len(textwrap.wrap(value, width - 3) or [""]) if isinstance(value, str) else 1
