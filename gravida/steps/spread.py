"""The steps after simulating that are done for each location, wherever there is a worker."""

from collections.abc import Callable, Sequence
from typing import Any

from gravida.decision import analysis
from gravida.errors import listing
from gravida.folder.folder import Folder
from gravida.folder.lease import Lease
from gravida.steps import aggregate, finish
from gravida.steps.batch import Work, leased_folder
from gravida.steps.finish import Findings
from gravida.validation import run

Groups = Sequence[tuple[str, ...]]  # the locations of each task
# Does all of them, in any order, and returns their results in this one.
DoAll = Callable[[list[Work]], list[Any]]


def aggregate_all(lease: Lease, do_all: DoAll, groups: Groups) -> None:
    folder = leased_folder(lease)
    found = do_all([_for("aggregate", aggregate.aggregate, group) for group in groups])
    if len(groups) > 1:
        files = aggregate.joined_files(folder)
        do_all([Work(f"join {name}", aggregate.join, (name, groups)) for name in files])
    finish.record_summary(folder, {name: each for some in found for name, each in some.items()})


def examine_all(lease: Lease, do_all: DoAll, groups: Groups, with_report: bool = True) -> Findings:
    """Each location's checks, and its parts of the decision and of the report."""
    folder, findings = leased_folder(lease), Findings(leased_folder(lease))
    fingerprints = folder.manifest.table_fingerprints  # a worker may have read run.json before them
    planned = []
    for group in groups:
        ours = {location: fingerprints[location] for location in group}
        planned.append((findings.checked, _for("validate", _checks, group, ours)))
        planned += [(findings.drawn, _for("draw", _pages, group))] if with_report else []
    planned += [(findings.priced, _for("price", _decisions, group)) for group in groups]
    for (into, _), found in zip(planned, do_all([work for _, work in planned]), strict=True):
        into.update(found)
    return findings


def _for(verb: str, function: Callable[..., Any], locations: Sequence[str], *more: Any) -> Work:
    return Work(f"{verb} {listing(locations, 3)}", function, (locations, *more))


def _checks(
    folder: Folder, locations: Sequence[str], fingerprints: dict[str, dict[str, str]]
) -> dict[str, Any]:
    if len(locations) < len(folder.spec.locations):  # they are joined by now
        files = aggregate.joined_files(folder)
        folder.store.remove(aggregate.piece(folder, name, locations) for name in files)
    return {each: run.of_location(folder, each, fingerprints[each]) for each in locations}


def _decisions(folder: Folder, locations: Sequence[str]) -> dict[str, Any]:
    return {location: analysis.of_location(folder, location) for location in locations}


def _pages(folder: Folder, locations: Sequence[str]) -> dict[str, Any]:
    from gravida.report import page  # matplotlib is slow to import

    return {location: page.of_location(folder, location) for location in locations}
