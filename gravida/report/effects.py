"""A cost or an effect in words. Either may be negative, and the words then turn round."""

from gravida.decision import amounts
from gravida.decision.amounts import COST, DALYS
from gravida.report.formatting import (
    Row,
    amount,
    dollars,
    estimate,
    estimate_of,
    in_words,
    inline,
    number,
)
from gravida.spec.economics import Economics

DEATHS = {
    amounts.MATERNAL_DEATHS: "maternal deaths",
    amounts.NEWBORN_DEATHS: "newborn deaths",
    amounts.STILLBIRTHS: "stillbirths",
}


def averts(row: Row, column: str = DALYS, verbs: tuple[str, str] = ("averts", "adds")) -> str:
    """Says what a row does to DALYs, with its interval.

    >>> averts({"x": -30, "x_lower": -50, "x_upper": 10}, "x")
    'adds 30.0 (-10.0 to 50.0)'
    """
    mean, lower, upper = (row[name] for name in (column, f"{column}_lower", f"{column}_upper"))
    if mean < 0:
        return f"{verbs[1]} {inline(estimate(-mean, -upper, -lower, amount))}"
    return f"{verbs[0]} {inline(estimate(mean, lower, upper, amount))}"


def takes_in_zero(row: Row) -> bool:
    return bool(row[f"{DALYS}_lower"] < 0 < row[f"{DALYS}_upper"])


def costs(row: Row, with_interval: bool = False) -> str:
    """Says what a row adds to a year's spending, or takes from it."""
    if row[COST] < 0:
        return f"saves {dollars(-row[COST])} a year"
    cell = estimate_of(row, COST, dollars)
    return f"costs {inline(cell) if with_interval else cell.text} a year more"


def deaths_averted(row: Row) -> str:
    """Words a row's deaths, such as `426 fewer maternal deaths and 12 more stillbirths`."""
    changes = [
        f"{people(abs(row[column]))} {'fewer' if row[column] > 0 else 'more'} {what}"
        for column, what in DEATHS.items()
        if row.get(column)
    ]
    return in_words(changes) or "no change in deaths"


def people(count: float) -> str:
    return amount(count) if abs(count) >= 100 else number(count, 2 if abs(count) >= 1 else 1)


def counted_the_other_way(row: Row, economics: Economics) -> str:
    if economics.count_stillbirths:
        how, dalys = "Without stillbirths", row[amounts.WITHOUT_STILLBIRTHS]
    else:
        how, dalys = "With stillbirths", row[amounts.WITH_STILLBIRTHS]
    return f"{how}, it {'averts' if dalys >= 0 else 'adds'} {amount(abs(dalys))} DALYs."
