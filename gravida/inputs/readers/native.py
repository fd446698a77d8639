"""Our own tables: figures, LBWSG shares and life expectancy, with intervals or draws."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from engine.strata import AGE_GROUP_YEARS, SEXES
from gravida.errors import listing, suggestion
from gravida.inputs.figures import INPUT_AGES, Figure, Key
from gravida.inputs.parameters import ALL_INPUTS, LBWSG, LIFE_EXPECTANCY, PARAMETERS
from gravida.inputs.readers.categories import category_of
from gravida.inputs.readers.cells import CellError, Numbers, age_span, as_text, sex_of
from gravida.inputs.readers.reading import Reading, checked, checked_interval, mean_of
from gravida.inputs.readers.sheets import Row, Sheet
from gravida.locations.names import GLOBAL
from gravida.text import from_inert, slug

# IHME's draw files say what they hold only in their own names, or in a column's.
_IHME_FILES = {
    "low_bmi_given_hemoglobin_below_10": "low_bmi_if_anemic",
    "low_bmi_given_hemoglobin_above_10": "low_bmi_if_not_anemic",
}
_IHME_COLUMNS = {
    "hgb_mean": "hemoglobin_mean",
    "hgb_std": "hemoglobin_sd",
    "rr": "hemoglobin_rr_maternal_disorders",
    "paf": "hemoglobin_paf_maternal_disorders",
}
_KNOWN_COLUMNS = {
    *("", "index", "unnamed_0", "index_level_0", "unit", "meaning"),
    *("location", "location_id", "parameter", "sex", "sex_id", "year", "grade", "source", "file"),
    *("age", "age_id", "age_start", "age_end", "mean", "lower", "upper", "draw"),
    *("category", "ga_start", "ga_end", "bw_start", "bw_end"),
}


def read_native(sheet: Sheet, reading: Reading, parameter: str | None) -> None:
    """`parameter` is the one that the user named with the file's path, if any."""
    holds = _value_columns(sheet, parameter)
    lacking = []
    if not {"location", "location_id"} & set(sheet.columns) and LIFE_EXPECTANCY.name not in holds:
        lacking.append("has no 'location' column")
    if not holds:
        lacking.append(
            "has no 'parameter' column. Add one, or give the file as PARAMETER=PATH, with a "
            "parameter that `gravida inputs show` lists"
        )
    elif "mean" in holds and not {"mean", *_draw_columns(sheet)} & set(sheet.columns):
        lacking.append("has no 'mean' column, and no 'draw_0', 'draw_1', ...")
    if lacking:
        found = listing([heading for heading in sheet.headings.values() if heading], 12)
        reading.problems += [f"{sheet.name}: {each} (its columns: {found})" for each in lacking]
    else:
        _Table(sheet, reading, holds).read()


def _draw_columns(sheet: Sheet) -> dict[str, int]:
    return {c: int(c[5:]) for c in sheet.columns if re.fullmatch(r"draw_\d+", c)}


def _value_columns(sheet: Sheet, parameter: str | None) -> dict[str, str | None]:
    """The parameter that each column of values holds; None where each row names its own."""
    columns = set(sheet.columns)
    if "parameter" in columns:
        return {"mean": None}
    if {"ga_start", "category"} & columns:
        return {"prevalence" if "prevalence" in columns else "mean": LBWSG.name}
    aliases = {name: name for name in ALL_INPUTS} | (_IHME_COLUMNS if "hgb_mean" in columns else {})
    if not {"mean", *_draw_columns(sheet)} & columns:
        return {column: aliases[column] for column in sheet.columns if column in aliases}
    stem = f"_{slug(PurePath(sheet.name).name)}_"
    in_name = [name for key, name in _IHME_FILES.items() if key in stem]
    in_name += sorted((name for name in PARAMETERS if stem.startswith(f"_{name}_")), key=len)[-1:]
    return {"mean": parameter or in_name[0]} if parameter or in_name else {}


