"""Results as people read them, the same in the terminal, the report and Prefect."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from gravida.errors import counted
from gravida.spec.run_spec import RunSpec
from gravida.summary.measures import LABELS

HEADLINE = ("deaths", "dalys", "stillbirths")
SCALES = {"national": "a year, nationally", "per_100k": "per 100,000 pregnancies"}


def number(value: float, figures: int = 3) -> str:
    if not math.isfinite(value):
        return "n/a"
    if value == 0 or abs(value) < 1e-3:
        return f"{value + 0.0:.{figures}g}"
    places = figures - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, places):,.{max(places, 0)}f}"


def estimate(row: Any) -> tuple[str, str]:
    """A summary row's mean, and its interval where it has one."""
    has_interval = row["lower"] != row["upper"]
    interval = f"({number(row['lower'])} to {number(row['upper'])})" if has_interval else ""
    return number(row["mean"]), interval


def compared(spec: RunSpec) -> tuple[str, list[str]]:
    """What to show first: what the other scenarios avert, or the level of the only one."""
    others = [name for name in spec.scenario_names if name != spec.reference]
    return ("averted", others) if others else ("level", [spec.reference])


def rows_of(summary: pd.DataFrame, location: str, comparison: str, scale: str) -> dict[Any, Any]:
    """Summary rows by (scenario, measure)."""
    chosen = summary[
        (summary.location == location)
        & (summary.comparison == comparison)
        & (summary.scale == scale)
    ]
    return {(row["scenario"], row["measure"]): row for row in chosen.to_dict("records")}


def results_table(
    summary: pd.DataFrame,
    spec: RunSpec,
    location: str,
    scale: str,
    measures: Sequence[str] = HEADLINE,
) -> tuple[str, list[str], dict[str, list[tuple[str, str]]]]:
    """A title, the headings, and each scenario's estimates."""
    comparison, scenarios = compared(spec)
    rows = rows_of(summary, location, comparison, scale)
    what = f"averted against {spec.reference}" if comparison == "averted" else "totals"
    cells = {name: [estimate(rows[name, measure]) for measure in measures] for name in scenarios}
    return f"{location}: {what}, {SCALES[scale]}", [LABELS[m] for m in measures], cells


def size_of(spec: RunSpec) -> str:
    women = len(spec.seed_ids) * spec.population_size
    grid = [
        counted(len(spec.draw_ids), "draw"),
        f"{women:,} women",
        counted(len(spec.scenarios), "scenario"),
    ]
    places = [counted(len(spec.locations), "location")] if len(spec.locations) > 1 else []
    return " x ".join(places + grid)


def interval_note(spec: RunSpec) -> str:
    draws = len(spec.draw_ids)
    if draws == 1:
        which = "the central values" if not spec.uncertainty else "one random draw of the inputs"
        return f"These figures are for {which}, so they have no uncertainty interval."
    if not spec.uncertainty:
        return "Every draw took the central values, so the intervals show Monte Carlo noise only."
    note = f"Means, with 95% intervals over {draws} draws of the inputs."
    few = " So few draws give a rough mean and too narrow an interval: quote 100 or more."
    return note + few * (draws < 50)
