"""Rows under a header, from CSV, TSV, xlsx or Parquet, however they were saved."""

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gravida.errors import InputError
from gravida.inputs.files import InputFile, refuse_oversize
from gravida.inputs.readers.foreign import first_rows, known_kind, likeliest_headings
from gravida.inputs.readers.formats import Shown
from gravida.inputs.readers.headings import (
    STAND_INS,
    TELLING,
    VALUES,
    column_name,
    is_header,
    name_and_unit,
    standard_names,
)
from gravida.inputs.readers.prices import whole_price
from gravida.inputs.readers.workbook import Uncomputed, Worksheet, worksheets
from gravida.text import decode, listing, visible

Cell = str | float  # a number only where the file types it as one; "" if blank
Row = dict[str, Cell]

_HEADER_WITHIN = 50  # rows
_DELIMITERS = ",;\t|"
_NOTES = ("", "source", "meaning", "note", "notes", "comment", "comments")


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: list[str]  # by their standard names; "" for one without a heading
    headings: dict[str, str]  # as written, by standard name
    cells: Iterator[tuple[int, Sequence[Any]]]
    delimiter: str = ""
    title: str = ""  # the words above the header, and on a sheet's tab
    units: dict[str, str] = field(default_factory=dict)  # that headings give, by column
    hidden: Collection[str] = ()  # hidden columns that say what the numbers are, and so are read

    def rows(self, problems: list[str]) -> Iterator[tuple[int, Row]]:
        """Yields each row that is not empty, with its number in the file."""
        width, is_first = len(self.columns), True
        named = [i for i, name in enumerate(self.columns) if name]
        try:
            for number, raw in self.cells:
                cells = [c.strip() if type(c) is str and c.isascii() else _cell(c) for c in raw]
                filled = len(cells) - cells.count("")
                if not filled or (filled == 1 and str(cells[0]).startswith(("#", "```"))):
                    continue
                row = dict(zip(self.columns, cells + [""] * width, strict=False))
                if self._is_a_header(row, self.columns[named[0]]):
                    problems += self._other_header(number, cells)
                elif is_first and _holds_units(row):
                    problems.append(
                        f"{self.name}, row {number}: it seems to hold the columns' units. Delete "
                        "it, and put a unit in its heading, as `mean (%)`, or in a column 'unit'"
                    )
                elif any(cell != "" for cell in cells[named[-1] + 1 :]):
                    problems.append(
                        f"{self.name}, row {number}: has more values than there are headings. "
                        "Is there an unquoted comma in a name or a number?"
                    )
                elif Uncomputed in map(type, cells) and (found := self._uncomputed(number, row)):
                    problems += found
                else:
                    yield number, row
                is_first = False
        except csv.Error as error:
            problems.append(f"{self.name}: not readable as CSV ({error})")

    def problem(self, number: int, column: str, cause: str) -> str:
        return f"{self.name}, row {number}, column '{self.headings.get(column, column)}': {cause}"

    def _is_a_header(self, row: Row, first: str) -> bool:
        """Whether a row is a second header, as where files were pasted together."""
        name = column_name(str(row[first]))
        if name not in TELLING and name not in self.columns and name not in STAND_INS:
            return False
        return len(TELLING.intersection(standard_names(list(map(str, row.values()))))) >= 2

    def _other_header(self, number: int, cells: list[Cell]) -> list[str]:
        pairs = itertools.zip_longest(standard_names(list(map(str, cells))), self.columns)
        if all(again == first or not (again or first) for again, first in pairs):
            return []
        return [
            f"{self.name}, row {number}: a second table starts here, with other columns. Give "
            "each table a file or sheet of its own"
        ]

    def _uncomputed(self, number: int, row: Row) -> list[str]:
        cause = (
            "is a formula without a saved value. Open the file in a spreadsheet and save it, or "
            "write the value"
        )
        columns = [c for c, cell in row.items() if isinstance(cell, Uncomputed) and c not in _NOTES]
        return [self.problem(number, column, cause) for column in columns]


def _holds_units(row: Row) -> bool:
    """Whether it names no place and no parameter, and has words or signs but no number."""
    filled = {c: str(cell) for c, cell in row.items() if cell != "" and c not in _NOTES}
    names = {"location", "location_id", "location_code", "parameter", "province"}
    has_number = any(re.match(r"\W*\d", cell) for cell in filled.values())
    return bool(filled and names & row.keys()) and not names & filled.keys() and not has_number


def _cell(value: Any) -> Cell:
    if isinstance(value, Uncomputed | Shown):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if value != value else float(value)
    return "" if value is None else visible(str(value))


