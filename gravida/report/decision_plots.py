"""The plots of a decision."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from engine.arrays import Floats
from gravida.decision.amounts import COST, DALYS
from gravida.report import names
from gravida.report.budget import Plan
from gravida.report.canvas import (
    COLOURS,
    GREY,
    MARKERS,
    Canvas,
    Image,
    few_ticks,
    line_style,
    styled,
)
from gravida.report.choice import Choice
from gravida.report.formatting import Row, dollars

HEIGHT = 2.3  # inches
WIDEST_CURVE = 4  # times the plan's cost: further out, its own part would be too small to read


def _unit(largest: float) -> tuple[float, str]:
    """What to count an axis in, so that its numbers stay short."""
    units = {"billion": 1e9, "million": 1e6, "thousand": 1e3}
    return next(((size, word) for word, size in units.items() if largest >= 2 * size), (1, ""))


def _dollar_axis(what: str, largest: float) -> tuple[float, str]:
    size, word = _unit(largest)
    return size, f"{what} ({f'US$ {word}'.strip()})"


def _daly_axis(largest: float) -> tuple[float, str]:
    size, word = _unit(largest)
    return size, "DALYs averted a year" + (f" ({word}s)" if word else "")


def _range(row: Row, column: str, size: float) -> tuple[float, float]:
    return row[f"{column}_lower"] / size, row[f"{column}_upper"] / size


@styled()
def plane(choice: Choice) -> Image:
    rows = choice.scenarios
    per_x, x_label = _daly_axis(max(abs(row[DALYS]) for row in rows))
    per_y, y_label = _dollar_axis("Extra cost a year", max(abs(row[COST]) for row in rows))
    legend = [names.scenario(row["scenario"]) for row in rows]
    canvas = Canvas(legend=[*legend, "Frontier", "Best buy"], height=HEIGHT)
    (axes,), keys = canvas.axes, []
    axes.axhline(0, color="0.85", linewidth=0.8)
    axes.axvline(0, color="0.85", linewidth=0.8)
    hull = np.array([(row[DALYS] / per_x, row[COST] / per_y) for row in choice.frontier])
    frontier = axes.plot(*hull.T, color="0.25", linewidth=1.4)
    for i, row in enumerate(rows):
        x, y, colour = row[DALYS] / per_x, row[COST] / per_y, line_style(i)["color"]
        cross = (
            [*_range(row, DALYS, per_x), np.nan, x, x],
            [y, y, np.nan, *_range(row, COST, per_y)],
        )
        axes.plot(*cross, color=colour, linewidth=0.9, alpha=0.55)
        keys += axes.plot(x, y, MARKERS[i % len(MARKERS)], color=colour, zorder=3)
    best = choice.best[DALYS] / per_x, choice.best[COST] / per_y
    ring = axes.plot(*best, "o", markersize=13, color="black", markerfacecolor="none")
    axes.set(title="What each choice costs and averts", xlabel=x_label, ylabel=y_label)
    few_ticks(axes.xaxis, 6)
    few_ticks(axes.yaxis, 6)
    alt = f"The cost-effectiveness plane of {choice.location}, with its frontier"
    return canvas.image(alt, [*keys, *frontier, *ring])


@styled()
def acceptability(choice: Choice, table: pd.DataFrame) -> Image:
    """`table` is the location's acceptability."""
    turns = [row["icer"] for row in choice.frontier if row["icer"] > 0]
    of_interest = np.clip([max(choice.threshold, 1), *turns], 4, 2e5)
    low, high = of_interest.min() / 4, of_interest.max() * 5
    shown = table[(table.threshold >= low / 1.3) & (table.threshold <= high * 1.3)]
    curves = shown.pivot(index="threshold", columns="scenario", values="probability_best")
    ever_best = {
        position: row["scenario"]
        for position, row in enumerate(choice.scenarios)
        if curves[row["scenario"]].any()
    }
    threshold = f"Threshold, {dollars(choice.threshold)}"
    canvas = Canvas(legend=[*map(names.scenario, ever_best.values()), threshold], height=HEIGHT)
    (axes,), keys = canvas.axes, []
    for position, name in ever_best.items():
        keys += axes.plot(
            curves.index.to_numpy(), 100 * curves[name], linewidth=2, **line_style(position)
        )
    keys.append(axes.axvline(max(choice.threshold, low), color=GREY, linewidth=1))
    _log_axis(axes, low, high)
    axes.set(title="How often each choice is the best", ylim=(-2, 102))
    axes.set(xlabel="What a DALY is worth (US$)", ylabel="Draws where it is best (%)")
    few_ticks(axes.yaxis, 6)
    return canvas.image(f"The acceptability curves of {choice.location}", keys)


def _log_axis(axes: Axes, low: float, high: float) -> None:
    steps = (1, 3) if high / low < 3000 else (1,)
    ticks = [step * 10**power for power in range(7) for step in steps]
    ticks = [tick for tick in ticks if low <= tick <= high]
    axes.set_xscale("log")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.set_xlim(low, high)


@styled()
def budget_curve(plan: Plan) -> Image:
    def from_zero(values: pd.Series) -> Floats:
        return np.concatenate([[0], values])

    steps, total = plan.steps, plan.total
    cost, dalys = (from_zero(steps[column].cumsum()) for column in (COST, DALYS))
    bounds = [from_zero(steps[f"cumulative_{DALYS}_{end}"]) for end in ("lower", "upper")]
    has_band = plan.is_whole and bool((bounds[0] != bounds[1]).any())
    widest = cost[-1] or 1
    if plan.has_many_locations and total[COST]:
        widest = min(widest, WIDEST_CURVE * total[COST])
    tallest = np.interp(widest, cost, bounds[1] if has_band else dalys)
    per_x, x_label = _dollar_axis("Extra spending a year", widest)
    per_y, y_label = _daly_axis(tallest)

    legend = ["Spent best", "The plan", "95% interval"]
    canvas = Canvas(legend=legend if has_band else legend[:2], columns=3, height=HEIGHT)
    (axes,) = canvas.axes
    keys = [*axes.plot(cost / per_x, dalys / per_y, color=COLOURS[0], linewidth=2)]
    keys += axes.plot(
        total[COST] / per_x, total[DALYS] / per_y, "o", color=COLOURS[1], clip_on=False
    )
    band = []
    if has_band:
        lower, upper = (bound / per_y for bound in bounds)
        band = [axes.fill_between(cost / per_x, lower, upper, color=COLOURS[0], alpha=0.15, lw=0)]
    axes.set(title="What a budget averts", xlabel=x_label, ylabel=y_label)
    axes.set(xlim=(0, 1.02 * widest / per_x), ylim=(0, 1.05 * tallest / per_y))
    few_ticks(axes.xaxis, 6)
    few_ticks(axes.yaxis, 6)
    return canvas.image("DALYs averted against the budget", [*keys, *band])


@styled()
def ranking(title: str, places: Sequence[str], values: Floats, what: str) -> Image:
    """`what` is DALYS, or the name of an amount of money."""
    largest = values.max()
    size, label = _daly_axis(largest) if what == DALYS else _dollar_axis(what, largest)
    canvas = Canvas(rows=places)
    (axes,) = canvas.axes
    axes.barh(range(len(places)), values / size, color=COLOURS[0], height=0.7)
    axes.set(title=title, xlabel=label)
    few_ticks(axes.xaxis, 4)
    return canvas.image(f"{title}: {label}")
