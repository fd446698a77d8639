"""The sections that a report opens with, for those who decide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gravida.decision.amounts import COST, DALYS
from gravida.decision.decision import Decision
from gravida.decision.views import READINGS, View
from gravida.folder.folder import Folder
from gravida.folder.names import SUMMARY
from gravida.folder.stored import read_frame
from gravida.report import (
    answer,
    basis,
    budget,
    choice,
    countries,
    decision_plots,
    names,
    outlook,
    years,
)
from gravida.report.basis import Doubts
from gravida.report.canvas import Image
from gravida.report.formatting import FEW_LOCATIONS, Table, has_uncertainty
from gravida.report.lead import Lead, lead
from gravida.spec.run_spec import RunSpec

MAX_RANKED = 10
STEPS_PAST_THE_PLAN = 10  # that the league table shows before it is unfolded
MAX_STEPS_UNFOLDED = 20
MAX_ORDERS_LISTED = 1500  # locations times years


@dataclass(frozen=True)
class Views:
    """From the ideal programme to a real one."""

    plot: Image
    tables: list[Table]


@dataclass(frozen=True)
class LocationAnswer:
    name: str
    lead: Lead
    views: Views | None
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
class YearsAnswer:
    words: list[str]
    plots: list[Image]
    orders: Table
    by_location: Table | None


@dataclass(frozen=True)
class Overview:
    """Of several locations."""

    views: Views | None
    table: Table
    cases: Table | None
    doubts: list[str]


def of_locations(folder: Folder, decision: Decision, places: Sequence[str]) -> list[LocationAnswer]:
    chosen = choice.choices(decision) if places else {}
    return [_of_location(folder, decision, chosen[name]) for name in places if name in chosen]


def _of_location(folder: Folder, decision: Decision, chosen: choice.Choice) -> LocationAnswer:
    spec, name, plots = folder.spec, chosen.location, []
    if len(chosen.scenarios) > 1:
        plots.append(decision_plots.plane(chosen))
        if has_uncertainty(spec):
            shares = decision.acceptability[decision.acceptability.location == name]
            plots += [decision_plots.acceptability(chosen, shares, each) for each in READINGS]
    views = outlook.outlooks(decision, name).get(name)
    return LocationAnswer(
        name,
        lead(folder, decision, name),
        _views_of_one(views, spec) if views else None,
        answer.verdict(chosen),
        answer.reasons(chosen, spec, decision.economics),
        plots,
        choice.scenarios_table(chosen, spec),
        choice.cases_table(chosen),
        choice.worth_of_knowing(chosen, spec),
        choice.information_table(chosen),
        basis.prices_table(basis.inputs_of(folder, decision, name), decision.economics),
    )


def _views_of_one(views: outlook.Outlook, spec: RunSpec) -> Views:
    what = f'"{names.in_any_view(views.featured)}"'
    rows = views.through_the_views(views.featured)
    title = (
        f"{views.location}: a year of {what} in each view, against {names.quoted(spec.reference)}"
    )
    tables = [outlook.views_table(title, rows), outlook.readings_table(views, spec)]
    return Views(decision_plots.views(f"{what} in {views.location}", rows), tables)


def _views_of_many(everyone: Sequence[outlook.Outlook], spec: RunSpec) -> Views:
    readings = READINGS[:1] if all(each.readings_agree for each in everyone) else READINGS
    totals = {
        f"The best buys of {names.READINGS[r]} reading": outlook.together(everyone, r)
        for r in readings
    }
    against = f"a year in each view, against {names.quoted(spec.reference)}"
    tables = [outlook.views_table(f"{what}: {against}", rows) for what, rows in totals.items()]
    return Views(decision_plots.views(*next(iter(totals.items()))), tables)


def of_years(period: years.Period | None) -> YearsAnswer | None:
    if period is None:
        return None
    rows, view = period.by_year, View.of(period.economics)
    plots = (
        [decision_plots.cost_by_year, decision_plots.gain_by_year] if period.total[DALYS] else []
    )
    is_listed = len(rows) < len(period.rows) <= MAX_ORDERS_LISTED
    return YearsAnswer(
        [years.in_brief(period), *years.details(period)],
        [plot(rows, view) for plot in plots],
        years.orders_table(period),
        years.orders_by_location(period) if is_listed else None,
    )


def of_budget(plan: budget.Plan, spec: RunSpec) -> BudgetAnswer | None:
    if plan.groups.empty:
        return None
    steps, league, rest = plan.steps, None, None
    plots = [decision_plots.budget_curve(plan), *rankings(plan)] if len(steps) else []
    shown = min(len(plan.bought) + STEPS_PAST_THE_PLAN, MAX_STEPS_UNFOLDED)
    if len(steps):
        league = budget.league_table(plan, steps[:shown], budget.league_title(plan))
    if len(steps) > shown:
        rest = budget.league_table(plan, steps[shown:], "")
    is_few = plan.groups.location.nunique() <= FEW_LOCATIONS
    groups = budget.plan_table(plan) if is_few else None
    details = budget.details(plan, spec)
    return BudgetAnswer(budget.in_brief(plan), details, plots, groups, league, rest)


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
        decision_plots.ranking(title, list(values.index), np.asarray(values), what, plan.view)
        for title, all_values, what in ranked
        if len(values := all_values[all_values > 0])
    ]


def overview(folder: Folder, decision: Decision | None, doubts: Mapping[str, Doubts]) -> Overview:
    everyone = list(doubts.values())
    notices = [*basis.doubts_in_all(everyone), *basis.ranking_doubt(everyone)]
    if decision is None or decision.plan.empty:
        table = countries.deaths_table(folder, everyone, read_frame(folder, SUMMARY))
        return Overview(None, table, None, notices)
    spec, view = folder.spec, View.of(decision.economics)
    ranked = countries.ranked(folder, decision)
    views = [place.outlook for place in ranked if place.outlook]
    title = f"A year in each location. The plan is that of {names.view(view)}"
    return Overview(
        _views_of_many(views, spec) if views else None,
        countries.decisions_table(title, ranked, doubts, spec, in_full=True),
        countries.cases_table(ranked, view),
        notices,
    )
