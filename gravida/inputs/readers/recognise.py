"""Telling by its content which form a file has."""

from collections.abc import Iterable

from gravida.errors import InputError
from gravida.inputs.files import InputFile
from gravida.inputs.readers.artifact import read_artifact
from gravida.inputs.readers.foreign import what_it_is
from gravida.inputs.readers.gbd import GbdDownload, is_gbd_download
from gravida.inputs.readers.hdf import HDF_SIGNATURE
from gravida.inputs.readers.native import read_native
from gravida.inputs.readers.reading import Reading
from gravida.inputs.readers.sheets import Sheet, read_sheets
from gravida.inputs.readers.survey import is_survey, read_survey


def read_into(reading: Reading, files: Iterable[InputFile]) -> None:
    """Reads the parts of one file or archive. What is wrong goes to `reading.problems`."""
    try:
        parts = list(files)
    except InputError as error:
        reading.problems += error.problems
        return
    _read_parts(reading, parts)
    # Where a file has both Niger and Nigeria's Niger State, the name is the country's.
    if both := reading.places.by_id & reading.places.namesakes.keys():
        reading.start(set(reading.own) - both)
        _read_parts(reading, parts)
    reading.took_as_own |= reading.places.namesakes.keys()
    reading.warnings += [f"{reading.file}: {remark}" for remark in reading.places.remarks()]


def _read_parts(reading: Reading, files: list[InputFile]) -> None:
    download, hidden = GbdDownload(reading), list[str]()
    for file in files:
        try:
            if file.content.startswith(HDF_SIGNATURE):
                read_artifact(file, reading)
            else:
                _read_tables(file, reading, download, hidden)
        except InputError as error:
            reading.problems += error.problems
    download.finish()
    reading.finish()
    reading.warnings += hidden
    if reading.problems or reading.is_empty:
        reading.problems += hidden  # it may be why


def _read_tables(
    file: InputFile, reading: Reading, download: GbdDownload, hidden: list[str]
) -> None:
    passed_over, is_recognised = {}, False
    for name, sheet in read_sheets(file, reading.warnings, hidden):
        if not isinstance(sheet, Sheet):
            passed_over[name] = sheet
            continue
        is_recognised = True
        if is_survey(sheet, reading):
            read_survey(sheet, reading)
        elif is_gbd_download(sheet, file.parameter):
            download.read(sheet)
        else:
            read_native(sheet, reading, file.parameter)
    if is_recognised:
        reading.warnings += [f"{name}: not used; no header found" for name in passed_over]
    elif not file.incidental:
        headings = max(passed_over.values(), key=len, default=[])
        reading.problems.append(f"{file.name}: {what_it_is(file, headings)}")
