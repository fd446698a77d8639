"""The budget's plan and the league table, in words and tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gravida.decision.amounts import COST, DALYS, DALYS_BY_READING
from gravida.decision.decision import Decision
from gravida.decision.plan import PRODUCTS_GIVEN
from gravida.decision.views import View
from gravida.report import effects, names
from gravida.report.formatting import (
    Cell,
    Row,
    Table,
    amount,
    dollars,
    estimate_of,
    has_uncertainty,
    in_words,
    percent,
    records,
    some_of,
)
from gravida.spec.economics import Economics
from gravida.spec.run_spec import RunSpec


@dataclass(frozen=True)
class Plan:
    """The whole plan, or one location's part of it."""

    economics: Economics
    groups: pd.DataFrame  # rows of the decision's plan
    steps: pd.DataFrame
    is_whole: bool
    has_many_locations: bool  # counting those without prices

    @classmethod
    def of(cls, decision: Decision, location: str | None = None) -> "Plan":
        groups, steps = decision.plan, decision.steps
        has_many = location is None and groups.location.nunique() + len(decision.missing) > 1
        if location is not None:
            groups, steps = groups[groups.location == location], steps[steps.location == location]
        return cls(decision.economics, groups, steps, len(groups) == len(decision.plan), has_many)

    @property
    def view(self) -> View:
        return View.of(self.economics)

    @property
    def bought(self) -> pd.DataFrame:
        return self.steps[self.steps.share_bought > 0]

    @property
    def total(self) -> Row:
        total = self.groups.select_dtypes("number").sum().to_dict()
        first, over = self.groups.iloc[0], "total" if self.is_whole else "location"
        ends = [column for column in total if f"{over}_{column}" in total]
        return total | {column: first[f"{over}_{column}"] for column in ends}

    @property
    def given(self) -> dict[str, list[str]]:
        """Lists, by product, the locations where the plan leaves some women newly on it."""
        newly: defaultdict[tuple[str, ...], float] = defaultdict(float)
        for step in records(self.bought):
            women = step["location"], step["bmi"], step["women"]
            newly[step["to_product"], *women] += step["share_bought"]
            newly[step["from_product"], *women] -= step["share_bought"]
        kept = [key[:2] for key, share in newly.items() if share > 0]
        found = {
            p: sorted({where for product, where in kept if product == p}) for p in PRODUCTS_GIVEN
        }
        return {product: places for product, places in found.items() if places}


def in_brief(plan: Plan) -> str:
    """Says what the plan buys and where, and what that averts on each reading of the evidence."""
    if plan.bought.empty:
        return f"In {names.view(plan.view)}, {_why_nothing(plan)}"
    total, view = plan.total, plan.view
    other = names.other_reading(view.evidence)
    averts = effects.averts(total, verbs=("averts" + " at best" * (not view.as_surveyed), "adds"))
    words = (
        f"{_spending(plan)}, on {names.READINGS[view.evidence]} reading of the evidence. "
        f"{'In a real programme it' if view.as_surveyed else 'It'} {averts} DALYs a year. On "
        f"{names.READINGS[other]} reading it {effects.averts(total, DALYS_BY_READING[other])}."
    )
    caution = " That is with full courses: for a real programme, give --delivery surveyed."
    return words if view.as_surveyed else words + caution


def _spending(plan: Plan) -> str:
    budget, cost, what = plan.economics.budget, plan.total[COST], what_and_where(plan)
    if budget is None:
        extra = f"an extra {dollars(cost)} a year"
        return f"For women in antenatal care, {extra} is worth spending on {what}"
    if not plan.is_whole:
        return (
            f"Of an extra {dollars(budget)} a year for all locations, the plan spends "
            f"{dollars(cost)} on {what}"
        )
    if (plan.steps.share_bought == 1).all() and budget > cost:
        return (
            f"Of an extra {dollars(budget)} a year, {dollars(budget - cost)} is left unspent. "
            f"{dollars(cost)} buys every useful step, and goes on {what}"
        )
    return f"An extra {dollars(budget)} a year is best spent on {what}"


def what_and_where(plan: Plan) -> str:
    """Words what the plan buys, such as `MMS in Chad and Kenya, and BEP in Kenya`."""
    products: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for product, places in plan.given.items():
        products[tuple(places)].append(names.PRODUCTS[product])
    *others, last = (f"{in_words(what)} in {some_of(where)}" for where, what in products.items())
    return f"{', '.join(others)}, and {last}" if others else last


