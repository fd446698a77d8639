"""The budget's plan and the league table, in words and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.errors import counted
from gravida.report import names
from gravida.report.answer import counted_the_other_way, deaths_averted
from gravida.report.basis import MAX_NAMED
from gravida.report.formatting import (
    Cell,
    Row,
    Table,
    amount,
    dollars,
    estimate_of,
    in_words,
    inline,
    percent,
    records,
)
from gravida.spec.economics import Economics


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
    def bought(self) -> pd.DataFrame:
        return self.steps[self.steps.share_bought > 0]

    @property
    def total(self) -> Row:
        total = self.groups.select_dtypes("number").sum().to_dict()
        first, over = self.groups.iloc[0], "total" if self.is_whole else "location"
        for column in (f"{name}_{end}" for name in (COST, DALYS) for end in ("lower", "upper")):
            total[column] = first[f"{over}_{column}"]
        return total


def in_brief(plan: Plan) -> str:
    budget, total = plan.economics.budget, plan.total
    if plan.bought.empty:
        return _why_nothing(plan)
    places = list(plan.bought.location.unique())
    where = in_words(places) if len(places) <= MAX_NAMED else counted(len(places), "location")
    dalys = f"{inline(estimate_of(total, DALYS))} DALYs a year"
    what = in_words([names.PRODUCTS[product] for product in plan.bought.to_product.unique()])
    if budget is None:
        return (
            f"For women in antenatal care, an extra {dollars(total[COST])} a year is worth "
            f"spending on {what} in {where}. It averts {dalys}."
        )
    if not plan.is_whole:
        return (
            f"Of an extra {dollars(budget)} a year for all locations, the plan spends "
            f"{dollars(total[COST])} on {what} in {where}, and averts {dalys} there."
        )
    if (plan.steps.share_bought == 1).all() and budget > total[COST]:
        return (
            f"Of an extra {dollars(budget)} a year, {dollars(total[COST])} buys every useful step, "
            f"and {dollars(budget - total[COST])} is left unspent. Spent on {what} in {where}, it "
            f"averts {dalys}."
        )
    return (
        f"An extra {dollars(budget)} a year is best spent on {what} in {where}. It averts {dalys}."
    )


def _why_nothing(plan: Plan) -> str:
    budget = plan.economics.budget
    if plan.steps.empty:
        return "No step within the reach of antenatal care averts DALYs, so the plan buys nothing."
    first = f"The first step costs {dollars(plan.steps.icer.iloc[0])} a DALY"
    if budget is None:
        return f"{first}, which is above the threshold, so the plan buys nothing."
    why = "the money goes further elsewhere" if budget else "the budget is 0"
    return f"{first}, but the plan spends nothing here, as {why}."


def details(plan: Plan) -> list[str]:
    """The sentences that follow `in_brief`."""
    if plan.bought.empty:
        return []
    total, budget = plan.total, plan.economics.budget
    sentences = [
        f"That is {deaths_averted(total)}, at {dollars(total[COST] / total[DALYS])} a DALY on "
        f"average and {dollars(plan.bought.icer.iloc[-1])} for the last step bought.",
        counted_the_other_way(total, plan.economics),
    ]
    least, most = dollars(total["cost_lower"]), dollars(total["cost_upper"])
    if least != most:
        sentences.append(f"As prices and coverage are uncertain, it may cost {least} to {most}.")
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
        return Cell(f"{row['location']}, {bmi[0].lower()}{bmi[1:]}" if has_many else bmi)

    has_many = plan.has_many_locations
    rows = [
        [
            group(row),
            *(Cell(percent(row[column])) for column in ("ifa_today", "ifa", "mms", "bep")),
            estimate_of(row, COST, dollars),
            estimate_of(row, DALYS),
        ]
        for row in records(plan.groups)
    ]
    headings = ["Women", "On IFA today", "On IFA", "On MMS", "On BEP"]
    title = "The plan: who gets what, and what that adds in a year"
    return Table(title, [*headings, "Extra cost", "DALYs averted"], rows, has_spare_notes=True)


def league_table(plan: Plan, steps: pd.DataFrame, title: str) -> Table:
    """Of these among the plan's steps."""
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
