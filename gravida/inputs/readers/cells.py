"""Numbers, ages and sexes as people write them in a cell. A `CellError` says what is wrong."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from engine.strata import AGE_GROUP_YEARS
from gravida.inputs.figures import INPUT_AGES
from gravida.inputs.parameters import Parameter
from gravida.inputs.readers.sheets import Cell, Row
from gravida.text import slug

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234: a decimal, or a thousand?
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])(\d\d\1)*\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_GBD_AGE_IDS = dict(enumerate(INPUT_AGES, start=7))
_GBD_ALL_AGES = 22
_BLANKS = {"", "na", "n/a", "#n/a", "<na>", "n.a.", "nan", "null", "none", "-", "\u2013", ".", ".."}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


class CellError(ValueError):
    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


def as_text(cell: Cell) -> str:
    """An id or a year that was saved as `179.0` is `179`."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    return cell[:-2] if cell.endswith((".0", ",0")) and cell[:-2].isdigit() else cell


def is_blank(cell: Cell) -> bool:
    """Or marked as missing, as R, pandas and databases do."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


def _tidy(text: str) -> str:
    text = re.sub(r"^\((.*)\)$", r"-\1", text.lstrip("'").lower())  # an accountant's minus
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    return text.replace("\u2212", "-").replace("\u2013", "-").removesuffix("%").strip()


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its file to use."""
    if _EITHER_WAY.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[4][0] if grouped[4] else {".": ",", ",": "."}.get(grouped[1])
    return next((m for m in ".," if m in text and _PLAIN.fullmatch(text.replace(m, "."))), None)


class Numbers:
    """Reads the numbers of one file, whose clear cases settle what `1.234` and `1,234` mean."""

    def __init__(self, cells: Iterable[Cell], delimiter: str) -> None:
        marks = {_decimal_mark(_tidy(cell)) for cell in cells if isinstance(cell, str)} - {None}
        self._usual = marks.pop() if len(marks) == 1 else None
        self._point_is_likely = not marks and delimiter != ";"

    def read(self, row: Row, column: str, parameter: Parameter | None = None) -> float:
        cell = row.get(column, "")
        if cell == "":
            raise CellError(column, "is blank. Give a value, or take the row out")
        if not isinstance(cell, str):
            if not math.isfinite(cell):
                raise CellError(column, f"{cell} is not a number")
            return cell

        text = _tidy(cell)
        scale = -2 if cell.endswith("%") else 0
        if _EITHER_WAY.fullmatch(text):
            text = self._settle(text, column, parameter) if not scale else text
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise CellError(column, f"'{cell[:40]}' is not a number")
        return float(Decimal(text).scaleb(scale))

    def _settle(self, text: str, column: str, parameter: Parameter | None) -> str:
        mark = "." if "." in text else ","
        decimal, thousands = text.replace(",", "."), text.replace(mark, "")
        if self._usual == mark or (self._usual is None and mark == "." and self._point_is_likely):
            return decimal
        readings = [decimal, thousands]
        if parameter is not None:
            readings = [r for r in readings if parameter.low <= float(r) <= parameter.high]
        if len(readings) < 2:
            return readings[0] if readings else decimal
        if self._usual is not None:
            return thousands
        raise CellError(column, f"'{text}' could be {decimal}0 or {thousands}: write one of these")

    def optional(self, row: Row, column: str, parameter: Parameter | None = None) -> float | None:
        cell = row.get(column, "")
        return None if is_blank(cell) or not slug(cell) else self.read(row, column, parameter)


def out_of_range(value: float, parameter: Parameter) -> str | None:
    if parameter.low <= value <= parameter.high:
        return None
    hint = ""
    if value > parameter.high and parameter.unit == "proportion":
        hint = f" For {value:g}%, write {value / 100:g}."
    elif value > parameter.high and parameter.unit == "per live birth":
        hint = f" For {value:g} per 1,000 live births, write {value / 1000:g}."
    elif value > parameter.high and parameter.unit == "per woman-year":
        hint = " Is it per 1,000 or per 100,000?"
    elif 0 < value < parameter.low and parameter.unit == "g/L":
        hint = " Is it in g/dL?"
    limits = f"{parameter.low:g} to {parameter.high:g} ({parameter.unit})"
    return f"{value:g} is outside the range of {parameter.name}, {limits}.{hint}"


def age_span(row: Row) -> tuple[float, float] | None:
    """From and under which age; None for all ages; an empty span for a GBD group not ours."""
    start, end = (as_text(row.get(column, "")) for column in ("age_start", "age_end"))
    if slug(start) not in ("", "na", "nan") or slug(end) not in ("", "na", "nan"):
        low = _age(start, "age_start")
        high = _age(end, "age_end") if "age_end" in row else low + AGE_GROUP_YEARS
        return low, high + (high % AGE_GROUP_YEARS == AGE_GROUP_YEARS - 1)  # 15 to 19 is inclusive

    column = "age" if row.get("age", "") != "" else "age_id"
    text = as_text(row.get(column, ""))
    name = slug(text)
    if name in ("", "all", "all_ages", str(_GBD_ALL_AGES)):
        return None
    if gbd_id := re.fullmatch(r"(\d+)", name):
        if column == "age" and int(gbd_id[1]) % AGE_GROUP_YEARS == 0:
            raise CellError(column, f"'{text}' could be an age or a GBD id: write it as 15-19")
        first = _GBD_AGE_IDS.get(int(gbd_id[1]))
        return (0, 0) if first is None else (first, first + AGE_GROUP_YEARS)
    if span := re.fullmatch(r"(?:ages?_)?(\d+)_(?:to_)?(\d+)(?:_?y(?:ears|rs)?)?", name):
        return age_span({"age_start": span[1], "age_end": span[2]})
    if re.search(r"standardi|under|neonat|birth|month|day|plus|< ?\d|\d ?\+", text.lower()):
        return 0, 0
    raise CellError(column, f"'{text}' is not an age group. Write it as 15-19, and as text")


def _age(text: str, column: str) -> float:
    if not re.fullmatch(r"\d+([.,]\d*)?", text):
        raise CellError(column, f"'{text}' is not an age" if text else "is blank")
    return float(text.replace(",", "."))


def sex_of(row: Row) -> str:
    """`female`, `male`, `both`, or empty where the row does not say."""
    column = "sex" if row.get("sex", "") != "" else "sex_id"
    text = as_text(row.get(column, ""))
    for sex, names in {
        "female": ("female", "females", "f", "women", "2"),
        "male": ("male", "males", "m", "men", "1"),
        "both": ("both", "both_sexes", "3"),
        "": ("",),
    }.items():
        if slug(text) in names:
            return sex
    raise CellError(column, f"'{text}' is not female or male")
