"""Locations, by the names and GBD ids that people use for them."""

import re

from gravida.text import slug

GLOBAL = "Global"
BUILT_IN = {"Ethiopia": 179, "Nigeria": 214, "Pakistan": 165}  # with their GBD ids

_NAMES = {slug(name): name for name in [*BUILT_IN, GLOBAL]}
_NAMES |= {str(gbd_id): name for name, gbd_id in BUILT_IN.items()} | {"1": GLOBAL}
# Two countries share each of the excepted short names.
_FORMAL = re.compile(
    r"^(?:\w+_)?(?:republic|kingdom)_of_(?!the_congo$|congo$|korea$|china$)(the_)?"
)


def location_key(name: str) -> str:
    """Equal for all spellings of one place: `Federal Republic of Nigeria`, `NIGERIA`, `214`."""
    short = _FORMAL.sub("", slug(name))
    return slug(_NAMES[short]) if short in _NAMES else short or name


def canonical_location(name: str) -> str:
    return _NAMES.get(location_key(name), name.strip())
