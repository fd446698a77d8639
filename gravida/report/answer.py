"""The best buy, in plain words."""

import math
from collections.abc import Sequence

from gravida.decision import amounts
from gravida.decision.amounts import COST, DALYS
from gravida.report import names
from gravida.report.choice import Choice
from gravida.report.formatting import (
    Row,
    amount,
    dollars,
    estimate,
    estimate_of,
    has_uncertainty,
    in_words,
    inline,
    number,
    percent,
)
from gravida.spec.economics import Economics
from gravida.spec.run_spec import RunSpec

_DEATHS = {
    amounts.MATERNAL_DEATHS: "maternal deaths",
    amounts.NEWBORN_DEATHS: "newborn deaths",
    amounts.STILLBIRTHS: "stillbirths",
}


def verdict(choice: Choice) -> str:
    if len(choice.scenarios) == 1:
        return f"This run has one scenario, so there is none to compare in {choice.location}."
    return f"The best buy in {choice.location} is {names.quoted(choice.best['scenario'])}."


def reasons(choice: Choice, spec: RunSpec, economics: Economics) -> dict[str, str]:
    """The sentences that follow the verdict, by the question that each answers."""
    if len(choice.scenarios) == 1:
        return {}
    return {
        "What it averts": _averts(choice, spec, economics),
        "What it costs": _costs(choice, spec),
        "How sure that is": _how_sure(choice, spec),
        "What would change it": f"{_other_thresholds(choice)} {_other_assumptions(choice)}",
    }


def in_brief(choice: Choice, spec: RunSpec) -> str:
    """The verdict, and one sentence more."""
    best = choice.best
    if len(choice.scenarios) == 1:
        return verdict(choice)
    if best["scenario"] == spec.reference or best[DALYS] <= 0 or best[COST] <= 0:
        return f"{verdict(choice)} {_other_thresholds(choice)}"
    sure = ""
    if has_uncertainty(spec):
        sure = f", and is best in {percent(best['probability_best'])} of draws"
    return (
        f"{verdict(choice)} Against {names.quoted(spec.reference)} it averts "
        f"{amount(best[DALYS])} DALYs a year for {dollars(best[COST])} more{sure}."
    )


def deaths_averted(row: Row) -> str:
    """`426 fewer maternal deaths and 12 more stillbirths`"""
    changes = [
        f"{_people(abs(row[column]))} {'fewer' if row[column] > 0 else 'more'} {what}"
        for column, what in _DEATHS.items()
        if row.get(column)
    ]
    return in_words(changes) or "no change in deaths"


def _people(count: float) -> str:
    return amount(count) if count >= 100 else number(count, 2 if count >= 1 else 1)


def counted_the_other_way(row: Row, economics: Economics) -> str:
    if economics.count_stillbirths:
        how, dalys = "Without stillbirths", row[amounts.WITHOUT_STILLBIRTHS]
    else:
        how, dalys = "With stillbirths", row[amounts.WITH_STILLBIRTHS]
    return f"{how}, it {'averts' if dalys >= 0 else 'adds'} {amount(abs(dalys))} DALYs."


def _averts(choice: Choice, spec: RunSpec, economics: Economics) -> str:
    best = choice.best
    if best["scenario"] == spec.reference:
        return "Nothing more, as the other scenarios are measured from this one."
    if best[DALYS] >= 0:
        dalys, caution = f"averts {inline(estimate_of(best, DALYS))}", ""
    else:
        caution = " It wins only by the money that it frees, so check the prices and the threshold."
        ends = [-best[column] for column in (DALYS, f"{DALYS}_upper", f"{DALYS}_lower")]
        dalys = f"adds {inline(estimate(ends[0], ends[1], ends[2], amount))}"
    return (
        f"Against {names.quoted(spec.reference)}, it {dalys} DALYs a year, with "
        f"{deaths_averted(best)}. {counted_the_other_way(best, economics)}{caution}"
    )


def _costs(choice: Choice, spec: RunSpec) -> str:
    best, threshold = choice.best, dollars(choice.threshold)
    if best["scenario"] == spec.reference:
        total = "Nothing more."
    elif best[COST] < 0:
        total = f"It saves {dollars(-best[COST])} a year."
    else:
        total = f"{inline(estimate_of(best, COST, dollars))} a year more."
    if math.isnan(best["icer"]):
        return f"{total} It is the cheapest, and no other buys DALYs for {threshold} or less."
    return (
        f"{total} Counted from {names.quoted(best['compared_with'])}, the next cheaper choice "
        f"worth considering, a DALY costs {dollars(best['icer'])}, against a threshold of "
        f"{threshold}."
    )


def _how_sure(choice: Choice, spec: RunSpec) -> str:
    if not has_uncertainty(spec):
        return "This run cannot say: that takes many draws of the inputs, with uncertainty on."
    best, draws = choice.best, len(spec.draw_ids)
    others = [row for row in choice.scenarios if row is not best]
    rival = max(others, key=lambda row: row["probability_best"])
    share = f"It is the best in {percent(best['probability_best'])} of {draws} draws of the inputs"
    if not rival["probability_best"]:
        return f"{share}."
    share += f", and {names.quoted(rival['scenario'])} in {percent(rival['probability_best'])}."
    if rival["probability_best"] > best["probability_best"]:
        share += " It is still the best on average, as it wins by more than it loses."
    return share


def _other_thresholds(choice: Choice) -> str:
    main = choice.cases[0]
    lowest, highest = main["icer"], main["next_icer"]
    if math.isnan(highest):
        if math.isnan(lowest):
            return "It is the best buy whatever a DALY is worth."
        return f"It stays the best buy as long as a DALY is worth {dollars(lowest)} or more."
    start = "up" if math.isnan(lowest) else f"from {dollars(lowest)}"
    return (
        f"It stays the best buy while a DALY is worth {start} to {dollars(highest)}; "
        f"above that, {names.quoted(main['next_dearer'])} is."
    )


def _other_assumptions(choice: Choice) -> str:
    others = choice.cases[1:]
    changed = [case for case in others if case["best_buy"] != choice.best["scenario"]]
    if not changed:
        return f"None of the {len(others)} other assumptions that were tried changes it."
    winners = dict.fromkeys(case["best_buy"] for case in changed)
    return " ".join(_when_best(winner, changed) for winner in winners)


def _when_best(winner: str, cases: Sequence[Row]) -> str:
    when = [names.CASES[case["case"]] for case in cases if case["best_buy"] == winner]
    return f"{names.quoted(winner)} would be the best buy {', or '.join(when)}."
