"""What the command prints of a finished run."""

from collections import Counter

import pandas as pd

from gravida.folder import folder as names
from gravida.folder.folder import Folder
from gravida.folder.stored import read_frame
from gravida.report import formatting
from gravida.validation.judge import status_by_check
from gravida_cli import terminal


def show_results(folder: Folder) -> None:
    spec, summary = folder.spec, read_frame(folder, names.SUMMARY)
    for location in spec.locations:
        title, headings, rows = formatting.results_table(summary, spec, location, "national")
        terminal.say(f"\n{title}")
        terminal.estimates(["Scenario", *headings], rows)
    terminal.say(f"\n{formatting.interval_note(spec)}")
    for warning in folder.manifest.warnings:
        terminal.note(f"Warning: {warning}.")
    show_checks(folder)
    terminal.say(f"Results: {folder.store.url}")
    terminal.say(f"Report:  {folder.store.address(names.REPORT)}")


def show_checks(folder: Folder, checks: pd.DataFrame | None = None) -> None:
    checks = read_frame(folder, names.VALIDATION) if checks is None else checks
    for row in checks[checks.status == "fail"].drop_duplicates("check").itertuples():
        where = f"{row.location}, {row.scenario}, {row.stratum}"
        terminal.say(f"FAILED {row.check} ({where}): {row.evidence}")
    counts = Counter(status_by_check(checks))
    terminal.say(
        f"Checks:  {counts['pass']} passed, {counts['fail']} failed, "
        f"{counts['inconclusive']} inconclusive"
    )