def _why_nothing(plan: Plan) -> str:
    budget = plan.economics.budget
    if plan.steps.empty:
        return "no step within the reach of antenatal care averts DALYs, so the plan buys nothing."
    first = f"the first step costs {dollars(plan.steps.icer.iloc[0])} a DALY"
    if budget is None:
        return f"{first}, which is above the threshold, so the plan buys nothing."
    why = "the money goes further elsewhere" if budget else "the budget is 0"
    return f"{first}, but the plan spends nothing here, as {why}."


def details(plan: Plan, spec: RunSpec) -> list[str]:
    """Gives the sentences that follow `in_brief`."""
    if plan.bought.empty:
        return []
    total, budget = plan.total, plan.economics.budget
    sentences = [
        f"On {names.READINGS[plan.view.evidence]} reading the plan gives "
        f"{effects.deaths_averted(total)}, "
        f"at {dollars(total[COST] / total[DALYS])} a DALY on average and "
        f"{dollars(plan.bought.icer.iloc[-1])} for the last step bought.",
        effects.counted_the_other_way(total, plan.economics),
    ]
    least, most = dollars(total["cost_lower"]), dollars(total["cost_upper"])
    if least != most and has_uncertainty(spec):
        sentences.append(f"The 95% interval of its cost is {least} to {most}.")
    dear = plan.bought[plan.bought.above_threshold]
    if len(dear):
        sentences.append(
            f"{dollars(dear.cost @ dear.share_bought)} of it buys DALYs at more than the "
            "threshold: the health system could do more with that money elsewhere."
        )
    if budget is not None and plan.is_whole and (plan.steps.share_bought < 1).any():
        sentences.append(f"Useful steps run out at {dollars(plan.steps.cost.sum())}.")
    return sentences


def plan_table(plan: Plan) -> Table:
    def group(row: Row) -> Cell:
        bmi = names.BMI_GROUPS[row["bmi"]]
        who = f"{row['location']}, {bmi[0].lower()}{bmi[1:]}" if has_many else bmi
        return Cell(who, f"({percent(row['share_of_women'])} of women)")

    has_many = plan.has_many_locations
    rows = [
        [
            group(row),
            *(Cell(percent(row[column])) for column in ("ifa_today", "ifa", "mms", "bep")),
            estimate_of(row, COST, dollars),
            *(estimate_of(row, column) for column in DALYS_BY_READING.values()),
        ]
        for row in records(plan.groups)
    ]
    headings = ["Women", "On IFA today", "On IFA", "On MMS", "On BEP"]
    headings += ["Extra cost", *(f"DALYs averted, {whose}" for whose in names.READINGS.values())]
    title = f"Who gets what, and what that adds in a year: the plan of {names.view(plan.view)}"
    return Table(title, headings, rows, has_spare_notes=True)


def league_title(plan: Plan) -> str:
    return f"The league table of {names.view(plan.view)}: cheapest DALYs first"


def league_table(plan: Plan, steps: pd.DataFrame, title: str) -> Table:
    """Makes the league table of some of the plan's steps."""
    found = records(steps)
    rows = [
        [
            _step_cell(step, plan.has_many_locations),
            Cell(dollars(step["icer"]), "(over threshold)" if step["above_threshold"] else ""),
            Cell(dollars(step[COST])),
            Cell(amount(step[DALYS])),
            Cell(_how_much(step["share_bought"])),
        ]
        for step in found
    ]
    headings = ["Step", "Cost of a DALY", "Cost a year", "DALYs averted", "Bought"]
    return Table(title, headings, rows, marked=_bought_in_part(found))


def _step_cell(step: Row, with_location: bool) -> Cell:
    start, end = (names.PRODUCTS[step[side]] for side in ("from_product", "to_product"))
    change = {"uncovered": f"Start {end}", "mms": f"Add {end} to {start}"}.get(
        step["from_product"], f"From {start} to {end}"
    )
    where = f"{step['location']}: " if with_location else ""
    return Cell(
        f"{step['step']}. {where}{change}",
        f"({names.BMI_GROUPS[step['bmi']]}, {names.WOMEN[step['women']]})",
    )


def _how_much(share: float) -> str:
    return {0.0: "no", 1.0: "all"}.get(share) or percent(share)


def _bought_in_part(steps: Sequence[Row]) -> list[int]:
    return [i for i, step in enumerate(steps) if 0 < step["share_bought"] < 1]
