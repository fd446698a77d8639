"""Columns that say what a number is in. An exact conversion is made, and any other is refused."""

import re
from fractions import Fraction
from functools import lru_cache

from gravida.inputs.parameters import Parameter
from gravida.inputs.readers.cells import CellError, as_text, is_blank
from gravida.inputs.readers.sheets import Row
from gravida.text import slug

ONE = Fraction(1)
UNIT_COLUMNS = (
    *("unit", "units", "uom", "unit_of_measure", "unit_of_measurement", "unit_measure"),
    *("currency", "price_year", "per", "denominator"),
    *("scale", "multiplier", "unit_multiplier", "unit_mult"),
)

_SIZES = {
    "": 1,
    "units?|ones|1": 1,
    "hundreds?|100": 100,
    "thousands?|1?000s?|1?k": 1000,
    "10000": 10_000,
    "hundred_thousand|100000|100k|lakhs?": 100_000,
    "millions?|1000000": 1_000_000,
}
_SIZE = f"(?P<size>{'|'.join(_SIZES)})"
_A_YEAR = "(_(per_|a_)?(year|annum))?"
_WOMEN = "wom[ae]n|females?"
_PERCENT = "percent|per_cent|percentage|pct"

# By our unit, as patterns of words. Other names for it, and units that are a multiple of it:
_MULTIPLES = {
    "women": {f"(number|count)(_of_({_WOMEN}|persons|people))?": ONE},
    "per woman-year": {"rate": ONE},
    "per live birth": {"proportion|fraction|ratio": ONE, _PERCENT: Fraction(1, 100)},
    "proportion": {
        "proportion|fraction|share|probability|0_(to_)?1": ONE,
        f"({_PERCENT})(_of_((pregnant_)?women|pregnancies|births))?": Fraction(1, 100),
    },
    "g/L": {"g(rams?)?_per_(l|lit(re|er))": ONE, "g(rams?)?_per_(dl|decilit(re|er))": 10 * ONE},
    "g": {"g|gram(me)?s?": ONE, "kg|kilogram(me)?s?": 1000 * ONE},
    "weeks": {"weeks?|wks?": ONE, "days?": Fraction(1, 7)},
    "years": {"years?|yrs?": ONE},
    "relative risk": {"rr|risk_ratio|ratio": ONE},
    "ratio": {"rr|risk_ratio|relative_risk": ONE},
    "US$": {"(us_)?cents?": Fraction(1, 100), "2023": ONE},
}
# What may follow "per 1,000":
_DENOMINATORS = {
    "per woman-year": f"({_WOMEN}|(wom[ae]n|person)_years?|py){_A_YEAR}|year",
    "per live birth": "live_?births?",
    "proportion": f"(pregnant_)?({_WOMEN})",
}
# What may come before it, by how the parameter's name starts:
_NUMERATORS = {
    "fertility": "(live_)?births",
    "stillbirth": "stillbirths",
    "neonatal_mortality": "((neonatal|newborn)_)?deaths",
    "death_rate": "(maternal_)?deaths",
    "incidence": "(new_)?cases",
    "yld_rate": "ylds",
}
# What may go with "thousands":
_DOLLARS = "(constant_)?(2023_)?(usd|(us_)?dollars?)(_2023)?(_(per|a)_(course|daly(_averted)?))?"
_COUNTED = {"women": f"{_WOMEN}|persons|people", "US$": _DOLLARS}

_ANY_ADVICE = "Convert it, and change or empty this cell"
_ADVICE = {  # by parameter or unit
    "per woman-year": "Give it for all women of the age group, pregnant or not, in a year",
    "stillbirth_ratio": "For s in each 1,000 of all births, live or still, write s / (1000 - s)",
    "US$": "Give it in US dollars of 2023",
}
_METRICS = {"1": "number", "2": "percent", "3": "rate"}


