"""The tables of a run that users get, and where they may be written."""

import os

from gravida.decision.decision import TABLE_NAMES
from gravida.errors import InputError
from gravida.folder import names
from gravida.folder.folder import Folder
from gravida.storage.store import Store, absolute


def result_files(folder: Folder) -> dict[str, str]:
    files = {"summary": names.SUMMARY, "validation": names.VALIDATION}
    files |= {table: names.table_file(table) for table in folder.tables}
    files |= {"totals": names.TOTALS, "combined": names.COMBINED, "arms": names.ARMS}
    files = {table: file for table, file in files.items() if folder.holds(file)}
    decided = {table: names.decision_file(table) for table in TABLE_NAMES}
    return files | {table: file for table, file in decided.items() if file in folder.manifest.files}


def destination(folder: Folder, path: str | os.PathLike[str], workbook: str) -> tuple[Store, str]:
    """Gives the folder to export to, and the name of the workbook: by default, `workbook`."""
    target, inside = absolute(path), folder.store.name_of(absolute(path))
    own = (names.BIRTHS, names.INPUTS, names.DECISION, "tables", "work")
    if inside is not None and inside.partition("/")[0] in ("", *own):
        raise InputError(f"cannot export to {path}: that is among the run's own files")
    if workbook and target.lower().endswith(".xlsx"):
        target, workbook = os.path.split(target)
    out = Store.reach(target, scratch="")
    if out.size("") is not None:
        raise InputError(f"cannot export to {path}: {target} is a file, where a folder is needed")
    return out, workbook
