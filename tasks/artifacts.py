"""The task that shows a run's results in Prefect's UI."""

import re

from prefect import task
from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from gravida.folder.folder import SUMMARY, VALIDATION
from gravida.folder.lease import Lease
from gravida.folder.stored import read_frame
from gravida.report import formatting
from gravida.steps.batch import leased_folder
from gravida.validation.judge import failed_checks, status_by_check
from tasks.simulation import OPTIONS


def _plain(text: str) -> str:
    """Markdown that shows as this text."""
    return re.sub(r"[^\w .,()-]|(?<!\w)_|_(?!\w)", lambda mark: f"&#{ord(mark[0])};", text)


@task(task_run_name="publish artifacts", **OPTIONS)
def publish(lease: Lease) -> None:
    from gravida.report import panels, plots  # matplotlib is slow to import

    folder = leased_folder(lease)
    spec, summary = folder.spec, read_frame(folder, SUMMARY)
    checks = read_frame(folder, VALIDATION)
    lines = [f"Results are in {_plain(lease.url)}", "", formatting.interval_note(spec)]
    if failed_checks(checks):
        lines.insert(0, "**Validation failed: do not quote these numbers.**\n")
    for location in spec.locations:
        for scale in formatting.SCALES:
            title, headings, rows = formatting.results_table(summary, spec, location, scale)
            table = [["Scenario", *headings], ["---"] * (1 + len(headings))]
            table += [[_plain(name), *map(" ".join, cells)] for name, cells in rows.items()]
            lines += ["", f"### {_plain(title)}", "", *(f"| {' | '.join(row)} |" for row in table)]
    create_markdown_artifact("\n".join(lines), key="summary", description="The main results")

    first = spec.locations[0]
    image = plots.effects(panels.effect_panels(summary, spec, first), "png")
    create_image_artifact(image.uri, key="effects", description=f"Effects in {_plain(first)}")

    statuses = sorted(status_by_check(checks).items(), key=lambda pair: pair[1] != "fail")
    verdicts = [{"check": name, "status": status} for name, status in statuses]
    create_table_artifact(verdicts, key="checks", description="Validation, failures first")