def read_sheets(
    file: InputFile, notes: list[str], hidden: list[str] | None = None
) -> Iterator[tuple[str, Sheet | list[str]]]:
    """Yields each sheet by name. For one with no header that we know, it yields its headings.

    Adds to `notes`, but for those on a workbook's hidden parts if there is a list for them.
    """
    hidden = notes if hidden is None else hidden
    try:
        if file.content.startswith(b"PAR1"):
            sheet = _under_header(file.name, _parquet_rows(file))
            yield file.name, sheet or list(next(_parquet_rows(file))[1])
        elif file.content.startswith(b"PK\x03\x04"):
            for each in worksheets(file, hidden):
                sheet = _in_worksheet(each, hidden)
                yield each.name, sheet or likeliest_headings(each.rows[:_HEADER_WITHIN])
        else:
            yield file.name, [] if known_kind(file.content) else _delimited(file, notes)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        raise InputError(f"{file.name}: the file is damaged ({error})") from None


def _in_worksheet(worksheet: Worksheet, notes: list[str]) -> Sheet | None:
    """Finds a sheet's table. Hidden values are left, but a hidden unit, year or id is read."""
    rows, unseen = worksheet.rows, worksheet.hidden_columns
    top = ([str(_cell(cell)) for cell in row] for row in rows[:_HEADER_WITHIN])
    header = next((row for row in top if is_header(standard_names(row))), [])
    shown = standard_names(["" if i in unseen else h for i, h in enumerate(header)])
    alone = {i: standard_names([header[i]])[0] for i in sorted(unseen) if i < len(header)}
    read = {
        i: name
        for i, name in alone.items()
        if name and name not in (*shown, *VALUES) and not re.fullmatch(r"draw_\d+", name)
    }
    read = {i: name for i, name in read.items() if not whole_price(name)}
    if left := [header[i] for i in alone if header[i] and i not in read]:
        notes.append(f"{worksheet.name}: hidden columns are not read: {listing(left, 12)}")
    if telling := [header[i] for i, name in read.items() if name in (*TELLING, "age_end")]:
        notes.append(f"{worksheet.name}: hidden columns are read: {listing(telling, 12)}")
    if blanked := unseen - read.keys():
        rows = [[None if i in blanked else cell for i, cell in enumerate(row)] for row in rows]
    sheet = _under_header(worksheet.name, enumerate(rows, 1))
    return sheet and replace(
        sheet, title=f"{worksheet.tab}. {sheet.title}", hidden=[*read.values()]
    )


def _under_header(
    name: str, rows: Iterator[tuple[int, Sequence[Any]]], delimiter: str = ""
) -> Sheet | None:
    above: list[str] = []
    for number, cells in itertools.islice(rows, _HEADER_WITHIN):
        written = [str(_cell(cell)) for cell in cells]
        columns = standard_names(written)
        if not is_header(columns):
            above += filter(None, written)
            continue
        named = [column for column in columns if column]
        if len(set(named)) < len(named):
            twice = [h for h, c in zip(written, columns, strict=True) if c and named.count(c) > 1]
            raise InputError(f"{name}, row {number}: these columns are the same: {listing(twice)}")
        headings = dict(zip(columns, written, strict=True))
        parted = {column: name_and_unit(heading) for column, heading in headings.items()}
        units = {column: unit for column, (bare, unit) in parted.items() if unit and bare == column}
        return Sheet(name, columns, headings, rows, delimiter, " ".join(above), units)
    return None


def _delimited(file: InputFile, notes: list[str]) -> Sheet | list[str]:
    text, guesses = decode(file.content, file.name)
    for delimiter in _DELIMITERS:
        try:
            if sheet := _under_header(file.name, _csv_rows(text, delimiter), delimiter):
                notes += guesses
                return sheet
        except csv.Error:
            continue
    return likeliest_headings(first_rows(text))


def _csv_rows(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[Any]]]:
    lines = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    for cells in reader:
        if reader.line_num > line and any(
            cell.count(delimiter) > 3 and "\n" in cell for cell in cells
        ):
            raise csv.Error(f"a quote opened in row {line} runs on into the rows below")
        yield line, cells
        line = reader.line_num + 1


def _parquet_rows(file: InputFile) -> Iterator[tuple[int, Sequence[Any]]]:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(io.BytesIO(file.content), pre_buffer=False)
    refuse_oversize(file.name, 8 * parquet.metadata.num_rows * parquet.metadata.num_columns)
    table = parquet.read(use_threads=False)  # a thread could abort a script as it exits
    rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return enumerate(itertools.chain([table.column_names], rows))