def factor(row: Row, parameter: Parameter) -> Fraction:
    """What the row's numbers are multiplied by, to be in the parameter's unit."""
    factors = {}
    for column in UNIT_COLUMNS:
        if column in row and not is_blank(row[column]):
            factors[column] = _column_factor(column, as_text(row[column]), parameter)
    scaling = [column for column, each in factors.items() if each != 1]
    if len(scaling) > 1:
        raise CellError(scaling[1], f"it and '{scaling[0]}' both scale the number: keep one")
    return factors[scaling[0]] if scaling else ONE


def check_metric(row: Row, parameter: Parameter) -> None:
    """In IHME's own files, `rate` and `percent` are for each one, and `number` is a count."""
    column = "metric" if is_blank(row.get("metric_id", "")) else "metric_id"
    text = slug(as_text(row.get(column, "")))
    metric = _METRICS.get(text, text)
    fitting = {"women": ("number", "count"), "proportion": ("rate", "percent", "proportion")}
    if not is_blank(metric) and metric not in fitting.get(parameter.unit, ("rate", "mean")):
        raise CellError(column, f"it is a {metric}, but {parameter.name} is {_in(parameter)}")


def _in(parameter: Parameter) -> str:
    unit = parameter.unit
    if unit in ("proportion", "ratio", "relative risk"):
        return f"a {unit}"
    return unit if unit.startswith("per ") else f"in {unit}"


@lru_cache(maxsize=1024)
def _column_factor(column: str, text: str, parameter: Parameter) -> Fraction:
    words = _words(text)
    if column == "unit_mult":  # a power of ten
        words = {"0": "1", "3": "1000", "6": "1000000"}.get(words, words)
    if column == "per" or (column == "denominator" and not words.isdigit()):
        words = f"per_{words.removeprefix('per_')}"
    # A number under `denominator` may be the size of a survey.
    found = None if column == "denominator" and words.isdigit() else _factor(words, parameter)
    if found is None:
        advice = _ADVICE.get(parameter.name) or _ADVICE.get(parameter.unit, _ANY_ADVICE)
        raise CellError(
            column,
            f"'{text[:60]}' cannot be converted exactly: {parameter.name} is {_in(parameter)}. "
            f"{advice}",
        )
    return found


def _words(text: str) -> str:
    """`Deaths/100,000 women` is `deaths_per_100000_women`."""
    text = re.sub(r"(?<=\d)[,. '](?=\d{3})", "", text)
    for sign, word in {"/": "per", "%": "percent", "\u2030": "per 1000", "$": "dollars"}.items():
        text = text.replace(sign, f" {word} ")
    words = re.sub(r"(^|_)(for|in)_(each|every)_", r"\1per_", slug(text))
    return words.removeprefix("in_")


def _factor(words: str, parameter: Parameter) -> Fraction | None:
    unit = parameter.unit
    if words in (_words(unit), "1", "unit", "units"):
        return ONE
    for pattern, multiple in _MULTIPLES.get(unit, {}).items():
        if re.fullmatch(pattern, words):
            return multiple
    if unit in _COUNTED:
        things = _COUNTED[unit]
        for pattern in (f"{_SIZE}(_?(of_)?({things}))?", f"({things})_(in_)?{_SIZE}"):
            if match := re.fullmatch(pattern, words):
                return Fraction(_size(match["size"]))
    if unit in _DENOMINATORS:
        counted = [each for start, each in _NUMERATORS.items() if parameter.name.startswith(start)]
        before = f"(({'|'.join(['rate', *counted])})_)?"
        after = (
            "(live_?)?births?" if parameter.name == "neonatal_mortality" else _DENOMINATORS[unit]
        )
        pattern = f"{before}per_{_SIZE}(_?({after}))?"
        if match := re.fullmatch(pattern, words):
            return Fraction(1, _size(match["size"]))
    return None


def _size(words: str) -> int:
    return next(size for pattern, size in _SIZES.items() if re.fullmatch(pattern, words))
