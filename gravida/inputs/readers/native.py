"""Our own tables and IHME's like them: figures, LBWSG and life tables, with intervals or draws."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from engine.strata import SEXES
from gravida.inputs.figures import Figure, Key
from gravida.inputs.parameters import ALL_INPUTS, LBWSG, LIFE_EXPECTANCY, PARAMETERS
from gravida.inputs.readers import ihme, layout, prices, units
from gravida.inputs.readers.categories import category_of
from gravida.inputs.readers.cells import CellError, Numbers, as_text
from gravida.inputs.readers.reading import Reading, checked, checked_interval, mean_of
from gravida.inputs.readers.row_places import LOCATION_COLUMNS
from gravida.inputs.readers.sheets import Row, Sheet
from gravida.inputs.readers.strata import age_groups, sex_of
from gravida.locations.names import GLOBAL
from gravida.text import from_inert, slug

_READ = {
    *LOCATION_COLUMNS,
    *units.UNIT_COLUMNS,
    *("metric", "metric_id"),
    *("parameter", "meaning", "sex", "sex_id", "year", "grade", "source", "file"),
    *("age", "age_id", "age_start", "age_end", "draw"),
    *("category", "ga_start", "ga_end", "bw_start", "bw_end"),
}
_OF_WOMEN = ("ifa_coverage", "antenatal_care_coverage")  # besides all that are by age


def read_native(sheet: Sheet, reading: Reading, parameter: str | None) -> None:
    """Reads a sheet in Gravida's own form. `parameter` is any that the user named with its path."""
    if whole := layout.whole_prices(sheet):
        reading.problems += whole
        return
    holds = layout.value_columns(sheet, parameter)
    location = None if LIFE_EXPECTANCY.name in holds else layout.implied_location(sheet, reading)
    if absent := layout.lacking(sheet, holds, location):
        reading.problems.append(layout.refusal(sheet, absent))
        return
    if location:
        reading.warnings.append(f"{sheet.name}: it names no location, and is taken as {location}'s")
    _Table(sheet, reading, holds, location).read()


@dataclass
class _Drawn:
    """A figure's draws so far: the good ones, the problem with each other one, and their rows."""

    figure: Figure
    values: dict[int, float] = field(default_factory=dict)
    flaws: dict[int, str] = field(default_factory=dict)
    rows: dict[int, int] = field(default_factory=dict)


