"""GBD's 204 countries and territories, by any name, ISO3 code or GBD id."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache, lru_cache
from importlib.resources import files

from gravida.errors import InputError, listing
from gravida.locations.names import location_key
from gravida.text import slug

_SMALL_WORDS = {"the": "", "and": "", "of": "", "st": "saint"}
_INVERTED = re.compile(r"(.+?)\s*[,(]\s*(.+?)\)?")  # Korea, Republic of
_NEAR = 0.75  # how alike a name has to be to be suggested


@dataclass(frozen=True)
class Country:
    name: str
    iso3: str
    gbd_id: int
    region: str
    super_region: str
    income_group: str
    other_names: tuple[str, ...]

    @property
    def spellings(self) -> tuple[str, ...]:
        return self.name, self.iso3, str(self.gbd_id), *self.other_names


@cache
def countries() -> tuple[Country, ...]:
    text = files("gravida.locations").joinpath("countries.csv").read_text("utf-8")
    return tuple(
        Country(
            name=row["name"],
            iso3=row["iso3"],
            gbd_id=int(row["gbd_id"]),
            region=row["gbd_region"],
            super_region=row["gbd_super_region"],
            income_group=row["income_group"],
            other_names=tuple(filter(None, row["alternative_names"].split("|"))),
        )
        for row in csv.DictReader(text.splitlines())
    )


@lru_cache(maxsize=8192)
def _letters(name: str) -> str:
    """Equal for `St. Kitts & Nevis` and `Saint Kitts and Nevis`."""
    # Of `Netherlands (Kingdom of the)`, the key is only `the`.
    for words in (location_key(name), slug(name)):
        if letters := "".join(_SMALL_WORDS.get(word, word) for word in words.split("_")):
            return letters
    return slug(name)


@cache
def _by_letters() -> dict[str, Country]:
    return {_letters(name): country for country in countries() for name in country.spellings}


@lru_cache(maxsize=8192)
def country_of(name: str) -> Country | None:
    found = _by_letters().get(_letters(name))
    if found is None and (parts := _INVERTED.fullmatch(name.strip())):
        return _by_letters().get(_letters(f"{parts[2]} {parts[1]}"))
    return found


def same_place(typed: str, places: Iterable[str]) -> str | None:
    """The one of `places` that is spelt so; or else the one that is the same country."""
    names, country = list(places), country_of(typed)
    spelt = (name for name in names if location_key(name) == location_key(typed))
    meant = (name for name in names if country and country_of(name) == country)
    return next(spelt, None) or next(meant, None)


def find_location(typed: str, locations: Sequence[str]) -> str:
    """A run's own name for a location, from any of its spellings."""
    if found := same_place(typed, locations):
        return found
    near = [] if country_of(typed) else near_misses(typed, locations)
    hint = did_you_mean(near) if near else f"it has {listing(locations, 12)}"
    raise InputError(f"the run has no location '{typed}'; {hint}")


def likeness(typed: str, place: str) -> float:
    """From 0 to 1: how near the text is to any name of the place."""
    country = country_of(place)
    names = [place, country.name, *country.other_names] if country else [place]
    best = 0.0
    for name in names:
        matcher = SequenceMatcher(None, _letters(typed), _letters(name))
        if matcher.real_quick_ratio() >= _NEAR and matcher.quick_ratio() >= _NEAR:
            best = max(best, matcher.ratio())
    return best


def near_misses(typed: str, places: Iterable[str] | None = None) -> list[str]:
    """What may have been meant, among `places` or all countries: `Korea` gives both."""
    names = [country.name for country in countries()] if places is None else list(places)
    if with_the_word := [name for name in names if f"_{slug(typed)}_" in f"_{slug(name)}_"]:
        return with_the_word[:4]
    scores = {name: likeness(typed, name) for name in names}
    least = max(_NEAR, max(scores.values(), default=0) - 0.05)
    return sorted((n for n in names if scores[n] >= least), key=lambda n: -scores[n])[:4]


def did_you_mean(names: Iterable[str]) -> str:
    return "did you mean " + " or ".join(f"'{name}'" for name in names) + "?"
