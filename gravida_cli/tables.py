"""Fitting a table of results to the terminal, without breaking a number."""

import textwrap
from collections.abc import Callable, Sequence

from gravida.report.formatting import Cell, Table, inline
from gravida_cli import terminal

GAP = 3  # between columns
WIDEST_CELL = 26

Column = list[str]  # its heading, then its cells


def show_table(table: Table) -> None:
    """Prints it in the first layout that fits; or else in the last, a few columns at a time."""
    layouts = [inline, _note_beneath, *([_without_note] if table.has_spare_notes else [])]
    for layout in layouts:
        columns = _columns(table, layout)
        if len(parts := _parts(columns)) == 1:
            break
    terminal.paragraph(table.title)
    for part in parts:
        if part is not parts[0]:
            terminal.say()
        headings, *rows = zip(*(columns[column] for column in part), strict=True)
        numbers = [place for place, column in enumerate(part) if column not in table.words]
        terminal.table(headings, rows, numbers)


def _note_beneath(cell: Cell) -> str:
    return f"{_without_note(cell)}\n{_wrapped(cell.note, WIDEST_CELL)}".strip()


def _without_note(cell: Cell) -> str:
    return _wrapped(cell.text, WIDEST_CELL)


def _columns(table: Table, layout: Callable[[Cell], str]) -> list[Column]:
    columns = []
    for position, heading in enumerate(table.headings):
        cells = [layout(row[position]) for row in table.rows]
        shown = heading if layout is inline else _wrapped(heading, _width(cells))
        columns.append([shown, *cells])
    return columns


def _parts(columns: Sequence[Column]) -> list[list[int]]:
    """Sets of columns that each fit, and start with the first."""
    parts, widths = [[0]], [_width(column) + GAP for column in columns]
    for column in range(1, len(columns)):
        needed = sum(widths[each] for each in [*parts[-1], column]) - GAP
        if needed > terminal.width() and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(column)
    return parts


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, max(width, 1), break_long_words=False, break_on_hyphens=False)


def _width(cells: Sequence[str]) -> int:
    return max(len(line) for cell in cells for line in cell.split("\n"))
