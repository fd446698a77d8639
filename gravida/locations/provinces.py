"""The names of provinces, which end in their country's: `Bihar, India`."""

from collections import defaultdict
from collections.abc import Iterable

from gravida.locations.countries import country_of
from gravida.locations.names import letters
from gravida.text import slug

_THE_WHOLE = ("total", "grand_total", "national", "all", "overall", "country", "whole_country")


def is_the_whole(name: str) -> bool:
    """Whether a table's province stands for all of the country, as `Total` or a blank does."""
    return name in ("", "NA", "-") or slug(name) in _THE_WHOLE


def full_name(province: str, country: str) -> str:
    return f"{province}, {country}"


def split_name(name: str) -> tuple[str, str] | None:
    """Parts a name into a province and the usual name of its country, if it has that form.

    >>> split_name("Niger, NGA"), split_name("Korea, Republic of")
    (('Niger', 'Nigeria'), None)
    """
    commas = [i for i, letter in enumerate(name) if letter == "," and name[:i].strip()]
    for i in commas if commas and not country_of(name) else ():
        if country := country_of(name[i + 1 :].strip()):
            return name[:i].strip(), country.name
    return None


class ProvinceNames:
    """Finds provinces by name, with or without any spelling of their country, or by code."""

    def __init__(self, provinces: Iterable[tuple[str, str, str]] = ()) -> None:
        """Each of `provinces` is a name, its country, and its ISO 3166-2 code or nothing."""
        self.countries: dict[str, str] = {}  # by full name
        self._by_name: defaultdict[str, list[str]] = defaultdict(list)
        self._by_code: dict[str, str] = {}
        for name, country, code in provinces:
            self.countries[full_name(name, country)] = country
            self._by_name[letters(name)].append(full_name(name, country))
            self._by_code |= {letters(code): full_name(name, country)} if code else {}

    def exactly(self, typed: str) -> str | None:
        """Gives the full name of the province that has this code, or this name and country."""
        if parts := split_name(typed):
            return next((n for n in self.called(parts[0]) if self.countries[n] == parts[1]), None)
        # `INAN` may be a place of the user's, and `NG-A` is no country.
        return None if typed.isalnum() else self._by_code.get(letters(typed))

    def called(self, name: str) -> list[str]:
        """Gives the full names of all the provinces that have this name."""
        return self._by_name.get(letters(name), [])
