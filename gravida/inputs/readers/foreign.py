"""Saying what a file that cannot be read is, and what to do next."""

import csv
import re
from collections.abc import Sequence

from gravida.inputs.files import InputFile
from gravida.text import decode, listing, slug

TO_A_TEMPLATE = "copy its figures into the file that `gravida inputs template` writes"
_AS_CSV = "Save its table as CSV or .xlsx"

# By how the content starts.
_KINDS = {
    rb"version https://git-lfs": (
        "a Git LFS pointer, not the file itself. Fetch that with `git lfs pull`"
    ),
    rb"(\.\./|/|\.git/)*annex/objects/": (
        "a git-annex pointer, not the file itself. Fetch that with `git annex get`"
    ),
    rb"(?i)\s*<(!doctype html|html)": (
        "a web page, as when a download needs a login. Download the file itself"
    ),
    rb"\s*<(\?xml|Error>)": f"XML. {_AS_CSV}",
    rb"%PDF": f"a PDF document. Please {TO_A_TEMPLATE}",
    rb"\s*(\{|\[\s*[{\[])": f"JSON. {_AS_CSV}",
    rb"X\n\0\0\0|RD[AX]\d\n": f"R's own data format. {_AS_CSV}",
    rb"<stata_dta>": f"a Stata file. {_AS_CSV}",
    rb"\$FL[23]": f"an SPSS file. {_AS_CSV}",
    rb"ARROW1": f"an Arrow file. {_AS_CSV}",
    rb"\xd0\xcf\x11\xe0": "an old or locked Excel file; save it as .xlsx or CSV",
    rb"7z\xbc|Rar!|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd": "an archive, but not zip or gzip. Unpack it",
}
# By a heading that only they have.
_EXPORTS = {
    "WHO's Global Health Observatory": ("factvaluenumeric", "gho_code", "spatialdimvaluecode"),
    "the World Bank": ("indicator_name", "series_code"),
    "the DHS Program": ("surveyid", "dhs_countrycode", "survey", "surveyyear"),
    "UNICEF, or another SDMX service": ("obs_value", "obs_value_observation_value", "ref_area"),
    "the UN's World Population Prospects": ("locid", "agegrp", "popfemale"),
}
_SPEC_KEY = re.compile(r"^(locations|groups|draws|scenarios|model|branches|components):", re.M)


def known_kind(content: bytes) -> str | None:
    return next((kind for start, kind in _KINDS.items() if re.match(start, content[:400])), None)


def exporter(headings: Sequence[str]) -> str | None:
    names = set(map(slug, headings))
    return next((who for who, telling in _EXPORTS.items() if names.intersection(telling)), None)


def what_it_is(file: InputFile, headings: Sequence[str]) -> str:
    """Says what a file with no known header seems to be. `headings` are its likeliest header."""
    if not file.content.strip():
        return "it is empty"
    if kind := known_kind(file.content):
        return f"it is {kind}"
    if _SPEC_KEY.search(decode(file.content[:10_000], file.name)[0]):
        return "it is a run spec, not figures. Give it first, without --inputs, as NAME.yaml"
    if len(headings) < 2 or not all(heading.isprintable() for heading in headings):
        return (
            "no header row found. Expected a table with the columns location, parameter and mean, "
            "a GBD download or a Vivarium artifact"
        )
    what = f"an export of {who}" if (who := exporter(headings)) else "a table"
    return (
        f"it is {what}, with the columns {listing(headings, 12)}. Gravida needs location, "
        f"parameter and mean: {TO_A_TEMPLATE}"
    )


def likeliest_headings(rows: Sequence[Sequence[object]]) -> list[str]:
    """Guesses the header: the first of the widest rows, as titles above it are narrower."""
    filled = [[" ".join(str(c).split())[:40] for c in row if c not in ("", None)] for row in rows]
    widest = max(map(len, filled), default=0)
    return next((row for row in filled if len(row) >= max(widest - 1, min(widest, 2))), [])


def first_rows(text: str) -> list[list[str]]:
    lines = text[:100_000].splitlines()[:20]
    delimiter = max(",;\t|", key=lambda each: sum(line.count(each) for line in lines))
    try:
        return list(csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return []
