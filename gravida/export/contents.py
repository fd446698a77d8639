"""The tables of a run that users get, by name."""

from gravida.decision.decision import TABLE_NAMES
from gravida.folder import names
from gravida.folder.folder import Folder


def result_files(folder: Folder) -> dict[str, str]:
    files = {"summary": names.SUMMARY, "validation": names.VALIDATION}
    files |= {table: names.table_file(table) for table in folder.tables}
    files |= {"totals": names.TOTALS, "combined": names.COMBINED, "arms": names.ARMS}
    files = {table: file for table, file in files.items() if folder.holds(file)}
    decided = {table: names.decision_file(table) for table in TABLE_NAMES}
    return files | {table: file for table, file in decided.items() if file in folder.manifest.files}
