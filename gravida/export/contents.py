"""The tables of a run that users get, by name."""

from gravida.decision.decision import TABLE_NAMES
from gravida.folder import names
from gravida.folder.folder import Folder


def result_files(folder: Folder) -> dict[str, str]:
    files = {"summary": names.SUMMARY, "validation": names.VALIDATION}
    files |= {table: names.table_file(table) for table in folder.tables}
    files["totals"] = names.TOTALS
    if folder.has_arms:
        files |= {"combined": names.COMBINED, "arms": names.ARMS}
    decided = {table: names.decision_file(table) for table in TABLE_NAMES}
    files |= {table: file for table, file in decided.items() if file in folder.manifest.files}
    return files
