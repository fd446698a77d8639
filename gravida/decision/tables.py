"""A decision as DataFrames. One without rows still has its columns."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.strata import BMI_GROUPS
from gravida.decision.amounts import COST, DALYS, Amounts, interval
from gravida.decision.location import Priced
from gravida.decision.spending import Spending

_SUPPLEMENTS = ("ifa", "mms", "bep")
_WITH_INTERVALS = (COST, DALYS, "net_benefit")


def scenarios(locations: Mapping[str, Priced], amounts: Sequence[str]) -> pd.DataFrame:
    kinds = {"location": str, "scenario": str, "status": str, "icer": float, "compared_with": str}
    kinds |= {"threshold": float, "best_buy": bool, "probability_best": float}
    rows: list[tuple[Any, ...]] = []
    draws = defaultdict(list)
    for location, priced in locations.items():
        c = priced.comparison
        chances = c.probability_best
        for i, name in enumerate(c.names):
            on_frontier = c.frontier.status[i], c.frontier.icer[i], c.compared_with(i)
            rows.append((location, name, *on_frontier, c.threshold, i == c.best, chances[i]))
        for name, values in {**c.amounts, "net_benefit": c.net_benefit}.items():
            draws[name].append(values)
    joined = {name: _side_by_side(draws[name]) for name in [*amounts, "net_benefit"]}
    return _frame(rows, kinds).assign(**_estimates(joined))


def acceptability(locations: Mapping[str, Priced]) -> pd.DataFrame:
    rows = [
        (location, threshold, scenario, share)
        for location, priced in locations.items()
        for c in [priced.comparison]
        for threshold, shares in zip(c.thresholds.tolist(), c.acceptability.tolist(), strict=True)
        for scenario, share in zip(c.names, shares, strict=True)
    ]
    kinds = {"location": str, "threshold": float, "scenario": str, "probability_best": float}
    return _frame(rows, kinds)


def information(locations: Mapping[str, Priced]) -> pd.DataFrame:
    rows = [
        (location, name, value)
        for location, priced in locations.items()
        for name, value in priced.information.items()
    ]
    return _frame(rows, {"location": str, "input": str, "value": float})


def sensitivity(locations: Mapping[str, Priced]) -> pd.DataFrame:
    rows = [
        {"location": location, **asdict(case)}
        for location, priced in locations.items()
        for case in priced.cases
    ]
    kinds = {"location": str, "case": str, "best_buy": str, "icer": float, "compared_with": str}
    kinds |= {COST: float, DALYS: float, "next_dearer": str, "next_icer": float}
    return _frame(rows, kinds)


def steps(spending: Spending) -> pd.DataFrame:
    kinds: dict[str, type] = dict.fromkeys(["location", "bmi", "women"], str)
    kinds |= {"from_product": str, "to_product": str, "share_of_group": float}
    kinds |= {"icer": float, "above_threshold": bool}
    frame = _frame([[getattr(step, name) for name in kinds] for step in spending.steps], kinds)
    frame.insert(0, "step", np.arange(1, len(frame) + 1))
    so_far = {name: spending.amounts[name].cumsum(axis=1) for name in (COST, DALYS)}
    return frame.assign(
        share_bought=spending.bought,
        **_estimates(spending.amounts),
        **{f"cumulative_{name}": column for name, column in _estimates(so_far).items()},
    )


def plan(locations: Mapping[str, Priced], spending: Spending) -> pd.DataFrame:
    groups = [(location, bmi) for location in locations for bmi in BMI_GROUPS]
    shares = {group: defaultdict(float, ifa=locations[group[0]].ifa_coverage) for group in groups}
    row_of = {group: row for row, group in enumerate(groups)}
    bought = np.zeros((len(spending.steps), len(groups)))
    for i, (step, share) in enumerate(zip(spending.steps, spending.bought, strict=True)):
        group = step.location, step.bmi
        shares[group][step.from_product] -= share * step.share_of_group
        shares[group][step.to_product] += share * step.share_of_group
        bought[i, row_of[group]] = share

    rows = []
    for location, bmi in groups:
        # Rounded, so that a product that everyone has left shows as 0.
        after = [abs(round(shares[location, bmi][product], 12)) for product in _SUPPLEMENTS]
        rows.append((location, bmi, locations[location].ifa_coverage, *after))
    kinds = {"location": str, "bmi": str} | dict.fromkeys(["ifa_today", *_SUPPLEMENTS], float)
    totals = {name: values @ bought for name, values in spending.amounts.items()}
    return _frame(rows, kinds).assign(**_estimates(totals), **_intervals_of_sums(totals))


def _intervals_of_sums(totals: Amounts) -> dict[str, Floats]:
    """Intervals do not add up, so each row also has its location's and the whole plan's."""
    columns = {}
    for name in (COST, DALYS):
        draws, rows = totals[name].shape
        by_location = totals[name].reshape(draws, -1, len(BMI_GROUPS)).sum(axis=2)
        sums = {
            "location": by_location.repeat(len(BMI_GROUPS), axis=1),
            "total": by_location.sum(axis=1, keepdims=True).repeat(rows, axis=1),
        }
        for over, values in sums.items():
            columns[f"{over}_{name}_lower"], columns[f"{over}_{name}_upper"] = interval(values)
    return columns


def _side_by_side(arrays: Sequence[Floats]) -> Floats:
    return np.concatenate(arrays, axis=1) if arrays else np.zeros((1, 0))


def _estimates(amounts: Amounts) -> dict[str, Floats]:
    """From [draw, row] to columns."""
    columns = {}
    for name, values in amounts.items():
        columns[name] = values.mean(axis=0)
        if name in _WITH_INTERVALS:
            columns[f"{name}_lower"], columns[f"{name}_upper"] = interval(values)
    return columns


def _frame(rows: Sequence[Any], kinds: Mapping[str, type]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(kinds)).astype(dict(kinds))