class _Table:
    def __init__(self, sheet: Sheet, reading: Reading, holds: dict[str, str | None]) -> None:
        self.sheet, self.reading, self.holds = sheet, reading, holds
        self.draw_columns = _draw_columns(sheet)
        self.rows = list(sheet.rows(reading.problems))
        numeric = [*holds, "lower", "upper", *self.draw_columns]
        cells = (row.get(column, "") for _, row in self.rows for column in numeric)
        self.numbers = Numbers(cells, sheet.delimiter)
        # The long form: each figure's first row, and its draws so far with their rows.
        self.long: dict[tuple[str, str, Key], tuple[Figure, dict[int, tuple[float, int]]]] = {}

    def read(self) -> None:
        known = _KNOWN_COLUMNS | {*self.holds, *self.draw_columns}
        if ignored := [self.sheet.headings[c] for c in self.sheet.columns if c not in known]:
            self.reading.warnings.append(f"{self.sheet.name}: columns not used: {listing(ignored)}")
        for number, row in self.rows:
            for column, parameter in self.holds.items():
                with self.reading.at(self.sheet, number):
                    self._read_value(number, row, column, parameter)
        for first, draws in self.long.values():
            values = {draw: value for draw, (value, _) in draws.items()}
            self.reading.add(replace(first, mean=mean_of(values.values()), draws=values))

    def _read_value(self, number: int, row: Row, column: str, parameter: str | None) -> None:
        locations = self._locations(row, parameter)
        if not locations:
            return
        keys: list[Key] = []
        if parameter is None:
            parameter = self._parameter(row)
        # A bad age and a bad value in one row are both reported.
        with self.reading.at(self.sheet, number):
            keys = list(self._keys(row, parameter))
            if not keys:
                return
        figure = self._figure(number, row, column, parameter)
        for location in locations:
            for key in keys:
                self._add(number, row, replace(figure, location=location, key=key))

    def _locations(self, row: Row, parameter: str | None) -> list[str]:
        is_life_table = parameter == LIFE_EXPECTANCY.name
        if is_life_table and not {"location", "location_id"} & set(row):
            return self.reading.locations
        row["location"] = from_inert(as_text(row.get("location", "")))
        location = self.reading.places.of_row(row)
        if location == GLOBAL and is_life_table:
            return self.reading.locations
        return [location] if location else []

    def _parameter(self, row: Row) -> str:
        text = as_text(row["parameter"])
        if slug(text) not in ALL_INPUTS:
            cause = f"unknown parameter '{text}'; {suggestion(slug(text), PARAMETERS)}"
            raise CellError("parameter", cause if text else "is blank")
        return slug(text)

    def _keys(self, row: Row, parameter: str) -> Iterator[Key]:
        if parameter == LBWSG.name:
            sex = sex_of(row)
            yield from (category_of(row, each) for each in ([sex] if sex in SEXES else SEXES))
        elif parameter == LIFE_EXPECTANCY.name:
            yield self.numbers.read(row, "age" if "age" in row else "age_start", LIFE_EXPECTANCY)
        elif sex_of(row) in ("male", "both") and PARAMETERS[parameter].ages == "by age":
            self.reading.unused["not for women"] += 1
        else:
            yield from self._age_groups(row, parameter)

    def _age_groups(self, row: Row, parameter: str) -> list[int] | list[None]:
        span, ages = age_span(row), PARAMETERS[parameter].ages
        column = next((c for c in ("age_start", "age", "age_id") if c in row), "age_start")
        if span is None and ages == "by age":
            raise CellError(column, f"the age group is missing: {parameter} is by age")
        if span is None:
            return [None] if ages == "all ages" else list(INPUT_AGES)
        if ages == "all ages":
            raise CellError(column, f"{parameter} is the same at all ages: leave the ages blank")
        start, end = span
        if start <= end and (end <= INPUT_AGES[0] or start >= INPUT_AGES[-1] + AGE_GROUP_YEARS):
            self.reading.unused["outside ages 10-54"] += 1
            return []
        if start not in INPUT_AGES or end != start + AGE_GROUP_YEARS:
            raise CellError(
                column,
                f"ages {start:g} to {end:g} overlap or miss the five-year groups: "
                "give a row for each of 10-14, 15-19, ... 50-54",
            )
        return [int(start)]

    def _figure(self, number: int, row: Row, column: str, parameter: str) -> Figure:
        def value(name: str) -> float:
            return checked(self.numbers.read(row, name, ALL_INPUTS[parameter]), parameter, name)

        draws, interval = {}, None
        if self.draw_columns and (
            column not in row or any(row[c] != "" for c in self.draw_columns)
        ):
            draws = {draw: value(name) for name, draw in self.draw_columns.items()}
            mean = mean_of(draws.values())
            if row.get(column, "") != "" and abs(value(column) - mean) > 0.01 * abs(mean):
                raise CellError(column, f"differs from the mean of the row's draws, {mean:g}")
        else:
            mean = value(column)
            if parameter in PARAMETERS and len(self.holds) == 1:
                bounds = [
                    self.numbers.optional(row, c, PARAMETERS[parameter]) for c in ("lower", "upper")
                ]
                interval = checked_interval(parameter, mean, *bounds)

        year, grade, source, file = (
            from_inert(as_text(row.get(name, ""))) for name in ("year", "grade", "source", "file")
        )
        if not self.reading.ours:
            grade, file = "user", ""
        place = "" if self.reading.ours else f"row {number}"
        file = file or self.sheet.name
        return Figure("", parameter, None, mean, interval, draws, year, grade, source, file, place)

    def _add(self, number: int, row: Row, figure: Figure) -> None:
        if row.get("draw", "") == "" and ("draw" not in row or "parameter" in row):
            self.reading.add(figure)
            return
        draw = re.fullmatch(r"(?:draw_?)?(\d+)", slug(as_text(row["draw"])))
        if draw is None or as_text(row["draw"]).startswith("-"):
            raise CellError("draw", f"'{as_text(row['draw'])}' is not a draw, such as 0 or draw_0")
        _, draws = self.long.setdefault(
            (figure.location, figure.parameter, figure.key), (figure, {})
        )
        value, first = draws.setdefault(int(draw[1]), (figure.mean, number))
        if value != figure.mean:
            raise CellError(
                "draw", f"row {first} has another value for this draw of {figure.label}"
            )
