"""The cells of an xlsx file, as its user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from gravida.inputs.files import InputFile


class Uncomputed(str):
    """A formula that was saved without its value, as programs other than spreadsheets do."""


def workbook_rows(file: InputFile) -> Iterator[tuple[str, list[list[Any]]]]:
    """Each sheet's name for messages, and its rows."""
    import openpyxl

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=values)

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = opened(values=True)
        has_formulas, is_stale = _formulas(file)
        formulas = opened(values=False) if has_formulas else None
        for sheet in book.worksheets:
            cells = _cells(sheet)
            rows = [[_seen(cell) for cell in row] for row in cells]
            for row in _cells(formulas[sheet.title]) if formulas else ():
                for formula in (cell for cell in row if cell.data_type == "f"):
                    i, j = formula.row - 1, formula.column - 1
                    if _is_uncomputed(cells[i][j], is_stale):
                        rows[i][j] = Uncomputed(formula.value)
            name = f"{file.name}, sheet '{sheet.title}'" if len(book.worksheets) > 1 else file.name
            yield name, rows


def _cells(sheet: Any) -> list[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return list(sheet.iter_rows())


def _seen(cell: Any) -> Any:
    """0.55 that is shown as 55% is `55%`, so that a unit of percent does not divide it again."""
    if type(cell.value) in (int, float) and re.search(r"[0#] ?%", cell.number_format or ""):
        return f"{Decimal(repr(cell.value)).scaleb(2):e}%"
    return cell.value


def _formulas(file: InputFile) -> tuple[bool, bool]:
    """Whether it has any, and whether it asks to be computed when it is opened."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        sheets = (archive.read(n) for n in archive.namelist() if n.startswith("xl/worksheets/"))
        return (
            any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets),
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None,
        )


def _is_uncomputed(saved: Any, is_stale: bool) -> bool:
    """A formula may give empty text. Some programs save a 0 for every formula."""
    return (saved.value is None and saved.data_type == "n") or (is_stale and saved.value == 0)
