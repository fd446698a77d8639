"""Categories of birth weight and gestation, by their bounds or by GBD's names."""

import csv
from functools import cache
from importlib.resources import files

from gravida.inputs.figures import Category
from gravida.inputs.readers.cells import CellError, Numbers, as_text
from gravida.inputs.readers.sheets import Row
from gravida.text import slug

BOUNDS = Category._fields[1:]
TOP_WEEKS, TOP_GRAMS = 42.0, 4500.0  # where open-ended categories end
_OPEN_ENDED_GRAMS = 9999
_LONGEST_WEEKS = 46
_NUMBERS = Numbers(["0.5"], ",")


def closed(sex: str, ga_start: float, ga_end: float, bw_start: float, bw_end: float) -> Category:
    weeks = ga_end if ga_end <= _LONGEST_WEEKS else TOP_WEEKS
    grams = bw_end if bw_end < _OPEN_ENDED_GRAMS else TOP_GRAMS
    if not 0 <= ga_start < weeks:
        raise CellError("ga_end", f"{ga_start:g} to {ga_end:g} is not a range of weeks")
    if not 0 <= bw_start < grams or grams < 100:
        raise CellError("bw_end", f"{bw_start:g} to {bw_end:g} is not a range of grams")
    return Category(sex, ga_start, weeks, bw_start, grams)


def category_of(row: Row, sex: str) -> Category:
    if all(row.get(bound, "") == "" for bound in BOUNDS):
        name = slug(row.get("category", ""))
        if name not in _gbd_categories():
            raise CellError("category", f"'{name}' is not a GBD category: give {', '.join(BOUNDS)}")
        row = _gbd_categories()[name]
    plain: Row = {bound: as_text(row.get(bound, "")).rstrip("+") for bound in BOUNDS}
    return closed(sex, *(_NUMBERS.read(plain, bound) for bound in BOUNDS))


@cache
def _gbd_categories() -> dict[str, Row]:
    lines = files("gravida.inputs").joinpath("data/lbwsg/ETH.csv").read_text("utf-8").splitlines()
    return {row["category"]: dict(row) for row in csv.DictReader(lines)}
