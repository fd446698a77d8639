"""Checking a finished run again, and rebuilding what people read of it."""

import pandas as pd

from gravida.decision import analysis
from gravida.folder import names
from gravida.folder.folder import Folder
from gravida.folder.stored import read_frame
from gravida.report import location as report
from gravida.steps import finish
from gravida.steps.aggregate import summary_as_csv
from gravida.steps.cores import Cores
from gravida.validation import run as validation


def checks_of(folder: Folder, cores: Cores) -> pd.DataFrame:
    return validation.joined(folder, cores.each_location(_checked))


def _checked(folder: Folder, location: str) -> validation.Checked:
    written = folder.manifest.table_fingerprints.get(location, {})
    return validation.of_location(folder, location, written)


def rebuild_copies(folder: Folder, cores: Cores) -> None:
    """Writes and stamps summary.csv and report.html. The folder's store must be its lease's."""
    from gravida.report import page  # matplotlib is slow to import

    folder.store.remove(folder.store.files(names.REPORTS))  # they may no longer be true
    if not folder.changed([names.SUMMARY]):
        csv = summary_as_csv(read_frame(folder, names.SUMMARY))
        finish.write_copy(folder, names.SUMMARY_CSV, csv)
    decision = None
    if folder.holds(names.ARMS):
        decision = analysis.joined(folder, cores.each_location(analysis.of_location))
    text = page.joined(folder, cores.each_location(report.of_location), decision)
    finish.write_copy(folder, names.REPORT, text.encode())
