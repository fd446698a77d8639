"""The cells of an xlsx file, as its user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gravida.inputs.files import InputFile
from gravida.inputs.readers.formats import flawed, shown
from gravida.text import listing

_LAYOUT = re.compile(rb"<(?:\w+:)?(row|col|mergeCell)\s([^>]*)>|<(?:\w+:)?(row)/?>")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")
_SLIVER = 0.5  # a row this low, or a column this narrow, shows nothing


class Uncomputed(str):
    """A formula that was saved without its value, as programs other than spreadsheets do."""


@dataclass(frozen=True)
class Worksheet:
    name: str  # for messages
    tab: str
    rows: list[list[Any]]  # a hidden one is empty
    hidden_columns: set[int]  # from 0


def worksheets(file: InputFile, hidden: list[str]) -> Iterator[Worksheet]:
    """Reads the sheets that show. Adds a note to `hidden` on the sheets and rows that do not."""
    import openpyxl

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=values)

    archive = zipfile.ZipFile(io.BytesIO(file.content))
    is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book, formulas = opened(values=True), None
        for sheet in book.worksheets:
            name = f"{file.name}, sheet '{sheet.title}'" if len(book.worksheets) > 1 else file.name
            if sheet.sheet_state != "visible":
                hidden.append(f"{name}: the sheet is hidden, so it is not read")
                continue
            xml, cells = archive.read(sheet._worksheet_path), _cells(sheet)
            rows = [[_seen(cell) for cell in row] for row in cells]
            if re.search(rb"<(\w+:)?f[ >/]", xml):
                formulas = formulas or opened(values=False)
                _mark_uncomputed(rows, cells, _cells(formulas[sheet.title]), is_stale)
            unseen_rows, unseen_columns = _lay_out(rows, xml)
            if unseen_rows:
                hidden.append(
                    f"{name}: rows that are hidden or filtered out are not read: "
                    f"{listing(unseen_rows, 12)}. To use them, show them"
                )
            yield Worksheet(name, sheet.title, rows, unseen_columns)


def _cells(sheet: Any) -> list[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return list(sheet.iter_rows())


def _seen(cell: Any) -> Any:
    if type(cell.value) not in (int, float):
        return cell.value
    if cell.font.strike:
        return flawed(cell.value, "it is struck out")
    return shown(cell.value, cell.number_format or "General")


def _mark_uncomputed(
    rows: list[list[Any]], saved: list[Any], written: list[Any], is_stale: bool
) -> None:
    """Marks the formulas that have no saved value, or the 0 that some programs save for all."""
    for formula in (cell for row in written for cell in row if cell.data_type == "f"):
        i, j = formula.row - 1, formula.column - 1
        cell = saved[i][j]
        if (cell.value is None and cell.data_type == "n") or (is_stale and cell.value == 0):
            rows[i][j] = Uncomputed(formula.value)


def _lay_out(rows: list[list[Any]], xml: bytes) -> tuple[list[int], set[int]]:
    """Fills merged cells and empties hidden rows. Returns those rows, and the hidden columns.

    openpyxl tells none of this unless it builds every cell, which is far slower.
    """
    width = max(map(len, rows), default=0)
    number, unseen_rows, unseen_columns = 0, [], set[int]()
    for tag, attributes, bare_row in _LAYOUT.findall(xml):
        given = dict(_ATTRIBUTE.findall(attributes.decode()))
        size = float(given.get("ht") or given.get("width") or 1)
        is_hidden = given.get("hidden") in ("1", "true") or size <= _SLIVER
        if tag == b"row" or bare_row:
            number = int(given.get("r", number + 1))
            unseen_rows += [number] if is_hidden and number <= len(rows) else []
        elif tag == b"mergeCell":
            _merge(rows, given["ref"], width)
        elif is_hidden:
            unseen_columns.update(range(int(given["min"]) - 1, min(int(given["max"]), width)))
    filled = [n for n in unseen_rows if any(cell not in (None, "") for cell in rows[n - 1])]
    for n in filled:
        rows[n - 1] = []
    return filled, unseen_columns


def _merge(rows: list[list[Any]], area: str, width: int) -> None:
    """Repeats a merged cell's value beside each of its rows, and blanks the cells it covers."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(area)
    covered, right = rows[top - 1 : bottom], min(right, width)
    if covered and left <= right:
        value = covered[0][left - 1] if left <= len(covered[0]) else None
        for row in covered:
            row += [None] * (right - len(row))
            is_empty = all(cell is None for cell in row)
            row[left - 1 : right] = [None if is_empty else value] + [None] * (right - left)
