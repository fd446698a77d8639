"""Rows under a header, from CSV, TSV, xlsx or Parquet, however they were saved."""

import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from gravida.errors import InputError, listing
from gravida.inputs.files import InputFile, refuse_oversize
from gravida.text import decode, slug

Cell = str | float  # a number only where the file types it as one; "" if blank
Row = dict[str, Cell]

_HEADER_WITHIN = 50  # rows
_DELIMITERS = ",;\t|"
# Other names for the columns that the readers know.
_SYNONYMS = {
    "location_name": "location",
    "country": "location",
    "age_group": "age",
    "age_name": "age",
    "age_group_name": "age",
    "age_group_id": "age_id",
    "val": "mean",
    "value": "mean",
    "input_draw": "draw",
    "year_id": "year",
    "sex_name": "sex",
    "measure_name": "measure",
    "cause_name": "cause",
    "metric_name": "metric",
    "rei_name": "rei",
}
_TELLING = {
    *_SYNONYMS.values(),
    *("location_id", "parameter", "age_start", "lower", "upper", "measure_id", "cause_id"),
    *("draw_0", "ga_start", "category", "prevalence", "life_expectancy"),
}


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: list[str]  # by their standard names; "" for one without a heading
    headings: dict[str, str]  # as written, by standard name
    cells: Iterator[tuple[int, Sequence[Any]]]
    delimiter: str = ""

    def rows(self, problems: list[str]) -> Iterator[tuple[int, Row]]:
        """Each row that is not empty, with its number in the file."""
        width = len(self.columns)
        try:
            for number, raw in self.cells:
                cells = [c.strip() if type(c) is str else _cell(c) for c in raw]
                filled = len(cells) - cells.count("")
                if not filled or (filled == 1 and str(cells[0]).startswith(("#", "```"))):
                    continue
                last = max(i for i, name in enumerate(self.columns) if name)
                if any(cell != "" for cell in cells[last + 1 :]):
                    problems.append(
                        f"{self.name}, row {number}: has more values than there are headings. "
                        "Is there an unquoted comma in a name or a number?"
                    )
                elif cells[last:] and column_name(str(cells[last])) == self.columns[last]:
                    continue  # the header again, where files were pasted together
                else:
                    yield number, dict(zip(self.columns, cells + [""] * width, strict=False))
        except csv.Error as error:
            problems.append(f"{self.name}: not readable as CSV ({error})")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    name = re.sub(r"^draw_?0*(\d+)$", r"draw_\1", slug(heading))
    return _SYNONYMS.get(name, name)


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if value != value else float(value)
    return "" if value is None else str(value).strip()


def read_sheets(file: InputFile, notes: list[str]) -> Iterator[tuple[str, Sheet | None]]:
    """Each sheet of the file by name; None for one with no header that we know. Adds to `notes`."""
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name}: an old or locked Excel file; save it as .xlsx or CSV")
    try:
        if file.content.startswith(b"PAR1"):
            yield file.name, _under_header(file.name, _parquet_rows(file))
        elif file.content.startswith(b"PK\x03\x04"):
            for name, rows in _workbook_rows(file):
                yield name, _under_header(name, enumerate(rows, 1))
        else:
            yield file.name, _delimited(file, notes)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        raise InputError(f"{file.name}: the file is damaged ({error})") from None


def _under_header(
    name: str, rows: Iterator[tuple[int, Sequence[Any]]], delimiter: str = ""
) -> Sheet | None:
    for number, cells in itertools.islice(rows, _HEADER_WITHIN):
        written = [str(_cell(cell)) for cell in cells]
        columns = [column_name(heading) for heading in written]
        if len(_TELLING.intersection(columns)) < 2:
            continue
        named = [column for column in columns if column]
        if len(set(named)) < len(named):
            twice = [h for h, c in zip(written, columns, strict=True) if c and named.count(c) > 1]
            raise InputError(f"{name}, row {number}: these columns are the same: {listing(twice)}")
        return Sheet(name, columns, dict(zip(columns, written, strict=True)), rows, delimiter)
    return None


def _delimited(file: InputFile, notes: list[str]) -> Sheet | None:
    text, guesses = decode(file.content, file.name)
    for delimiter in _DELIMITERS:
        try:
            if sheet := _under_header(file.name, _csv_rows(text, delimiter), delimiter):
                notes += guesses
                return sheet
        except csv.Error:
            continue
    return None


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


def _workbook_rows(file: InputFile) -> Iterator[tuple[str, Iterable[Sequence[Any]]]]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            name = f"{file.name}, sheet '{sheet.title}'" if len(book.worksheets) > 1 else file.name
            yield name, list(sheet.iter_rows(values_only=True))


def _parquet_rows(file: InputFile) -> Iterator[tuple[int, Sequence[Any]]]:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(io.BytesIO(file.content))
    refuse_oversize(file.name, 8 * parquet.metadata.num_rows * parquet.metadata.num_columns)
    table = parquet.read()
    rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return enumerate(itertools.chain([table.column_names], rows))
