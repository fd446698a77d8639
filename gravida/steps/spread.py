"""The steps after simulating that are done for each location, wherever there is a worker."""

from collections.abc import Callable, Mapping, Sequence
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


def aggregate_all(lease: Lease, do_all: DoAll, groups: Groups, workers: int) -> None:
    folder = leased_folder(lease)
    found = do_all([Work(f"aggregate {listing(g, 3)}", aggregate.aggregate, (g,)) for g in groups])
    if len(groups) > 1:
        files = aggregate.joined_files(folder)
        shares = [files[first::workers] for first in range(min(workers, len(files)))]
        do_all([Work(f"join {listing(s, 3)}", aggregate.join, (s, groups)) for s in shares])
    finish.record_summary(folder, {name: each for some in found for name, each in some.items()})


def examine_all(
    lease: Lease, do_all: DoAll, groups: Groups, workers: int, with_report: bool = True
) -> Findings:
    """Each location's checks, and its parts of the decision and of the report."""
    folder, findings = leased_folder(lease), Findings(leased_folder(lease))
    into: dict[str, dict[str, Any]] = {"validate": findings.checked}
    into |= {"draw": findings.drawn} if with_report else {}
    into |= {"price": findings.priced}
    # A group's steps share a task, unless that would leave workers idle.
    shares = [list(into)] if len(groups) >= workers else [[step] for step in into]
    fingerprints = folder.manifest.table_fingerprints  # a worker may have read run.json before them
    planned = [
        Work(
            f"{', '.join(steps)}: {listing(group, 3)}",
            _examine,
            (steps, {location: fingerprints[location] for location in group}),
        )
        for group in groups
        for steps in shares
    ]
    for found in do_all(planned):
        for (step, location), result in found.items():
            into[step][location] = result
    return findings


def _examine(
    folder: Folder, steps: Sequence[str], fingerprints: Mapping[str, dict[str, str]]
) -> dict[tuple[str, str], Any]:
    """By step and location. `fingerprints` are those of each location's tables."""
    locations = list(fingerprints)
    if "validate" in steps and len(locations) < len(folder.spec.locations):  # joined by now
        files = aggregate.joined_files(folder)
        folder.store.remove(aggregate.piece(folder, name, locations) for name in files)
    do: dict[str, Callable[[str], Any]] = {
        "validate": lambda location: run.of_location(folder, location, fingerprints[location]),
        "price": lambda location: analysis.of_location(folder, location),
        "draw": lambda location: _page(folder, location),
    }
    return {(step, location): do[step](location) for location in locations for step in steps}


def _page(folder: Folder, location: str) -> Any:
    from gravida.report import page  # matplotlib is slow to import

    return page.of_location(folder, location)
