"""Filling the report's template from a run folder."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import jinja2
import pandas as pd
import yaml

from engine.arrays import Floats
from gravida.folder import folder as names
from gravida.folder.folder import Folder
from gravida.folder.stored import StoredTables, read_frame, read_totals
from gravida.inputs.figures import GRADES
from gravida.inputs.parameters import ALL_INPUTS
from gravida.report import formatting, panels, plots, uncertainty
from gravida.summary.measures import LABELS, MEASURES
from gravida.validation.judge import FALSE_ALARM_RATE, status_by_check
from gravida.validation.run import CHECKS
from gravida.validation.sample import describe_sample

LEADING = (*formatting.HEADLINE, "preterm_births", "low_birth_weight_births")
MAX_PLOTTED_LOCATIONS = 12
MAX_FAILURES_SHOWN = 10  # of each check


def render(folder: Folder) -> str:
    parts = {location: of_location(folder, location) for location in folder.spec.locations}
    return joined(folder, parts, None)


def of_location(folder: Folder, location: str) -> dict[str, Any]:
    """All that the page shows of one location. It needs no other location, and no check."""
    spec, summary = folder.spec, read_frame(folder, names.SUMMARY)
    drawn = None
    if spec.uncertainty and len(spec.draw_ids) >= uncertainty.MIN_DRAWS_FOR_DRIVERS:
        drawn = read_frame(folder, names.DRAWN_VALUES)
        drawn = drawn[drawn.location == location]
    part = {"name": location, **_results(folder, summary, location), **_inputs(folder, location)}
    part |= _uncertainty(folder, read_totals(folder)[location], drawn)
    if location in spec.locations[:MAX_PLOTTED_LOCATIONS]:
        effects = panels.effect_panels(summary, spec, location)
        part["effects"] = [plots.effects([each]) for each in effects]
        with StoredTables(folder) as tables:
            part["panels"] = panels.model_panels(folder, tables, location)
    return part


def joined(folder: Folder, parts: Mapping[str, dict[str, Any]], decision: object) -> str:
    spec, checks = folder.spec, read_frame(folder, names.VALIDATION)
    locations = [parts[location] for location in spec.locations]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gravida.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = formatting.number
    return environment.get_template("report.html.jinja").render(
        spec=spec,
        manifest=folder.manifest,
        spec_text=yaml.safe_dump(
            spec.model_dump(mode="json", exclude={"execution"}),
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
        ),
        size=formatting.size_of(spec),
        interval_note=formatting.interval_note(spec),
        comparison=formatting.compared(spec)[0],
        locations=locations,
        leading=[LABELS[measure] for measure in LEADING],
        headline=[LABELS[measure] for measure in formatting.HEADLINE],
        checks=_checks(checks),
        statuses=Counter(status_by_check(checks)),
        outside=checks[checks.topic == "outside evidence"].to_dict("records"),
        sample_note=describe_sample(spec),
        false_alarm_rate=FALSE_ALARM_RATE,
        min_draws=uncertainty.MIN_DRAWS_FOR_DRIVERS,
        most_plotted=MAX_PLOTTED_LOCATIONS,
    )


def _results(folder: Folder, summary: pd.DataFrame, location: str) -> dict[str, Any]:
    spec = folder.spec
    everything = {}
    for comparison in ("averted", "level")[len(spec.scenarios) == 1 :]:
        scenarios = [s for s in spec.scenario_names if comparison == "level" or s != spec.reference]
        for scale, unit in formatting.SCALES.items():
            rows = formatting.rows_of(summary, location, comparison, scale)
            cells = {
                LABELS[m]: [formatting.estimate(rows[s, m]) for s in scenarios] for m in MEASURES
            }
            everything[f"{comparison.capitalize()}, {unit}"] = (scenarios, cells)
    leading = [
        formatting.results_table(summary, spec, location, s, LEADING) for s in formatting.SCALES
    ]
    return {"leading": leading, "everything": everything}


def _uncertainty(folder: Folder, totals: Floats, drawn: pd.DataFrame | None) -> dict[str, Any]:
    spec = folder.spec
    comparison, scenarios = formatting.compared(spec)
    if comparison == "averted":
        totals = totals[:, :, [spec.scenario_names.index(spec.reference)]] - totals

    def effect(scenario: str, measure: str) -> Floats:
        return totals[:, :, spec.scenario_names.index(scenario), MEASURES.index(measure)]

    noise = {
        s: [uncertainty.noise(effect(s, m), spec.population_size) for m in LEADING]
        for s in scenarios
    }
    drivers = None
    if drawn is not None:
        ranks = uncertainty.input_ranks(drawn)
        drivers = {
            s: [uncertainty.drivers(ranks, effect(s, m).mean(axis=1)) for m in formatting.HEADLINE]
            for s in scenarios
        }
    return {"noise": noise, "drivers": drivers}


def _inputs(folder: Folder, location: str) -> dict[str, Any]:
    inputs, rows = folder.inputs[location], []
    grades = Counter(dict.fromkeys(GRADES, 0))
    for name, parameter in ALL_INPUTS.items():
        if (figures := inputs.of(name)) and parameter.used_by(folder.options):
            grades.update(figure.grade for figure in figures)
            means = sorted({figure.mean for figure in figures})
            ends = dict.fromkeys(formatting.number(mean) for mean in (means[0], means[-1]))
            origins = {
                each: ", ".join(dict.fromkeys(getattr(f, each) for f in figures))
                for each in ("grade", "source", "file")
            }
            rows.append({"parameter": parameter, "value": " to ".join(ends), **origins})
    return {"grades": grades, "inputs": rows}


def _checks(checks: pd.DataFrame) -> list[dict[str, Any]]:
    """Failures first."""
    judged = checks[checks.topic != "outside evidence"]
    order = ["fail", "inconclusive", "pass"]
    found: dict[Any, dict[str, Any]] = {
        name: {"name": name, "status": status, "counts": Counter(), "failures": [], "reasons": {}}
        | {"rule": CHECKS[str(name)].rule if name in CHECKS else ""}
        for name, status in status_by_check(judged).items()
    }
    for row in judged.itertuples():
        check = found[row.check]
        check["counts"][row.status] += 1
        if row.status == "fail" and len(check["failures"]) < MAX_FAILURES_SHOWN:
            check["failures"].append(row)
        elif row.status == "inconclusive":
            check["reasons"][row.evidence] = None
    return [check for status in order for check in found.values() if check["status"] == status]
