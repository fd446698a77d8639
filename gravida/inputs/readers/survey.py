"""A user's survey table: a row for each province, and perhaps one for the country."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from pydantic import TypeAdapter, ValidationError

from gravida.inputs.parameters import PARAMETERS, Parameter
from gravida.inputs.published import published
from gravida.inputs.readers import layout, units
from gravida.inputs.readers.cells import CellError, Numbers, as_text, is_blank, out_of_range
from gravida.inputs.readers.headings import PROVINCE_COLUMNS
from gravida.inputs.readers.reading import Reading
from gravida.inputs.readers.row_places import LOCATION_COLUMNS
from gravida.inputs.readers.sheets import Row, Sheet
from gravida.inputs.survey import INDICATORS, NEONATAL, USUAL_NEONATAL_WEIGHT, Survey, SurveyRow
from gravida.locations.countries import country_of, did_you_mean, near_misses
from gravida.locations.names import letters
from gravida.locations.provinces import full_name, is_the_whole, split_name
from gravida.spec.fields import Name
from gravida.text import from_inert, slug

SUM_TOLERANCE = 0.05  # of the provinces' births, against 1 or the country's row
FAR_IN_BIRTHS = 1.5  # times the UN's

_BIRTHS, _WEIGHT = "births", "neonatal_weight"
_SHARE = PARAMETERS["ifa_coverage"]
_KINDS = {name: replace(_SHARE, name=name) for name in (*INDICATORS, _WEIGHT)}
_KINDS[NEONATAL] = PARAMETERS[NEONATAL]
_COUNT = replace(PARAMETERS["population"], name=_BIRTHS)
_SHARE_HEADINGS = ("births_share", "birth_share", "share_of_births")
# The headings that each column may have. A unit may follow any of them.
_HEADINGS = {
    _BIRTHS: (*_SHARE_HEADINGS, _BIRTHS, "live_births"),
    "ifa_coverage": ("ifa_coverage", "ifa"),
    "antenatal_care_coverage": ("antenatal_care_coverage", "antenatal_care", "anc_coverage", "anc"),
    "anemia": ("anemia", "anaemia"),
    "low_bmi": ("low_bmi",),
    NEONATAL: ("neonatal_mortality_rate", NEONATAL, "newborn_mortality", "nmr"),
    _WEIGHT: (_WEIGHT, "k"),
}
_CODES = ("code", "iso_3166_2", "province_code")
_NAME = TypeAdapter(Name)


@dataclass(frozen=True)
class _Column:
    name: str  # in the sheet
    unit: str  # that its heading gives
    kind: Parameter


def is_survey(sheet: Sheet, reading: Reading) -> bool:
    """Recognises a survey. A column `region` is not enough, as a table of countries has it."""
    place, found = _province_column(sheet), _columns(sheet)
    if not place or {"parameter", "mean"} & set(sheet.columns):
        return False
    is_meant = place == "province" or reading.needs.parents
    return bool(is_meant and {_BIRTHS, "anemia", "low_bmi"} & found.keys())


def _province_column(sheet: Sheet) -> str | None:
    return next((name for name in PROVINCE_COLUMNS if name in sheet.columns), None)


def _columns(sheet: Sheet) -> dict[str, list[_Column]]:
    """Finds the columns of numbers, by what they hold."""
    found = defaultdict(list)
    for column in filter(None, sheet.columns):
        written = sheet.headings[column].replace("%", " percent ").replace("/", " per ")
        words = slug(written.replace("\u2030", " per 1000 ").replace(",", ""))
        for name, headings in _HEADINGS.items():
            if heading := next((h for h in headings if f"{words}_".startswith(f"{h}_")), None):
                unit = words.removeprefix(heading).strip("_").replace("_", " ")
                is_share = heading in _SHARE_HEADINGS or unit == "percent"
                kind = _KINDS.get(name) or (replace(_SHARE, name=name) if is_share else _COUNT)
                # `ifa_price` is another column, but `anemia per 1000` must not be passed over.
                if not unit or _is_a_unit(unit, kind) or unit.startswith(("per ", "in ")):
                    found[name].append(_Column(column, unit, kind))
    return found


def _is_a_unit(text: str, kind: Parameter) -> bool:
    try:
        units.factor({"unit": text}, kind)
    except CellError:
        return False
    return True


@dataclass(frozen=True)
class _Line:
    number: int
    name: str  # empty for the whole country
    code: str
    values: dict[str, float]
    source: str
    file: str


def read_survey(sheet: Sheet, reading: Reading) -> None:
    _Table(sheet, reading).read()


class _Table:
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self.sheet, self.reading = sheet, reading
        self.place = _province_column(sheet) or ""
        self.code = next((name for name in _CODES if name in sheet.columns), "")
        self.found = _columns(sheet)
        self.rows = list(sheet.rows(reading.problems))
        numeric = [columns[0].name for columns in self.found.values()]
        self.numbers = Numbers((r[c] for _, r in self.rows for c in numeric), sheet.delimiter)
        read = {*numeric, *LOCATION_COLUMNS, self.place, self.code, "source", "file", "year"}
        layout.name_unread(sheet, read, reading)

    def read(self) -> None:
        problems, before = self.reading.problems, len(self.reading.problems)
        problems += self._flaws_of_the_header()
        by_country: defaultdict[str, list[_Line]] = defaultdict(list)
        parents = list(self.reading.needs.parents)
        country = parents[0] if len(parents) == 1 and not layout.has_locations(self.sheet) else ""
        for number, row in self.rows if len(problems) == before else ():
            if slug(row.get("location", "")) in ("total", "grand_total"):
                self.reading.unused["a sum of the others"] += 1
                continue
            with self.reading.at(self.sheet, number):
                country = self._country(row, country)
                by_country[country].append(self._line(number, row, country))
        if not self.rows:
            problems.append(f"{self.sheet.name}: the survey table has no rows")
        for country, lines in by_country.items() if len(problems) == before else ():
            self._add(country, lines)

    def _flaws_of_the_header(self) -> list[str]:
        flaws = [
            f"{self.sheet.name}: these columns are the same: "
            + ", ".join(self.sheet.headings[column.name] for column in columns)
            for columns in self.found.values()
            if len(columns) > 1
        ]
        if _BIRTHS not in self.found:
            flaws.append(f"{self.sheet.name}: a survey of provinces needs a column 'births'")
        if not layout.has_locations(self.sheet) and len(self.reading.needs.parents) != 1:
            flaws.append(f"{self.sheet.name}: a survey of provinces needs a column 'country'")
        return flaws

    def _country(self, row: Row, above: str) -> str:
        """Reads a row's country. A blank is that of the row above, as where cells are merged."""
        for column in LOCATION_COLUMNS:
            if not is_blank(text := as_text(row.get(column, ""))):
                if country := country_of(text):
                    return country.name
                near = near_misses(text)
                hint = did_you_mean(near) if near else "`gravida locations` lists them"
                raise CellError(column, f"unknown country '{text}'; {hint}")
        if not above:
            raise CellError("location", "is blank. Give the province's country")
        return above

    def _line(self, number: int, row: Row, country: str) -> _Line:
        name, code, source, file = (
            from_inert(as_text(row.get(c, ""))) for c in (self.place, self.code, "source", "file")
        )
        if (parts := split_name(name)) and parts[1] == country:
            name = parts[0]
        name = "" if is_the_whole(name) else name
        try:
            _NAME.validate_python(full_name(name, country))
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise CellError(self.place, f"with its country, {cause}") from None
        values = {}
        for what, (column,) in self.found.items():
            with self.reading.at(self.sheet, number):
                if not is_blank(row[column.name]):
                    values[what] = self._value(row, column)
        return _Line(number, name, "" if is_blank(code) else code, values, source, file)

    def _value(self, row: Row, column: _Column) -> float:
        cell, kind = row[column.name], column.kind
        if "%" in f"{cell}{getattr(cell, 'unit', '')}" and kind is _COUNT:
            kind = replace(_SHARE, name=_BIRTHS)
        try:
            factor = units.factor({"unit": column.unit}, kind)
        except CellError as error:
            raise CellError(column.name, f"its heading's {error}") from None
        value = self.numbers.read(row, column.name, kind, factor) + 0.0
        if problem := out_of_range(value, kind):
            raise CellError(column.name, problem)
        return value

    def _refuse(self, line: _Line, what: str, cause: str) -> None:
        column = self.found[what][0].name if what in self.found else what
        self.reading.problems.append(self.sheet.problem(line.number, column, cause))

    def _add(self, country: str, lines: list[_Line]) -> None:
        before = len(self.reading.problems)
        wholes = [line for line in lines if _is_the_country(line, lines, country)]
        provinces = [line for line in lines if line not in wholes]
        for line in wholes[1:]:
            cause = f"row {wholes[0].number} is for all of {country} too. Name the province"
            self._refuse(line, self.place, cause)
        self._refuse_repeats(provinces)
        for line in provinces:
            if not line.values.get(_BIRTHS):
                self._refuse(line, _BIRTHS, f"{line.name} needs its births, and more than 0")
        weights = [line for line in lines if _WEIGHT in line.values]
        for line in weights:
            if line.values[_WEIGHT] != weights[0].values[_WEIGHT]:
                self._refuse(line, _WEIGHT, f"differs from row {weights[0].number}: give it once")
        if not provinces:
            self._refuse(lines[0], self.place, f"{country} has no provinces: give each a row")
        if len(self.reading.problems) > before:
            return
        whole = wholes[0].values if wholes else {}
        self._check_births(country, provinces, whole.get(_BIRTHS))
        self._check_national(provinces, wholes)
        rows = [SurveyRow(p.name, p.code, p.values[_BIRTHS], _of(p.values)) for p in provinces]
        survey = Survey(
            country,
            tuple(sorted(rows, key=lambda row: row.name)),
            _of(whole),
            weights[0].values[_WEIGHT] if weights else USUAL_NEONATAL_WEIGHT,
            next((line.source for line in lines if line.source), "your survey"),
            (self.reading.ours and lines[0].file) or self.sheet.name,
        )
        self.reading.add_survey(survey)

    def _refuse_repeats(self, provinces: list[_Line]) -> None:
        first: dict[tuple[str, str], _Line] = {}
        for line in provinces:
            for column, text in ((self.place, line.name), (self.code, line.code)):
                earlier = first.setdefault((column, letters(text)), line) if text else line
                if earlier is not line:
                    self._refuse(
                        line, column, f"'{text}' is given twice: also in row {earlier.number}"
                    )
                    break

    def _check_births(self, country: str, provinces: list[_Line], whole: float | None) -> None:
        """Checks that the provinces' births are the whole country's, so that none is missing."""
        column = self.found[_BIRTHS][0]
        births = [line.values[_BIRTHS] for line in provinces]
        total = math.fsum(births)
        where = f"{self.sheet.name}, column '{self.sheet.headings[column.name]}'"
        are_shares, are_percents = max(births) <= 1, abs(total / 100 - 1) <= SUM_TOLERANCE
        advice = "Give every province, or a row for the rest"
        uns = published(country, "live_births")
        if not are_shares and min(births) < 1 and max(births) > 100:
            line = provinces[births.index(min(births))]
            self._refuse(line, _BIRTHS, f"{min(births):g} is a share, where other rows have counts")
        elif are_shares and abs(total - 1) > SUM_TOLERANCE:
            cause = f"the shares of {country}'s births add up to {total:.3g}, not 1"
            self.reading.problems.append(f"{where}: {cause}. {advice}")
        elif not are_shares and whole and abs(total / whole - 1) > SUM_TOLERANCE:
            cause = f"the provinces add up to {total:,.0f}, but {country}'s row has {whole:,.0f}"
            self.reading.problems.append(f"{where}: {cause}. {advice}")
        elif not are_shares and not are_percents and uns and _is_far(total / uns.mean):
            self.reading.warnings.append(
                f"{where}: the provinces add up to {total:,.0f}, where the UN has {uns.mean:,.0f} "
                f"a year for {country}. They are taken as shares of the whole country, so check "
                "that no province is missing"
            )

    def _check_national(self, provinces: list[_Line], wholes: list[_Line]) -> None:
        """Refuses a country's value far outside its provinces', as it is likely in another unit."""
        for whole in wholes:
            for name, value in _of(whole.values).items():
                given = [line.values[name] for line in provinces if name in line.values]
                if len(given) > 1 and not min(given) / 3 <= value <= max(given) * 3:
                    span = f"{min(given):g} to {max(given):g}"
                    self._refuse(whole, name, f"{value:g} is far outside its provinces' {span}")


def _is_far(ratio: float) -> bool:
    return not 1 / FAR_IN_BIRTHS <= ratio <= FAR_IN_BIRTHS


def _of(values: dict[str, float]) -> dict[str, float]:
    return {name: values[name] for name in INDICATORS if name in values}


def _is_the_country(line: _Line, lines: list[_Line], country: str) -> bool:
    """Whether a line is for the country. Panama's province of Panama is told by its births."""
    named = country_of(line.name) if line.name else None
    if named is None or named.name != country or any(not other.name for other in lines):
        return not line.name
    rest = sum(other.values.get(_BIRTHS, 0) for other in lines if other is not line)
    return math.isclose(line.values.get(_BIRTHS, rest), rest, rel_tol=SUM_TOLERANCE)
