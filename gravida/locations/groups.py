"""Sets of countries: by the World Bank's income groups, and by GBD's regions."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache

from gravida.errors import InputError
from gravida.locations.countries import Country, countries, country_of, did_you_mean
from gravida.text import slug

LMIC = "lmic"
_LMIC_INCOMES = ("low income", "lower middle income", "upper middle income")
# Without a World Bank class in countries.csv, so in no income group; by their last class.
UNCLASSIFIED = {"Ethiopia": "low income", "Venezuela": "upper middle income"}


@cache
def groups() -> dict[str, list[Country]]:
    members: defaultdict[str, list[Country]] = defaultdict(list)
    for country in countries():
        # `high income` is the World Bank's, so GBD's super-region needs another name.
        is_rich = country.super_region == "High-income"
        super_region = "GBD high income" if is_rich else country.super_region
        names = ["all", country.income_group, super_region, country.region]
        names += [LMIC] if country.income_group in _LMIC_INCOMES else []
        for name in dict.fromkeys(names):
            members[name].append(country)
    del members["not classified"]
    return dict(members)


def known_group(typed: str) -> str | None:
    wanted = slug(typed.replace("&", " and "))
    return next((name for name in groups() if wanted in (slug(name), f"{slug(name)}s")), None)


def group_name(typed: str) -> str:
    if name := known_group(typed):
        return name
    names = {slug(name): name for name in groups()}
    near = [name for key, name in names.items() if f"_{slug(typed)}_" in f"_{key}_"]
    near = near or [names[key] for key in get_close_matches(slug(typed), names, 2, 0.7)]
    if country_of(typed):
        hint = "it is a country: give it as a location"
    elif near:
        hint = did_you_mean(near)
    else:
        hint = "give all, lmic, an income group or a GBD region; `gravida locations` lists them"
    raise InputError(f"unknown group '{typed}'; {hint}")


def members(names: Iterable[str]) -> list[Country]:
    """Of any of these groups, by name."""
    chosen = {country for name in names for country in groups()[group_name(name)]}
    return [country for country in countries() if country in chosen]


def left_out(names: Iterable[str], locations: Iterable[str]) -> str | None:
    """Says which countries a reader would expect of these groups, and will not find."""
    chosen, present = set(map(group_name, names)), set(map(country_of, locations))
    absent = [
        name
        for name, last_class in UNCLASSIFIED.items()
        if chosen & {LMIC, last_class} and country_of(name) not in present
    ]
    if not absent:
        return None
    return (
        f"The income groups leave out {' and '.join(absent)}, for which the World Bank's list has "
        f"no class. To add a country: --location {absent[0]}"
    )
