"""The best buy in the view that the settings ask for, in plain words."""

import math
from collections.abc import Sequence

from gravida.decision.amounts import COST, DALYS
from gravida.report import effects, names
from gravida.report.choice import Choice
from gravida.report.formatting import Row, dollars
from gravida.spec.economics import Economics
from gravida.spec.run_spec import RunSpec


def verdict(choice: Choice) -> str:
    if len(choice.scenarios) == 1:
        return f"This run has one scenario, so there is none to compare in {choice.location}."
    best = choice.quoted(choice.best["scenario"])
    return f"The best buy in {choice.location} is {best}, in {names.view(choice.view)}."


def reasons(choice: Choice, spec: RunSpec, economics: Economics) -> dict[str, str]:
    """Gives the sentences that follow the verdict, by the question that each answers."""
    if len(choice.scenarios) == 1:
        return {}
    return {
        "What it averts": _averts(choice, spec, economics),
        "What it costs": _costs(choice),
        "What would change it": f"{_other_thresholds(choice)} {_other_assumptions(choice)}",
    }


def _averts(choice: Choice, spec: RunSpec, economics: Economics) -> str:
    best = choice.best
    if best["scenario"] == spec.reference:
        return "Nothing more, as the other scenarios are measured from this one."
    caution = " It wins only by the money that it frees, so check the prices and the threshold."
    return (
        f"Against {choice.quoted(spec.reference)}, it {effects.averts(best)} DALYs a year, with "
        f"{effects.deaths_averted(best)}. {effects.counted_the_other_way(best, economics)}"
        f"{caution * bool(best[DALYS] < 0)}"
    )


def _costs(choice: Choice) -> str:
    best, threshold = choice.best, dollars(choice.threshold)
    total = f"It {effects.costs(best, with_interval=True)}." if best[COST] else "Nothing more."
    if math.isnan(best["icer"]):
        return f"{total} It is the cheapest, and no other buys DALYs for {threshold} or less."
    return (
        f"{total} Counted from {choice.quoted(best['compared_with'])}, the next cheaper choice "
        f"worth considering, a DALY costs {dollars(best['icer'])}, against a threshold of "
        f"{threshold}."
    )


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
        f"above that, {choice.quoted(main['next_dearer'])} is."
    )


def _other_assumptions(choice: Choice) -> str:
    others = choice.cases[1:]
    changed = [case for case in others if case["best_buy"] != choice.best["scenario"]]
    if not changed:
        return f"On this reading, none of the {len(others)} other assumptions tried changes it."
    winners = dict.fromkeys(case["best_buy"] for case in changed)
    return " ".join(_when_best(choice, winner, changed) for winner in winners)


def _when_best(choice: Choice, winner: str, cases: Sequence[Row]) -> str:
    when = [names.CASES[case["case"]] for case in cases if case["best_buy"] == winner]
    return f"{choice.quoted(winner)} would be the best buy {', or '.join(when)}."
