"""The steps after simulating that are done for each location, wherever there is a worker."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gravida.decision import analysis
from gravida.errors import listing
from gravida.folder.folder import Folder
from gravida.folder.lease import Lease
from gravida.steps import aggregate, finish
from gravida.steps.batch import Work, leased_folder
from gravida.steps.finish import Examined, Findings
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
        # A task of its own, as Dask may run a join twice.
        do_all([Work("remove the pieces", aggregate.remove_pieces, (s, groups)) for s in shares])
    finish.record_summary(folder, {name: each for some in found for name, each in some.items()})


def examine_all(
    lease: Lease, do_all: DoAll, groups: Groups, workers: int, with_report: bool = True
) -> Findings:
    """Each location's checks, and its parts of the decision and of the report."""
    folder = leased_folder(lease)
    steps = ["validate", "report", "price"] if with_report else ["validate", "price"]
    # A group's steps share a task, unless that would leave workers idle.
    shares = [steps] if len(groups) >= workers else [[step] for step in steps]
    planned = []
    for group in groups:
        # A worker may have read run.json before it held these.
        fingerprints = {each: folder.manifest.table_fingerprints[each] for each in group}
        for share in shares:
            name = f"{', '.join(share)}: {listing(group, 3)}"
            planned.append(Work(name, _examine, (share, group, fingerprints)))
    return Findings(folder, do_all(planned))


def _examine(
    folder: Folder,
    steps: Sequence[str],
    locations: Sequence[str],
    fingerprints: Mapping[str, dict[str, str]],
) -> Examined:
    found = Examined()
    for location in locations:
        if "validate" in steps:
            found.checked[location] = run.of_location(folder, location, fingerprints[location])
        if "report" in steps:
            from gravida.report import page  # matplotlib is slow to import

            found.pages[location] = page.of_location(folder, location)
        if "price" in steps:
            found.priced[location] = analysis.of_location(folder, location)
    return found
