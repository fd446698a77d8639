"""Telling a price that Gravida can take from one in another currency, or for something else."""

import re
import unicodedata

from gravida.errors import suggestion
from gravida.inputs.parameters import PARAMETERS, Parameter
from gravida.text import slug

COURSE_PRICES = ("cost_ifa", "cost_mms_extra", "cost_bep_extra")

DOLLARS = re.compile(r"\bUSD|\bU\.?S\.? ?(\$|dollar)|(?<![A-Z])\$", re.I)
A_COURSE = re.compile(r"course|(per |/)(pregnan|wom[ae]n)", re.I)
_CURRENCIES = re.compile(
    r"\b(AFN|AOA|AUD|BDT|BIF|BRL|CAD|CDF|CHF|CNY|EGP|ETB|EUR|F?CFA|GBP|GHS|GMD|GNF|HTG|IDR|INR"
    r"|JPY|KES|KHR|LCU|LKR|MGA|MMK|MWK|MXN|MZN|NGN|NPR|PHP|PKR|PPP|RWF|SSP|TZS|UGX"
    r"|VND|XAF|XOF|YER|ZAR|ZMW|Rs|Rp|Tk)(?![A-Za-z])|\b(?!US)[A-Z]{1,3}\$|/=|/-$"
    r"|(?i:\b([ktu]shs?|shillings?|nairas?|birr|rupees?|rupiah|taka|francs?|euros?|pesos?|kwacha"
    r"|cedis?|rand|yuan|metica(l|is)|(local|national) currency|int(ernational|l)?\.? ?(\$|dollar)"
    r"|of locale)(?![a-z]))"
)
_PACKS = re.compile(
    r"(\b(per|each|a|par|por) |/ ?)(\d[\d,]*[- ]?)?(tab(let)?|pill|capsule|comprim\w+|dose|sachet"
    r"|bottle|pack(et)?|blister|box|carton|day|month)s?\b"
    r"|^(tablet|bottle|sachet|pack)s?(?= of |$)",
    re.I,
)
_BENEATH = {"mms": "IFA", "bep": "MMS"}
_WHOLE = re.compile(r"(cost|price|prix|precio)s?|full|whole|total|unit|of|per|course|usd")


def other_currency(text: str) -> str | None:
    """Finds the sign, code or name of a currency that is not the US dollar."""
    if named := _CURRENCIES.search(text):
        return named[0]
    return next((c for c in text if unicodedata.category(c) == "Sc" and c not in "$\xa2"), None)


def part_of_a_course(text: str) -> str | None:
    """Finds words such as `per tablet` and `a bottle`."""
    found = _PACKS.search(text)
    return found[0] if found else None


def advice(unit: str, parameter: Parameter) -> str:
    """Says what to do with an amount of money whose unit cannot be converted."""
    if other_currency(unit):
        return "This is another currency: give it in US dollars of 2023"
    if "%" in unit:
        return "This is a percentage: give the amount, in US dollars of 2023"
    if parameter.name not in COURSE_PRICES:
        return f"Give it in US dollars of 2023 ({parameter.meaning})"
    what = parameter.meaning.replace("A course", "one pregnancy's course", 1)
    how = ". A course lasts 180 days" if part_of_a_course(unit) else ""
    return f"Give it in US dollars of 2023, for {what}{how}"


def whole_price(name: str) -> str | None:
    """Finds the product whose whole price a name such as `cost_mms` or `BEP price` gives."""
    words = slug(name).split("_")
    rest = [word for word in words if not _WHOLE.fullmatch(word)]
    return rest[0] if len(rest) == 1 < len(words) and rest[0] in _BENEATH else None


def unknown_parameter(name: str) -> str:
    """Says what is wrong with the name. A whole price must not just be given another."""
    product = whole_price(name) or (slug(name) if slug(name) in _BENEATH else None)
    if product is None:
        nearest = suggestion(slug(name), PARAMETERS)
        if extra := re.search(r"'cost_(mms|bep)_extra'\?", nearest):
            nearest += f" That is only what it costs over {_BENEATH[extra[1]]}"
        return f"unknown parameter '{name}'; {nearest}"
    beneath = _BENEATH[product]
    return (
        f"'{name}' would be the whole price of {product.upper()}, and Gravida takes what it costs "
        f"over {beneath}. Subtract the whole price of {beneath}, and give the rest as "
        f"cost_{product}_extra"
    )
