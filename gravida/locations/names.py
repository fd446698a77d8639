"""When two spellings are one name."""

import re
from functools import lru_cache

from gravida.text import slug

GLOBAL = "Global"
# The first three countries, with their GBD ids. Their figures are IHME's own, and no place of a
# user's can take their names.
BUILT_IN = {"Ethiopia": 179, "Nigeria": 214, "Pakistan": 165}

_NAMES = {slug(name): name for name in [*BUILT_IN, GLOBAL]}
_NAMES |= {str(gbd_id): name for name, gbd_id in BUILT_IN.items()} | {"1": GLOBAL}
# Two countries share each of the excepted short names.
_FORMAL = re.compile(
    r"^(?:\w+_)?(?:republic|kingdom)_of_(?!the_congo$|congo$|korea$|china$)(the_)?"
)


@lru_cache(maxsize=8192)
def location_key(name: str) -> str:
    """Equal for `Kenya`, `KENYA` and `Republic of Kenya`, but not for `KEN`.

    A place of the user's own may be called `KEN`: see `countries.country_of` for the rest.
    """
    short = _FORMAL.sub("", slug(name))
    return slug(_NAMES[short]) if short in _NAMES else short or name


def canonical_location(name: str) -> str:
    return _NAMES.get(location_key(name), name.strip())
