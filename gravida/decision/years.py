"""The plan year by year, with the courses to order. See "Years" in docs/decisions.md."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.arrays import Floats, ratio
from engine.strata import BMI_GROUPS
from gravida.decision.amounts import COST, COURSES, DALYS, DALYS_BY_READING
from gravida.decision.columns import estimates, frame, intervals
from gravida.decision.location import Priced
from gravida.decision.plan import PRODUCTS_GIVEN, without_courses
from gravida.decision.spending import Spending
from gravida.spec.economics import Economics

_ADDED_UP = (COST, DALYS, *DALYS_BY_READING.values())


def years(
    locations: Mapping[str, Priced], spending: Spending, plan: pd.DataFrame, economics: Economics
) -> pd.DataFrame:
    """Makes the table of the plan by year. Arrays are [location, year], after any axis of draws."""
    period, places = economics.each_year, list(locations.values())
    shape = len(places), len(period)
    ramp = np.minimum(1, np.arange(1, len(period) + 1) / economics.ramp_years)
    births = np.array([[each.births.by_year[y] for y in period] for each in places]).reshape(shape)
    size = ratio(births, births.max(axis=1, keepdims=True, initial=0))
    planned = spending.totals(list(locations), lambda step: step.location)
    amounts = {n: v[:, :, None] * ramp * size for n, v in without_courses(planned).items()}

    columns = {"births": births}
    for product in PRODUCTS_GIVEN:
        today = _of_all_women(plan, "ifa_today") * (product == "ifa")
        columns[product] = today + (_of_all_women(plan, product) - today) * ramp
    for name in COURSES.values():
        today = np.array([each.today.courses[name] for each in places])[:, None]
        added = planned[name].mean(axis=0)[:, None]
        # Rounded, so that a product that everyone has left shows as 0.
        columns[name] = np.abs(((today + added * ramp) * size).round(6))

    has_a_programme = planned[DALYS].mean(axis=0) > 0
    start_up = np.zeros(shape)
    start_up[:, :1] = (np.array([p.start_up_cost for p in places]) * has_a_programme)[:, None]

    by_year = {name: amounts[name].sum(axis=1) for name in _ADDED_UP}
    in_all = {name: values.sum(axis=1, keepdims=True) for name, values in by_year.items()}
    return frame(
        [(each.name, year) for each in places for year in period],
        {"location": str, "year": int},
        {name: values.ravel() for name, values in columns.items()},
        estimates({name: v.reshape(len(v), births.size) for name, v in amounts.items()}),
        {"start_up_cost": start_up.ravel()},
        # Intervals do not add up: these are of all locations, in the year and over the period.
        {name: np.tile(each, len(places)) for name, each in intervals(by_year, "total_").items()},
        {name: each.repeat(births.size) for name, each in intervals(in_all, "period_").items()},
        _whose_births(places, len(period)),
    )


def _of_all_women(plan: pd.DataFrame, column: str) -> Floats:
    """Turns a share of each BMI group into one of both together, as [location, 1]."""
    by_group = (plan[column] * plan.share_of_women).to_numpy().reshape(-1, len(BMI_GROUPS))
    shares: Floats = by_group.sum(axis=1, keepdims=True)
    return shares


def _whose_births(places: list[Priced], years: int) -> dict[str, pd.Series]:
    births = [each.births for each in places for _ in range(years)]
    return {
        "births_in_the_run": pd.Series([each.in_the_run for each in births], dtype=float),
        "births_follow": pd.Series([each.follow for each in births], dtype="str"),
    }
