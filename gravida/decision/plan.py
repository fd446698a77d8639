"""The tables of the budget's plan: its steps, and who gets what."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.strata import BMI_GROUPS
from gravida.decision.amounts import COST, COURSES, DALYS, Amounts
from gravida.decision.columns import estimates, frame, intervals
from gravida.decision.location import Priced
from gravida.decision.spending import Spending

PRODUCTS_GIVEN = tuple(COURSES)  # the columns of shares


def without_courses(amounts: Amounts) -> Amounts:
    """Leaves out the courses to order, which only the table of years has."""
    return {name: values for name, values in amounts.items() if name not in COURSES.values()}


def steps(spending: Spending) -> pd.DataFrame:
    kinds: dict[str, type] = dict.fromkeys(["location", "bmi", "women"], str)
    kinds |= {"from_product": str, "to_product": str, "share_of_group": float}
    kinds |= {"icer": float, "above_threshold": bool}
    rows = [[getattr(step, name) for name in kinds] for step in spending.steps]
    so_far = {f"cumulative_{name}": spending.amounts[name].cumsum(axis=1) for name in (COST, DALYS)}
    amounts = estimates({**without_courses(spending.amounts), **so_far})
    table = frame(rows, kinds, {"share_bought": spending.bought}, amounts)
    table.insert(0, "step", np.arange(1, len(table) + 1))
    return table


def plan(locations: Mapping[str, Priced], spending: Spending) -> pd.DataFrame:
    groups = [(location, bmi) for location in locations for bmi in BMI_GROUPS]
    shares = {g: defaultdict(float, ifa=locations[g[0]].today.ifa_coverage) for g in groups}
    for step, bought in zip(spending.steps, spending.bought, strict=True):
        shares[step.location, step.bmi][step.from_product] -= bought * step.share_of_group
        shares[step.location, step.bmi][step.to_product] += bought * step.share_of_group

    rows = []
    for location, bmi in groups:
        today = locations[location].today
        # Rounded, so that a product that everyone has left shows as 0.
        after = [abs(round(shares[location, bmi][product], 12)) for product in PRODUCTS_GIVEN]
        of_women = today.shares_of_women[BMI_GROUPS.index(bmi)]
        rows.append((location, bmi, today.ifa_coverage, *after, of_women))
    kinds: dict[str, type] = {"location": str, "bmi": str}
    kinds |= dict.fromkeys(["ifa_today", *PRODUCTS_GIVEN, "share_of_women"], float)

    totals = without_courses(spending.totals(groups, lambda step: (step.location, step.bmi)))
    # Intervals do not add up, so each row also has its location's and the whole plan's.
    size = len(BMI_GROUPS)
    by_location = {n: v.reshape(len(v), -1, size).sum(axis=2) for n, v in totals.items()}
    whole = {name: values.sum(axis=1, keepdims=True) for name, values in totals.items()}
    return frame(
        rows,
        kinds,
        estimates(totals),
        {name: each.repeat(size) for name, each in intervals(by_location, "location_").items()},
        {name: each.repeat(len(rows)) for name, each in intervals(whole, "total_").items()},
    )
