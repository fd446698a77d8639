"""How a spec's results are priced and compared."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gravida.spec.fields import Positive, Section, YearlyRate, as_list, one_of

MAX_DOLLARS = 1e15
UN_YEARS = range(2021, 2041)  # those that the built-in table of births has

_MULTIPLES = {
    **dict.fromkeys(["k", "thousand"], 1e3),
    **dict.fromkeys(["m", "mn", "million"], 1e6),
    **dict.fromkeys(["b", "bn", "billion"], 1e9),
}
_AMOUNT = re.compile(rf"(?:us\$|usd|\$)? *(.*?) *({'|'.join(_MULTIPLES)})? *(?:usd)?", re.S)


def read_dollars(given: Any) -> float:
    """Reads an amount of money, such as `5e6`, `5M`, `5,000,000` or `US$5 million`."""
    amount = _from_text(given) if isinstance(given, str) else _float(str(given))
    if not math.isfinite(amount):
        raise ValueError(
            f"'{str(given)[:40]}' is not a number of US dollars: write 5000000, 5e6 or 5M"
        )
    if not 0 <= amount <= MAX_DOLLARS:
        raise ValueError(f"an amount is from 0 to {MAX_DOLLARS:g} US dollars, not {given}")
    return amount


def _from_text(text: str) -> float:
    match = _AMOUNT.fullmatch(" ".join(text.lower().split()))
    digits, multiple = match.groups() if match else ("", None)
    # Either mark may be the decimal one here, and the two readings are a thousand times apart.
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and ("," in digits) == bool(multiple):
        raise ValueError(f"'{text}' is ambiguous: write it without a mark between thousands")
    if re.fullmatch(r"[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?", digits):
        digits = re.sub(r"[, ']", "", digits)
    elif re.fullmatch(r"[1-9]\d{0,2}(\.\d{3}){2,}", digits):
        digits = digits.replace(".", "")
    elif re.fullmatch(r"\d+,\d\d?", digits):
        digits = digits.replace(",", ".")
    return _float(digits) * _MULTIPLES.get(multiple or "", 1)


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def period(given: Any) -> str:
    """Reads `2027-2031`, `2027-31`, `2027 to 2031`, one year, or a list, as `2027-2031`."""
    listed = [str(each) for each in as_list(given)]
    text = "-".join(listed[:1] + listed[1:][-1:])
    match = re.fullmatch(r"(\d{4})(?: *(?:[-\u2013\u2014]|to|\.\.) *(\d{4}|\d\d))?", text.strip())
    if not match:
        raise ValueError(f"'{text[:40]}' is not a period: write its first and last year, 2027-2031")
    first, last = int(match[1]), int((match[1][:2] + (match[2] or match[1]))[-4:])
    if last < first:
        raise ValueError(f"the years {text} run backwards: write {last}-{first}")
    if first not in UN_YEARS or last not in UN_YEARS:
        raise ValueError(f"the UN's births are for {UN_YEARS[0]}-{UN_YEARS[-1]}, not {text}")
    if len(listed) > 2 and listed != [str(year) for year in range(first, last + 1)]:
        raise ValueError(f"the years must follow each other: write {first}-{last}")
    return f"{first}-{last}"


Dollars = Annotated[float, Field(ge=0), BeforeValidator(read_dollars)]


class Economics(Section):
    """How the scenarios are compared, in 2023 US dollars. It never stops a resume."""

    discount_rate: YearlyRate = Field(
        0.03, description="A year, on the years of life that are lost."
    )
    count_stillbirths: bool = Field(
        True, description="Each as a life expectancy at birth. The other answer is shown too."
    )
    threshold: Dollars | None = Field(
        None, description="US$ that a DALY averted is worth. By default, each country's own."
    )
    budget: Dollars | None = Field(
        None, description="US$ a year on top of today's spending, for all locations together."
    )
    bep_for: Annotated[
        Literal["low_bmi", "all"], BeforeValidator(one_of("group for BEP", ["low_bmi", "all"]))
    ] = Field("low_bmi", title="BEP for", description="Whom the budget's plan may give BEP.")
    delivery: Annotated[
        Literal["ideal", "surveyed"], BeforeValidator(one_of("delivery", ["ideal", "surveyed"]))
    ] = Field(
        "ideal",
        description="surveyed: only women in antenatal care, taking tablets as surveys find.",
    )
    evidence: Annotated[
        Literal["ihme", "who"], BeforeValidator(one_of("reading of the evidence", ["ihme", "who"]))
    ] = Field("ihme", description="who: the effects of MMS and BEP as in WHO's guidelines.")
    years: Annotated[str, BeforeValidator(period)] | None = Field(
        None, description="Such as 2027-2031: the plan year by year, with the courses to order."
    )
    ramp_years: Positive = Field(3, description="The plan is reached in so many even steps.")

    @property
    def each_year(self) -> range:
        """The years of the plan; none if it is for one steady year."""
        if self.years is None:
            return range(0)
        first, last = map(int, self.years.split("-"))
        return range(first, last + 1)
