"""Downloads from the GBD Results Tool, with names, ids or both."""

from functools import cache

from engine.strata import AGE_GROUP_YEARS
from gravida.errors import listing
from gravida.inputs.figures import INPUT_AGES, Figure
from gravida.inputs.parameters import GBD_CAUSES, PARAMETERS
from gravida.inputs.readers.cells import Numbers, age_span, as_text, sex_of
from gravida.inputs.readers.reading import Reading, checked, checked_interval
from gravida.inputs.readers.sheets import Row, Sheet
from gravida.locations.names import GLOBAL
from gravida.text import slug

PER = 100_000

_MEASURES = {"1": "death_rate", "3": "yld_rate", "6": "incidence"}
_MEASURES |= {"deaths": "death_rate", "ylds": "yld_rate", "incidence": "incidence"}
_CAUSES = {key: name for name, (n, title, _) in GBD_CAUSES.items() for key in (str(n), slug(title))}
_CAUSES |= {
    "294": "all_causes",
    "all_causes": "all_causes",
    "maternal_haemorrhage": "hemorrhage",
    "maternal_obstructed_labour_and_uterine_rupture": "obstructed_labor",
    "other_maternal_disorders": "other_direct",
}
_SUM_OF_OTHER_DIRECT = "1160"  # 379 + 1118 + 1119
_ITS_PARTS = ("other_direct", "gestational_diabetes", "peripartum_cardiomyopathy")
_NEEDED = ("location", "sex", "age", "cause", "measure", "metric")

_slug = cache(slug)


def is_gbd_download(sheet: Sheet) -> bool:
    columns = {column.removesuffix("_id") for column in sheet.columns}
    return "parameter" not in columns and len({"measure", "metric", "cause"} & columns) >= 2


class GbdDownload:
    """The sheets of one download. Its parts have to be seen together to tell its years."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._figures: list[tuple[Figure, bool]] = []  # and whether it is cause 1160

    def read(self, sheet: Sheet) -> None:
        columns = {column.removesuffix("_id") for column in sheet.columns}
        if lacking := [name for name in (*_NEEDED, "mean") if name not in columns]:
            names = listing(["val" if name == "mean" else name for name in lacking])
            self.reading.problems.append(f"{sheet.name}: a GBD download, but without {names}")
            return
        kept = []
        for number, row in sheet.rows(self.reading.problems):
            with self.reading.at(sheet, number):
                if identity := self._identify(row):
                    kept.append((number, row, identity))
        cells = (row.get(c, "") for _, row, _ in kept for c in ("mean", "lower", "upper"))
        numbers = Numbers(cells, sheet.delimiter)
        for number, row, (location, parameter, age) in kept:
            with self.reading.at(sheet, number):
                mean = checked(numbers.read(row, "mean") / PER, parameter, "mean")
                bounds = [numbers.optional(row, column) for column in ("lower", "upper")]
                lower, upper = (None if bound is None else bound / PER for bound in bounds)
                interval = checked_interval(parameter, mean, lower, upper)
                figure = Figure(
                    *(location, parameter, age, mean, interval),
                    year=as_text(row.get("year", "")),
                    source="GBD Results Tool",
                    file=sheet.name,
                    place=f"row {number}",
                )
                self._figures.append((figure, _code(row, "cause") == _SUM_OF_OTHER_DIRECT))

    def _identify(self, row: Row) -> tuple[str, str, int] | None:
        location = self.reading.places.of_row(row)
        if location is None:
            return None

        cause = _code(row, "cause")
        cause = "other_direct" if cause == _SUM_OF_OTHER_DIRECT else _CAUSES.get(cause, "")
        measure = _MEASURES.get(_code(row, "measure").partition("_")[0])
        # With a risk or impairment, a row is only the part of the cause that is due to it.
        if {"rei", "rei_id"} & set(row):
            is_anemia = _code(row, "rei") in ("192", "anemia") and cause == "all_causes"
            cause = "anemia" if is_anemia else ""
        span = age_span(row) or (0, 0)
        year = as_text(row.get("year", ""))

        if location == GLOBAL:
            reason = "for the whole world"
        elif measure is None:
            reason = f"measure {_shown(row, 'measure')}"
        elif _code(row, "metric") not in ("3", "rate"):
            reason = f"metric {_shown(row, 'metric')} (only Rate is read)"
        elif f"{measure}_{cause}" not in PARAMETERS:
            reason = "causes or risks that the model does not take"
        elif sex_of(row) != "female":
            reason = "not for women"
        elif span[0] not in INPUT_AGES or span[1] != span[0] + AGE_GROUP_YEARS:
            reason = "not five-year groups from 10 to 54"
        elif self.reading.year is not None and year not in ("", str(self.reading.year)):
            reason = f"year {year}"
        else:
            return location, f"{measure}_{cause}", int(span[0])
        self.reading.unused[reason] += 1
        return None

    def finish(self) -> None:
        years = sorted({figure.year for figure, _ in self._figures})
        if len(years) > 1:
            self.reading.problems.append(
                f"{self.reading.file}, column 'year': it holds {listing(years)}. Choose one with "
                f"--set input_year={years[-1]}"
            )
            return
        parts = {(f.location, f.parameter, f.key) for f, is_sum in self._figures if not is_sum}
        for figure, is_sum in self._figures:
            prefix = figure.parameter.removesuffix("other_direct")
            if is_sum and any(
                (figure.location, prefix + p, figure.key) in parts for p in _ITS_PARTS
            ):
                self.reading.unused["cause 1160, whose parts are given"] += 1
            else:
                self.reading.add(figure)


def _code(row: Row, column: str) -> str:
    """The id where the file has one; else the name."""
    return _slug(as_text(row.get(f"{column}_id", "")) or as_text(row.get(column, "")))


def _shown(row: Row, column: str) -> str:
    return as_text(row.get(column, "")) or _code(row, column)
