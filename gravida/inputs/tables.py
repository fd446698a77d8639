"""Figures written in our own form: with a run, and as a template to fill in."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from engine.draw import Options
from engine.strata import AGE_GROUP_YEARS
from gravida.inputs.consistency import ages_needed
from gravida.inputs.figures import Category, Figure, Key, LocationInputs
from gravida.inputs.parameters import LBWSG, LIFE_EXPECTANCY, PARAMETERS
from gravida.locations.names import GLOBAL
from gravida.text import inert

SUPPLIED_DRAWS = "supplied_draws.csv"

_AGES, _ORIGIN = ("age_start", "age_end"), ("grade", "source", "file")
_COLUMNS = {
    "figures.csv": ("location", "parameter", *_AGES, "mean", "lower", "upper", "year", *_ORIGIN),
    "lbwsg.csv": ("location", *Category._fields, "prevalence", *_ORIGIN),
    "life_expectancy.csv": ("location", "age", "life_expectancy", *_ORIGIN),
    SUPPLIED_DRAWS: (
        *("location", "parameter", *_AGES, "age", *Category._fields),
        *("draw", "mean", "year", *_ORIGIN),
    ),
}
TABLE_NAMES = tuple(_COLUMNS)


def key_columns(parameter: str, key: Key) -> dict[str, Any]:
    if key is None:
        return {}
    if isinstance(key, Category):
        return key._asdict()
    if parameter == LIFE_EXPECTANCY.name:
        return {"age": key}
    return {"age_start": key, "age_end": key + AGE_GROUP_YEARS}


def _row(figure: Figure) -> dict[str, Any]:
    lower, upper = figure.interval or ("", "")
    return {
        **vars(figure),
        **key_columns(figure.parameter, figure.key),
        **dict.fromkeys(("prevalence", "life_expectancy"), figure.mean),
        "lower": lower,
        "upper": upper,
    }


def as_csv(columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    names = list(columns)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    for row in rows:
        cells = (row.get(name, "") for name in names)
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().encode()


def native_tables(locations: Iterable[LocationInputs]) -> dict[str, bytes]:
    """By file name. Reading them back gives exactly these figures."""
    distinct = {(f.location, f.parameter, f.key): f for each in locations for f in each.all()}
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in _COLUMNS}
    for figure in distinct.values():
        row = _row(figure)
        if figure.draws:
            rows[SUPPLIED_DRAWS] += [row | {"draw": d, "mean": v} for d, v in figure.draws.items()]
        elif figure.parameter in (LBWSG.name, LIFE_EXPECTANCY.name):
            rows[f"{figure.parameter}.csv"].append(row)
        else:
            rows["figures.csv"].append(row)
    return {name: as_csv(_COLUMNS[name], each) for name, each in rows.items() if each}


TEMPLATE_COLUMNS = (
    *("location", "parameter", *_AGES, "mean", "lower", "upper"),
    *("year", "source", "unit", "meaning"),
)


def template_rows(locations: Iterable[LocationInputs], options: Options) -> list[dict[str, Any]]:
    """A row for each figure that the options need, filled in where the location has it."""
    rows: dict[tuple[str, str, Key], dict[str, Any]] = {}
    for inputs in locations:
        for name, parameter in PARAMETERS.items():
            given = inputs.figures.get(name, {})
            if not parameter.used_by(options) or (parameter.optional and not given):
                continue
            keys: list[Key] = [None] if parameter.ages == "all ages" else [*ages_needed(options)]
            for key in keys:
                row = {"location": inputs.name, "parameter": name, **key_columns(name, key)}
                row |= _row(given[key]) if key in given else {}
                row |= {"unit": parameter.unit, "meaning": parameter.meaning}
                rows[row["location"], name, key] = row
    return sorted(rows.values(), key=lambda row: row["location"] == GLOBAL)
