"""What a table's headings stand for: the standard name of each, and any unit that it gives."""

import re
from functools import lru_cache

from gravida.inputs.parameters import ALL_INPUTS
from gravida.inputs.readers.prices import other_currency, whole_price
from gravida.text import slug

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
# These stand in only where the table has no column of the standard name.
STAND_INS = {
    **dict.fromkeys(("iso3", "iso3_code", "iso_code", "iso", "country_code"), "location_code"),
    **{f"{name}_value": name for name in ("mean", "lower", "upper")},
    **dict.fromkeys(("covariate_name_short", "covariate_name"), "covariate"),
    "country_name": "location",
    "population_group_name": "population_group",
}
_MONEY = [name for name, parameter in ALL_INPUTS.items() if parameter.unit == "US$"]
VALUES = ("mean", "lower", "upper", "prevalence", *ALL_INPUTS)
# In a survey table, the first of these that it has names its provinces.
PROVINCE_COLUMNS = ("district", "county", "province", "state", "region")
TELLING = {
    *_SYNONYMS.values(),
    *(
        "location_id",
        "location_code",
        "parameter",
        "age_start",
        "lower",
        "upper",
        "measure_id",
        "cause_id",
    ),
    *("draw_0", "ga_start", "category", "prevalence", "life_expectancy"),
    *_MONEY,
    *(*PROVINCE_COLUMNS, "births", "live_births", "births_share"),
}
_UNIT_IN_HEADING = re.compile(r"(.+?)\s*(?:[(\[](.+)[)\]]|[ ,_]+((?:in |[A-Z]{3}$|US\$).*)|(\W))")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    name = re.sub(r"^draw_?0*(\d+)$", r"draw_\1", slug(heading))
    return _SYNONYMS.get(name, name)


def standard_names(headings: list[str]) -> list[str]:
    columns = [column_name(heading) for heading in headings]
    for i, column in enumerate(columns):
        if column in STAND_INS and STAND_INS[column] not in columns:
            columns[i] = STAND_INS[column]
    for i, heading in enumerate(headings):
        if (name := name_and_unit(heading)[0]) and name not in columns:
            columns[i] = name
    return columns


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str]:
    """Parts a heading of values, such as `mean (KES)` or `cost_ifa $`. Both are empty if none."""
    parts = _UNIT_IN_HEADING.fullmatch(heading)
    if parts is None:
        return "", ""
    name, unit = column_name(parts[1]), parts[2] or parts[3] or parts[4]
    is_a_sign = unit in ("%", "$", "\u2030") or (len(unit) == 1 and other_currency(unit))
    if is_a_sign and (name in VALUES or name.startswith("draw_")):
        return name, unit
    is_a_unit = len(unit) > 1 and not re.search(r"\d ?%|\b[CU]I\b", unit)  # not `(95% CI)`
    return (name, unit) if is_a_unit and name in ("mean", "lower", "upper", *_MONEY) else ("", "")


def is_header(columns: list[str]) -> bool:
    return len({c for c in columns if c in TELLING or whole_price(c)}) >= 2
