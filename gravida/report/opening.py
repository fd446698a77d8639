"""The sections that a report opens with, for those who decide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.folder.folder import Folder
from gravida.folder.names import SUMMARY
from gravida.folder.stored import read_frame
from gravida.report import answer, basis, budget, choice, countries, decision_plots, results
from gravida.report.basis import Doubts
from gravida.report.canvas import Image
from gravida.report.formatting import Table, has_uncertainty

MAX_RANKED = 10
STEPS_PAST_THE_PLAN = 10  # that the league table shows before it is unfolded
MAX_STEPS_UNFOLDED = 20


@dataclass(frozen=True)
class LocationAnswer:
    name: str
    verdict: str
    reasons: Mapping[str, str]  # none with a single scenario
    plots: list[Image]
    scenarios: Table
    cases: Table
    worth_of_knowing: str
    information: Table | None
    prices: Table


@dataclass(frozen=True)
class BudgetAnswer:
    in_brief: str
    details: list[str]
    plots: list[Image]
    plan: Table | None
    league: Table | None
    rest_of_league: Table | None


@dataclass(frozen=True)
class Overview:
    """Of several locations."""

    verdict: str
    total: Table | None
    table: Table
    cases: Table | None
    doubts: list[str]


def of_locations(folder: Folder, decision: Decision, names: Sequence[str]) -> list[LocationAnswer]:
    chosen = choice.choices(decision) if names else {}
    return [_of_location(folder, decision, chosen[name]) for name in names if name in chosen]


def _of_location(folder: Folder, decision: Decision, chosen: choice.Choice) -> LocationAnswer:
    spec, name, plots = folder.spec, chosen.location, []
    if len(chosen.scenarios) > 1:
        plots.append(decision_plots.plane(chosen))
        if has_uncertainty(spec):
            shares = decision.acceptability[decision.acceptability.location == name]
            plots.append(decision_plots.acceptability(chosen, shares))
    return LocationAnswer(
        name,
        answer.verdict(chosen),
        answer.reasons(chosen, spec, decision.economics),
        plots,
        choice.scenarios_table(chosen, spec),
        choice.cases_table(chosen),
        choice.worth_of_knowing(chosen, spec),
        choice.information_table(chosen),
        basis.prices_table(basis.inputs_of(folder, decision, name), decision.economics),
    )


def of_budget(plan: budget.Plan) -> BudgetAnswer | None:
    if plan.groups.empty:
        return None
    steps, league, rest = plan.steps, None, None
    plots = [decision_plots.budget_curve(plan), *rankings(plan)] if len(steps) else []
    shown = min(len(plan.bought) + STEPS_PAST_THE_PLAN, MAX_STEPS_UNFOLDED)
    if len(steps):
        league = budget.league_table(plan, steps[:shown], "The league table: cheapest DALYs first")
    if len(steps) > shown:
        rest = budget.league_table(plan, steps[shown:], "")
    is_few = plan.groups.location.nunique() <= countries.FEW_LOCATIONS
    groups = budget.plan_table(plan) if is_few else None
    return BudgetAnswer(budget.in_brief(plan), budget.details(plan), plots, groups, league, rest)


def rankings(plan: budget.Plan) -> list[Image]:
    if not plan.has_many_locations:
        return []
    sums = plan.groups.groupby("location")[[COST, DALYS]].sum()
    cheapest = plan.steps.drop_duplicates("location").set_index("location").icer
    ranked = [
        ("Where the plan averts most", sums[DALYS].nlargest(MAX_RANKED), DALYS),
        ("Where the money goes", sums[COST].nlargest(MAX_RANKED), "Extra spending a year"),
        ("The cheapest DALYs", cheapest[:MAX_RANKED], "A DALY, in its first step"),
    ]
    return [
        decision_plots.ranking(title, list(values.index), np.asarray(values), what)
        for title, all_values, what in ranked
        if len(values := all_values[all_values > 0])
    ]


def overview(folder: Folder, decision: Decision | None, doubts: Mapping[str, Doubts]) -> Overview:
    ranked = countries.ranked(folder, decision)
    return Overview(
        countries.verdict(ranked),
        countries.total_table(folder, results.headline(folder)),
        countries.table_of_all(folder, ranked, doubts, read_frame(folder, SUMMARY)),
        countries.cases_table(ranked),
        [*basis.doubts_in_all(list(doubts.values())), *basis.ranking_doubt(doubts.values())],
    )
