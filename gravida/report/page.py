"""Filling the report's templates from a run folder."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import yaml

from gravida.decision import analysis
from gravida.decision.decision import Decision
from gravida.folder.folder import Folder
from gravida.folder.names import ARMS, VALIDATION
from gravida.folder.stored import read_frame
from gravida.report import (
    basis,
    checks,
    formatting,
    names,
    opening,
    provinces,
    results,
    trust,
    uncertainty,
    years,
)
from gravida.report.budget import Plan
from gravida.report.countries import total_table
from gravida.report.formatting import FEW_LOCATIONS
from gravida.report.lead import lead
from gravida.report.location import LocationReport, of_location, section
from gravida.report.what_if import hash_of, panel
from gravida.summary.measures import LABELS
from gravida.validation.judge import FALSE_ALARM_RATE
from gravida.validation.sample import describe_sample


def render(folder: Folder, location: str | None = None) -> str:
    """Writes the run's report, or the pages of one of its locations."""
    decision = analysis.own(folder) if folder.holds(ARMS) else None
    if location is not None:
        return _report(folder, [section(folder, location, in_full=True)], decision)
    parts = {name: of_location(folder, name) for name in folder.spec.locations}
    return joined(folder, parts, decision)


def joined(folder: Folder, parts: Mapping[str, LocationReport], decision: Decision | None) -> str:
    return _report(folder, [parts[name] for name in folder.spec.locations], decision)


def of_decision(folder: Folder, decision: Decision) -> str:
    """Writes a page of the decision alone."""
    inputs = [basis.inputs_of(folder, decision, name) for name in folder.spec.locations]
    doubts = [basis.Doubts.of(folder, each, decision.economics) for each in inputs]
    has_failed = folder.manifest.state != "complete"
    return _fill("decision.html.jinja", _opening(folder, doubts, decision), has_failed=has_failed)


def _report(folder: Folder, parts: Sequence[LocationReport], decision: Decision | None) -> str:
    spec, validation = folder.spec, read_frame(folder, VALIDATION)
    judged = checks.judged(validation)
    statuses = Counter(check.status for check in judged)
    in_full = [each for each in parts if each.details]
    settings = spec.model_dump(mode="json", exclude={"execution"})
    return _fill(
        "report.html.jinja",
        _opening(folder, [each.doubts for each in parts], decision),
        has_failed=bool(statuses["fail"]),
        parts=parts,
        total=total_table(folder, results.headline(folder)) if parts[1:] else None,
        in_full=in_full,
        comparison=results.compared(spec)[0],
        headline=[LABELS[measure] for measure in results.headline(folder)],
        min_draws=uncertainty.MIN_DRAWS_FOR_DRIVERS,
        checks=judged,
        statuses=statuses,
        outside=checks.outside_evidence(validation, [each.name for each in in_full]),
        sample_note=describe_sample(spec),
        false_alarm_rate=FALSE_ALARM_RATE,
        spec_text=yaml.safe_dump(
            settings, sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )


def _opening(
    folder: Folder, doubts: Sequence[basis.Doubts], decision: Decision | None
) -> dict[str, Any]:
    """Gathers what both pages open with. `doubts` has an entry for each location shown."""
    spec, locations = folder.spec, [each.location for each in doubts]
    by_location = dict(zip(locations, doubts, strict=True))
    only = locations[0] if len(locations) == 1 else None
    found = {
        "spec": spec,
        "place": _place(folder, locations),
        "has_uncertainty": formatting.has_uncertainty(spec),
        "is_unpriceable": decision is None,
        "folder": folder,
        "locations": locations,
        "doubts": by_location,
        "is_few": len(locations) <= FEW_LOCATIONS,
        "size": formatting.grid_of(spec),
        "interval_note": formatting.interval_note(spec),
        "whose_dalys": results.whose_dalys(folder),
        "warnings": _warnings(folder, decision, locations),
        "overview": None if only else opening.overview(folder, decision, by_location),
    }
    if decision is None or not (priced := [name for name in locations if name in decision.priced]):
        return (
            found | dict.fromkeys(["budget", "what_if", "years"]) | {"answers": [], "provinces": []}
        )
    inputs = [basis.inputs_of(folder, decision, name) for name in priced]
    answers = opening.of_locations(folder, decision, locations if found["is_few"] else [])
    return found | {
        "lead": answers[0].lead if only else lead(folder, decision, None),
        "answers": answers,
        "budget": opening.of_budget(Plan.of(decision, only), spec),
        "years": opening.of_years(years.Period.of(decision, only)),
        "provinces": [] if only else list(provinces.by_province(decision)),
        "what_differs": provinces.what_differs(inputs),
        "left_at_zero": trust.left_at_zero(inputs),
        "caveats": list(trust.caveats(decision, inputs)),
        "economics": decision.economics,
        "what_if": panel(folder, decision, only),
    }


def _place(folder: Folder, locations: Sequence[str]) -> str:
    """Names the page's locations, for its title."""
    if len(locations) <= FEW_LOCATIONS:
        return formatting.some_of(locations)
    parent, *others = {folder.parents.get(name) for name in locations}
    return f"{len(locations):,} " + (
        "locations" if others or not parent else f"provinces of {parent}"
    )


def _warnings(folder: Folder, decision: Decision | None, locations: Sequence[str]) -> list[str]:
    """Lists the warnings, but for those about a location that is not on the page."""
    others = [name for name in folder.spec.locations if name not in locations]
    about_others = tuple(name + then for name in others for then in (":", " borrows "))
    warnings = basis.warnings(folder, decision)
    return [warning for warning in warnings if not warning.startswith(about_others)]


def _fill(template: str, values: Mapping[str, Any], **more: Any) -> str:
    return _templates().get_template(template).render(**values, **more)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gravida.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = files("gravida.report").joinpath("templates/sort.js").read_text("utf-8")
    environment.filters |= {"number": formatting.number, "in_words": formatting.in_words}
    environment.globals |= {"names": names, "script": script, "script_hash": hash_of(script)}
    return environment
