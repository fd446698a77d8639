"""The driver's steps: joining each location's small results, and ending the run."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import pandas as pd

from gravida.decision import analysis
from gravida.decision.decision import Decision
from gravida.errors import GravidaError, ValidationFailedError, counted, listing
from gravida.folder import names
from gravida.folder.births import write_index
from gravida.folder.blocks import Block, missing_blocks
from gravida.folder.folder import Folder
from gravida.folder.parts import survey
from gravida.inputs.tables import as_csv
from gravida.steps.aggregate import Aggregated, joined_files
from gravida.summary.statistics import ALL_LOCATIONS, summarize
from gravida.validation import run as validation
from gravida.validation.judge import FALSE_ALARM_RATE, failed_checks

MAX_FAILURES_LISTED = 1000
BEYOND_CHANCE = 1e-15  # a p-value that no correct run will ever see


def remaining(folder: Folder) -> list[Block]:
    return missing_blocks(folder.spec, [part.block for part in survey(folder)[0]])


def require_no_failures(folder: Folder, failures: Sequence[str]) -> None:
    if not failures:
        return
    folder.save(failures=list(failures[:MAX_FAILURES_LISTED]))
    more = [f"... and {len(failures) - 20:,} more"] if len(failures) > 20 else []
    raise GravidaError(
        "\n".join(
            [
                f"{folder.store.url}: the run is incomplete. These cells failed:",
                *(f"- {failure}" for failure in failures[:20]),
                *more,
                "The other cells are kept. Run it into the same folder again to finish.",
            ]
        )
    )


def _write(folder: Folder, frames: Mapping[str, pd.DataFrame], also: Sequence[str] = ()) -> None:
    """Writes them, and has run.json name them and the files in `also`."""
    for name, frame in frames.items():
        folder.store.write(name, frame.to_parquet(index=False, compression="zstd"))
    folder.save(files=folder.manifest.files | folder.stamps([*frames, *also]))


def record_summary(folder: Folder, found: Mapping[str, Aggregated]) -> None:
    summary = pd.concat([each.summary for each in found.values()], ignore_index=True)
    together = reduce(operator.add, (each.national for each in found.values()))
    rows: list[Any] = summary.astype(object).where(summary.notna(), "").to_dict("records")
    folder.store.write(names.SUMMARY_CSV, as_csv(summary.columns, rows))
    write_index(folder.store, [file for each in found.values() for file in each.births])
    warnings = [*folder.manifest.warnings, *(w for each in found.values() for w in each.warnings)]
    folder.save(
        table_fingerprints={location: each.fingerprints for location, each in found.items()},
        warnings=list(dict.fromkeys(warnings)),
    )
    combined = summarize(folder.spec, ALL_LOCATIONS, together)
    frames = {names.SUMMARY: summary, names.COMBINED: combined}
    _write(folder, frames, [*joined_files(folder), names.BIRTHS_INDEX])


def record_checks(folder: Folder, checks: pd.DataFrame) -> None:
    """Tables that hold the right rows are the run's, however they were saved since."""
    is_intact = "tables_intact" not in failed_checks(checks)
    tables = [names.table_file(table) for table in folder.tables] if is_intact else []
    _write(folder, {names.VALIDATION: checks}, tables)


@dataclass(frozen=True)
class Examined:
    """What one task found, by location: checks, and parts of the report and of the decision."""

    checked: dict[str, validation.Checked] = field(default_factory=dict)
    pages: dict[str, Any] = field(default_factory=dict)
    priced: dict[str, Any] = field(default_factory=dict)


class Findings:
    """What all the tasks found, to be joined and written."""

    def __init__(self, folder: Folder, found: Sequence[Examined]) -> None:
        self._folder, self._all = folder, Examined()
        for each in found:
            self._all.checked.update(each.checked)
            self._all.pages.update(each.pages)
            self._all.priced.update(each.priced)

    @cached_property
    def _checks(self) -> pd.DataFrame:
        return validation.joined(self._folder, self._all.checked)

    @cached_property
    def _decision(self) -> Decision:
        return analysis.joined(self._folder, self._all.priced)

    def write_checks(self) -> pd.DataFrame:
        record_checks(self._folder, self._checks)
        return self._checks

    def write_decision(self) -> None:
        tables = self._decision.tables
        _write(self._folder, {names.decision_file(name): each for name, each in tables.items()})

    def write_report(self) -> None:
        from gravida.report import page  # matplotlib is slow to import

        text = page.joined(self._folder, self._all.pages, self._decision)
        self._folder.store.write(names.REPORT, text.encode())

    def conclude(self) -> None:
        conclude(self._folder, self._checks)


def write_report(folder: Folder) -> None:
    """Of a finished run, all in this process."""
    from gravida.report import page  # matplotlib is slow to import

    folder.store.write(names.REPORT, page.render(folder).encode())
    folder.store.remove(folder.store.files(names.REPORTS))  # they may no longer be true


def conclude(folder: Folder, checks: pd.DataFrame) -> None:
    """Marks the run as finished. Raises `ValidationFailedError` if a check failed."""
    folder.save(state="failed_validation" if failed_checks(checks) else "complete")
    require_passed(folder, checks)


def require_passed(folder: Folder, checks: pd.DataFrame) -> None:
    if not (failed := failed_checks(checks)):
        return
    message = (
        f"{counted(len(failed), 'validation check')} failed: {listing(failed, 12)}. The results "
        f"are kept in {folder.store.url}, but do not quote them"
    )
    if (checks.p_value[checks.status == "fail"] > BEYOND_CHANCE).all():
        seeds = len(folder.spec.seed_ids)
        other = [folder.spec.seed_ids[-1] + 1 + n for n in range(min(seeds, 5))]
        message += (
            f". Only statistical tests failed, as they do by chance in under 1 correct run in "
            f"{1 / FALSE_ALARM_RATE:,.0f}. Run it on other women, such as --seeds '{other}', into "
            "a new folder: if it fails again, chance is not the cause"
        )
    raise ValidationFailedError(message)