class _Table:
    def __init__(
        self, sheet: Sheet, reading: Reading, holds: dict[str, str | None], location: str | None
    ) -> None:
        self.sheet, self.reading, self.holds, self.location = sheet, reading, holds, location
        self.draw_columns = layout.draw_columns(sheet)
        self.rows = list(sheet.rows(reading.problems))
        self.bounds = ("lower", "upper") if len(holds) == 1 else ()
        numeric = [*holds, *self.bounds, *self.draw_columns]
        telling = () if "parameter" in sheet.columns else ihme.COLUMNS
        read = {*_READ, *self._money_columns(), *numeric, *telling, *reading.places.columns}
        layout.name_unread(sheet, read, reading)
        cells = (row.get(column, "") for _, row in self.rows for column in numeric)
        self.numbers = Numbers(cells, sheet.delimiter)
        self.doubts: dict[str | None, None] = {}  # about what amounts of money are in, in order
        self.is_ihmes = not ihme.COLUMNS.isdisjoint(sheet.columns)
        # By location, parameter and key; those with draws also by year.
        self.found: defaultdict[tuple[str, str, Key], list[Figure | _Drawn]] = defaultdict(list)
        self.drawn: dict[tuple[str, str, Key, str], _Drawn] = {}

    def _money_columns(self) -> tuple[str, ...]:
        """Gives the columns that describe money, which count as read only if all rows are money."""
        if self.holds.get("mean", "") is None:
            names = {slug(row.get("parameter", "")) for _, row in self.rows}
        else:
            names = {str(name) for name in self.holds.values()}
        is_money = all(name in PARAMETERS and PARAMETERS[name].unit == "US$" for name in names)
        return units.MONEY_COLUMNS if is_money else ()

    def read(self) -> None:
        for number, row in self.rows:
            for column, parameter in self.holds.items():
                with self.reading.at(self.sheet, number):
                    self._read_value(number, row, column, parameter)
        self.reading.warnings += [f"{self.sheet.name}: {doubt}" for doubt in self.doubts if doubt]
        for candidates in self.found.values():
            for each in self._of_one_year(candidates):
                if isinstance(each, _Drawn):
                    self.reading.add_draws(each.figure, each.values, each.flaws)
                else:
                    self.reading.add(each)

    def _of_one_year(self, candidates: list[Figure | _Drawn]) -> list[Figure | _Drawn]:
        """Figures may be of different years, but where one has several, the run must choose."""
        years = [(c.figure if isinstance(c, _Drawn) else c).year for c in candidates]
        values = {repr(c.values) for c in candidates} if len(set(years)) > 1 else set()
        if len(values) < 2 or "" in years:
            return candidates
        chosen = [c for c, y in zip(candidates, years, strict=True) if y == str(self.reading.year)]
        if chosen:
            self.reading.unused["of other years"] += len(candidates) - len(chosen)
        else:
            self.reading.refuse_years(sorted(set(years)))
        return chosen

    def _read_value(self, number: int, row: Row, column: str, named: str | None) -> None:
        locations = self._locations(row, named)
        parameter = self._parameter(row, named) if locations else None
        if parameter is None:
            return
        keys: list[Key] = []
        # A bad age and a bad value in one row are both reported.
        with self.reading.at(self.sheet, number):
            keys = list(self._keys(row, parameter))
            if not keys:
                return
        with self.reading.at(self.sheet, number, keys[0] if len(keys) == 1 else None):
            figures = [self._blank(number, row, at, parameter, k) for at in locations for k in keys]
            if draws := self._draws(row, column):
                for figure in figures:
                    self._add_draws(number, row, figure, draws)
                return
            mean, interval = self._value(row, column, parameter), self._bounds(row, parameter)
            checked_bounds = checked_interval(parameter, mean, *interval)
            for figure in figures:
                whole = replace(figure, mean=mean, interval=checked_bounds)
                self.found[figure.location, parameter, figure.key].append(whole)

    def _locations(self, row: Row, parameter: str | None) -> list[str]:
        is_life_table = parameter == LIFE_EXPECTANCY.name
        if is_life_table and not layout.has_locations(self.sheet):
            return self.reading.locations
        if self.location or "location" in row:
            row["location"] = self.location or from_inert(as_text(row["location"]))
        location = self.reading.places.of_row(row)
        if location == GLOBAL and is_life_table:
            return self.reading.locations
        if (
            location == GLOBAL
            and (ihme.code(row, "cause") or ihme.code(row, "covariate"))
            and "parameter" not in row
        ):
            self.reading.unused["for the whole world"] += 1  # its average is no place's figure
            return []
        return [location] if location else []

    def _parameter(self, row: Row, named: str | None) -> str | None:
        """Names the row's parameter, or gives None for a row of IHME's about something else."""
        if "parameter" in row:
            text = as_text(row["parameter"])
            if slug(text) not in ALL_INPUTS:
                raise CellError("parameter", prices.unknown_parameter(text) if text else "is blank")
            return slug(text)
        if not self.is_ihmes:
            return named
        parameter = named or ihme.parameter_of(row)
        if parameter is None and ihme.code(row, "covariate"):
            reason = (
                f"covariate {ihme.as_written(row, 'covariate')}: give the file as PARAMETER=PATH"
            )
        elif parameter is None:
            reason = "causes or measures that the model does not take"
        elif ihme.contradicts(row, parameter):
            reason = f"their cause, measure or covariate is not that of {parameter}"
        elif named is None and ihme.code(row, "cause") == ihme.SUM_OF_OTHER_DIRECT:
            reason = "cause 1160, which is a sum of others"
        elif parameter != "population" and ihme.code(row, "metric") in ("1", "number"):
            reason = "metric Number (only Rate is read)"
        else:
            return parameter
        self.reading.unused[reason] += 1
        return None

    def _keys(self, row: Row, parameter: str) -> Iterator[Key]:
        if parameter == LIFE_EXPECTANCY.name:
            yield self.numbers.read(row, "age" if "age" in row else "age_start", LIFE_EXPECTANCY)
            return
        sex = sex_of(row)
        if parameter == LBWSG.name:
            yield from (category_of(row, each) for each in ([sex] if sex in SEXES else SEXES))
        elif parameter == "neonatal_mortality" and sex in SEXES:
            self.reading.unused["neonatal_mortality of one sex, where it must be of both"] += 1
        elif (sex in ("male", "both") and PARAMETERS[parameter].ages == "by age") or (
            sex == "male" and parameter in _OF_WOMEN
        ):
            self.reading.unused["not for women"] += 1
        elif groups := age_groups(row, parameter, self.reading.needs.ages):
            yield from groups
        else:
            self.reading.unused["not one of the run's age groups"] += 1

    def _blank(self, number: int, row: Row, location: str, parameter: str, key: Key) -> Figure:
        """Makes the row's figure, still without its values."""
        year, grade, source, file = (
            from_inert(as_text(row.get(name, ""))) for name in ("year", "grade", "source", "file")
        )
        if not self.reading.ours:
            grade, file = "user", ""
        place = "" if self.reading.ours else f"row {number}"
        file = file or self.sheet.name
        return Figure(location, parameter, key, 0, None, {}, year, grade, source, file, place)

    def _value(self, row: Row, column: str, name: str) -> float:
        parameter = ALL_INPUTS[name]
        if self.is_ihmes:
            units.check_metric(row, parameter)
        factor = units.factor_in(self.sheet, row, column, parameter)
        value = self.numbers.read(row, column, parameter, factor)
        if parameter.unit == "US$" and not self.reading.ours:
            self.doubts[units.doubt_about_money(self.sheet, row, column, parameter)] = None
        return checked(value, name, column)

    def _bounds(self, row: Row, name: str) -> list[float | None]:
        if name not in PARAMETERS or not self.bounds:
            return [None, None]
        parameter = PARAMETERS[name]
        (column,) = self.holds
        headed = {bound: bound if bound in self.sheet.units else column for bound in self.bounds}
        return [
            self.numbers.optional(row, c, parameter, units.factor_in(self.sheet, row, h, parameter))
            for c, h in headed.items()
        ]

    def _draws(self, row: Row, column: str) -> dict[int, str]:
        """Finds the column of each draw that the row has."""
        if self.draw_columns and (
            column not in row or any(row[c] != "" for c in self.draw_columns)
        ):
            return {draw: name for name, draw in self.draw_columns.items()}
        if row.get("draw", "") == "" and ("draw" not in row or "parameter" in row):
            return {}
        text = as_text(row["draw"])
        draw = re.fullmatch(r"(?:draw_?)?(\d+)", slug(text))
        if draw is None or text.startswith("-"):
            raise CellError("draw", f"'{text}' is not a draw, such as 0 or draw_0")
        return {int(draw[1]): column}

    def _add_draws(self, number: int, row: Row, figure: Figure, columns: dict[int, str]) -> None:
        which = figure.location, figure.parameter, figure.key
        if (drawn := self.drawn.get((*which, figure.year))) is None:
            drawn = self.drawn[*which, figure.year] = _Drawn(figure)
            self.found[which].append(drawn)
        for draw, column in columns.items():
            try:
                value = self._value(row, column, figure.parameter)
                first = drawn.rows.setdefault(draw, number)
                if drawn.values.setdefault(draw, value) != value:
                    cause = f"row {first} has another value for draw {draw} of {figure.label}"
                    raise CellError(column, cause)
            except CellError as error:
                drawn.flaws[draw] = self.sheet.problem(number, error.column, str(error))
        if self.draw_columns and row.get("mean", "") != "" and not drawn.flaws:
            mean = mean_of(drawn.values.values())
            if abs(self._value(row, "mean", figure.parameter) - mean) > 0.01 * abs(mean):
                raise CellError("mean", f"differs from the mean of the row's draws, {mean:g}")
