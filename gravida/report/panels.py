"""What each plot of a location shows, from the run's stored tables and births."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.strata import CAUSES, LIVE_BIRTH, STATES
from gravida.folder.folder import Folder
from gravida.folder.stored import DamagedError, StoredTables
from gravida.inputs.figures import age_label
from gravida.report import plots
from gravida.report.formatting import HEADLINE, SCALES, compared, number, rows_of
from gravida.spec.run_spec import RunSpec
from gravida.summary.measures import LABELS
from gravida.summary.statistics import PER
from gravida.validation.cause_formulas import cause_formulas
from gravida.validation.formulas import AGES, Formulas, over
from gravida.validation.sample import sampled_draws, stored_births, take_sample


@dataclass(frozen=True)
class Panel:
    caption: str
    images: list[plots.Image] = field(default_factory=list)


def effect_panels(
    summary: pd.DataFrame, spec: RunSpec, location: str, measures: Sequence[str] = HEADLINE
) -> list[plots.Effect]:
    comparison, scenarios = compared(spec)
    rows = rows_of(summary, location, comparison, "per_100k")
    return [
        plots.Effect(
            LABELS[measure] + " averted" * (comparison == "averted"),
            SCALES["per_100k"],
            {
                s: (row["mean"], row["lower"], row["upper"])
                for s in scenarios
                for row in [rows[s, measure]]
            },
        )
        for measure in measures
    ]


def deaths(folder: Folder, tables: StoredTables, location: str) -> Panel:
    spec = folder.spec
    sums = tables.sums("deaths", location, ["age_group", "cause"], "expected")
    if sums is None:
        return Panel("Not shown: the run dropped age_group or cause.")
    scenario = "baseline" if "baseline" in spec.scenario_names else spec.reference
    simulated = sums[spec.scenario_names.index(scenario)] * PER * len(spec.locations) / spec.women

    given = np.zeros_like(simulated)
    for draw in spec.draw_ids:
        f = Formulas(folder.draw(location, draw), folder.options)
        for cause in cause_formulas(f):
            rate = (f.cohort * cause.cases).sum(axis=1) * cause.fatality
            given[:, CAUSES.index(cause.name)] += rate * PER / len(spec.draw_ids)
    shown = np.flatnonzero(simulated.any(axis=1) | given.any(axis=1))
    ages = [age_label(age) for age in AGES[shown]]
    caption = (
        f"Scenario {scenario}, averaged over draws. The input rates describe baseline coverage."
    )
    if folder.options.aging:
        caption += " With aging, some deaths fall in the next age group."
    return Panel(
        caption,
        [
            plots.deaths_by_age(
                name.replace("_", " ").capitalize(), ages, simulated[shown, i], given[shown, i]
            )
            for i, name in enumerate(CAUSES)
            if given[:, i].any() or simulated[:, i].any()
        ],
    )


def anemia(folder: Folder, tables: StoredTables, location: str) -> Panel:
    years = tables.sums("person_time", location, ["pregnancy_state", "anemia"])
    if years is None:
        return Panel("Not shown: the run dropped pregnancy_state or anemia.")
    percent = np.nan_to_num(100 * over(years, years.sum(axis=2, keepdims=True))[..., 1:])
    limit = max(1.0, 1.05 * percent.sum(axis=2).max())
    images = [
        plots.anemia(state.capitalize(), folder.spec.scenario_names, percent[:, i], limit)
        for i, state in enumerate(STATES)
    ]
    return Panel("The share of person-time at each severity, over all draws.", images)


def births(folder: Folder, tables: StoredTables, location: str) -> Panel:
    spec = folder.spec
    if spec.outputs.births:
        sample = [stored_births(folder, location, draw) for draw in sampled_draws(spec)]
    elif folder.other_version:
        return Panel(f"Not shown: no births were kept, and {folder.other_version}.")
    else:
        sample = [take_sample(folder, location, draw).women for draw in sampled_draws(spec)]
    images, count = [], 0
    for title, column, unit, x, mark in [
        ("Birth weight", "birth_weight", "Weight (g)", np.linspace(2000, 2700, 36), 2500),
        ("Gestation", "gestational_age", "Gestational age (weeks)", np.linspace(34, 37.1, 32), 37),
    ]:
        lines = {}
        for s, name in enumerate(spec.scenario_names):
            live = [draw[s][column][draw[s]["pregnancy_outcome"] == LIVE_BIRTH] for draw in sample]
            values = np.sort(np.concatenate(live))
            lines[name], count = 100 * values.searchsorted(x) / max(len(values), 1), len(values)
        images.append(plots.curves(title, (unit, "Live births under it (%)"), x, lines, mark))
    caption = (
        f"The low end of each distribution, in a sample of about {number(count, 2)} live births "
        "for each scenario. The grey lines mark low birth weight and preterm. Curves that coincide "
        "hide each other."
    )
    return Panel(caption, images)


def model_panels(folder: Folder, tables: StoredTables, location: str) -> dict[str, Panel]:
    def drawn(panel: Callable[[Folder, StoredTables, str], Panel]) -> Panel:
        try:
            return panel(folder, tables, location)
        except DamagedError as error:
            return Panel(f"Not shown: {error}.")

    return {
        "Deaths by age and cause": drawn(deaths),
        "Anemia": drawn(anemia),
        "Birth weight and gestation": drawn(births),
    }
