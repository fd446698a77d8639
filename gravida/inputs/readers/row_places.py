"""Which of a run's places a row is about, by its name, its code and its GBD id."""

from collections import Counter
from collections.abc import Collection

from gravida.inputs.readers.cells import CellError, as_text, is_blank
from gravida.inputs.readers.headings import PROVINCE_COLUMNS
from gravida.inputs.readers.sheets import Row
from gravida.locations.countries import (
    Country,
    country_of,
    did_you_mean,
    likeness,
    namesake,
    near_misses,
    other_meaning,
)
from gravida.locations.groups import known_group
from gravida.locations.names import GLOBAL, location_key
from gravida.locations.provinces import ProvinceNames, full_name, is_the_whole
from gravida.text import listing

LOCATION_COLUMNS = ("location", "location_id", "location_code")
_A_SLIP = 0.9  # close enough for a slip of the hand, but not for Niger and Nigeria
_MAYBE_A_SLIP = 0.8


class RowPlaces:
    def __init__(
        self, places: Collection[str], own: Collection[str], provinces: ProvinceNames
    ) -> None:
        self._own, self._provinces = own, provinces
        self._parents = set(provinces.countries.values())
        self.columns = (
            PROVINCE_COLUMNS if provinces.countries else ("province",)
        )  # that name provinces
        self._doubts: list[str] = []  # names that were taken as a country's, and may not be
        self._by_spelling = {location_key(name): name for name in [GLOBAL, *places]}
        self._by_country: dict[Country, str] = {}
        for name in places:
            if country := namesake(name):
                self._by_country.setdefault(country, name)
        self._found: dict[tuple[str, str], tuple[str | None, str]] = {}

        self.met: set[str] = set()
        self.spelt: set[str] = set()  # those met under the very spelling that the run has
        self.others: Counter[str] = Counter()  # rows, by the place
        # Places met under their country's id, and those met under its name but another id.
        self.by_id: set[str] = set()
        self.namesakes: dict[str, str] = {}
        self.slips: dict[str, str] = {}  # the place that a name may have been meant for
        self.strangers: list[str] = []  # other typed names that are no known place's

    def of_row(self, row: Row, is_typed: bool = True) -> str | None:
        """Names that were typed, and not downloaded, may be misspelt."""
        name, gbd_id, code = (as_text(row.get(column, "")) for column in LOCATION_COLUMNS)
        gbd_id = "" if is_blank(gbd_id) else gbd_id
        if province := self._province_in(row, name or code):
            return self.named(province, "", is_typed)
        if is_blank(name) and location_key(name) not in self._by_spelling:
            if not gbd_id and is_blank(code):
                column = next((c for c in LOCATION_COLUMNS if c in row), "location")
                hint = ". For Namibia, write its name or NAM" if "NA" in (name, code) else ""
                raise CellError(column, f"is blank{hint}")
            if not gbd_id and code.isdigit():  # the UN's numbers are not GBD's
                raise CellError("location_code", f"'{code}' is not an ISO3 code, such as KEN")
            # Beside a name, a code may be that of the country which the place is in.
            name = "" if gbd_id else code
        elif not gbd_id and code.isalpha() and self._disagree(name, code):
            gbd_id = code  # and is held against the name as an id is
        return self.named(name, gbd_id, is_typed)

    def _disagree(self, name: str, code: str) -> bool:
        """Tells whether a row would be used, or missed, under a name that its code gainsays."""
        named, coded = country_of(name), country_of(code)
        matters = self._place(name) or location_key(name) == "congo"
        return bool(named and coded and named != coded and matters)

    def _province_in(self, row: Row, country: str) -> str | None:
        """Finds the province of a row that names it in one column, and its country in another."""
        column = next((each for each in self.columns if not is_blank(row.get(each, ""))), None)
        if column is None:
            return None
        name, parent = as_text(row[column]), country_of(country)
        if parent is None:
            return name if is_blank(country) else None
        if is_the_whole(name) or (country_of(name) == parent and not self._provinces.called(name)):
            return None
        # Another heading, such as `region`, may be for a group of countries.
        if column != "province" and not (
            parent.name in self._parents and self._provinces.called(name)
        ):
            return None
        is_own = self._by_spelling.get(location_key(name)) in self._own and not country_of(name)
        return name if is_own and not self._provinces.called(name) else full_name(name, parent.name)

    def _province(self, text: str) -> str | None:
        """Finds a province by its code or name. A country's name stays the country's."""
        if found := self._provinces.exactly(text):
            return found
        called = self._provinces.called(text)
        if called and country_of(text):
            doubt = f"'{text}' is taken as the country. For the province, write '{called[0]}'"
            self._doubts += [doubt] * (doubt not in self._doubts)
            return None
        if len(called) > 1:
            raise CellError("location", f"'{text}' could be {' or '.join(map(repr, called))}")
        return called[0] if called else None

    def named(self, name: str, gbd_id: str = "", is_typed: bool = False) -> str | None:
        """Finds the run's place of this name. One outside the run gives None, and is counted."""
        if (name, gbd_id) not in self._found:
            self._found[name, gbd_id] = None, name or gbd_id  # so that an error is raised once
            self._found[name, gbd_id] = self._find(name, gbd_id)
            is_known = gbd_id or self._place(name) or country_of(name) or known_group(name)
            is_known = is_known or self._province(name)
            if is_typed and not is_known:
                self._point_out_slip(name)
            elif is_typed and not gbd_id:
                self._point_out_other_meaning(name)
        place, label = self._found[name, gbd_id]
        if place is None:
            self.others[label] += 1
        return place

    def _place(self, text: str) -> str | None:
        if spelt := self._by_spelling.get(location_key(text)):
            return spelt
        if province := self._province(text):
            return self._by_spelling.get(location_key(province))
        country = country_of(text)
        return self._by_country.get(country) if country else None

    def _find(self, name: str, gbd_id: str) -> tuple[str | None, str]:
        by_name, by_id = (self._place(text) if text else None for text in (name, gbd_id))
        named, numbered = country_of(name), country_of(gbd_id)
        if by_name and by_name in self._own and location_key(by_name) == location_key(name):
            named = namesake(name)
        place = by_name or by_id
        if by_id and numbered is None and by_id != GLOBAL:
            place = by_id  # a place of the user's own, which the run calls by this id
        elif named and gbd_id and named != numbered:
            if by_name and by_name in self._own:
                self.namesakes[by_name] = gbd_id
            elif place and numbered:
                self.met.add(place)
                raise CellError(
                    "location",
                    f"'{name}' is given with {gbd_id}, which stands for {numbered.name}. Correct "
                    "one of them, in every such row",
                )
            else:
                return None, f"{name} with id {gbd_id}, where the country's is {named.gbd_id}"
        elif place and numbered:
            self.by_id.add(place)

        if place is None:
            return None, name or (numbered.name if numbered else gbd_id)
        self.met.add(place)
        if location_key(place) in (location_key(name), location_key(gbd_id)):
            self.spelt.add(place)
        return place, ""

    def remarks(self) -> list[str]:
        """Warns where rows may have gone to another place than their author meant."""
        said = [
            f"the rows for '{name}' are not used; {self._hint(name, place)}"
            for name, place in self.slips.items()
        ]
        said += self._doubts
        if self.strangers:
            names = listing([repr(name) for name in self.strangers])
            said.append(f"rows are not used for {names}: no country, and no place of the run")
        return said + [
            f"the rows for {place} are used, though their id, {gbd_id}, is not that of the "
            "country of this name"
            for place, gbd_id in self.namesakes.items()
        ]

    def _point_out_slip(self, name: str) -> None:
        scores = {place: likeness(name, place) for place in self._by_spelling.values()}
        for province in scores.keys() & self._provinces.countries.keys():
            # Their country's name would make any two of its provinces look alike.
            ours, theirs = (text.rpartition(",")[0] or text for text in (name, province))
            scores[province] = 0 if namesake(theirs) else likeness(ours, theirs)
        place = max(scores, key=scores.__getitem__)
        if scores[place] >= _A_SLIP and (place == GLOBAL or namesake(place)):
            self.met.add(place)
            raise CellError("location", f"'{name}' is unknown; {self._hint(name, place)}")
        if scores[place] >= _MAYBE_A_SLIP:
            self.slips[name] = place
        else:
            self.strangers.append(name)

    def _hint(self, name: str, place: str) -> str:
        """Suggests the run's nearest place, and any country outside the run that is as likely."""
        others = near_misses(name) if namesake(place) else []
        return did_you_mean(others if place in others else [*others, place])

    def _point_out_other_meaning(self, name: str) -> None:
        place = self._place(name)
        if place and location_key(place) != location_key(name) and (said := other_meaning(name)):
            self._doubts.append(said)
