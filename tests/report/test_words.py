import re

import pytest

from gravida.folder.folder import Folder
from gravida.report import brief
from gravida.report.formatting import Cell, Table, amount, dollars, estimate, inline, percent
from gravida.storage.store import Store
from gravida_cli import tables, terminal
from tests.support.runs import figures_file


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (dollars, 2.618, "US$2.62"),
        (dollars, 27.7, "US$28"),
        (dollars, 0, "US$0"),
        (dollars, 999_700, "US$1 million"),
        (dollars, -4_123_456, "-US$4.12 million"),
        (dollars, -0.0004, "-US$0.0004"),
        (dollars, 2.5e19, "US$25,000,000 trillion"),
        (amount, 3e-9, "0.00000000300"),
        (amount, -0.0, "0"),
        (amount, 99.96, "100"),
        (amount, 262_400, "262,000"),
        (amount, 1.5e9, "1.5 billion"),
        (percent, 0.999, "over 99%"),
        (percent, 0.001, "under 1%"),
        (percent, 1, "100%"),
    ],
)
def test_numbers_are_rounded_for_reading(show, value, text):
    assert show(value) == text


@pytest.mark.parametrize(
    ("change", "phrases"),
    [
        (
            {},
            ['is "MMS for all"', "Without stillbirths, it averts", "against a threshold of US$148"],
        ),
        ({"threshold": 0}, ['is "No supplements"', "it adds", "It saves", "the plan buys nothing"]),
        ({"threshold": 1e5}, ['is "MMS with targeted BEP"', "or more."]),
        ({"budget": 0}, ["spends nothing"]),
        ({"budget": 1e9}, ["unspent", "at more than the threshold"]),
        ({"count_stillbirths": False}, ["With stillbirths, it", "Stillbirths are left out"]),
        ({"inputs": "Global,cost_mms_extra,,,0,,"}, ["US$0 "]),
    ],
)
def test_the_words_fit_the_answer(clean_run, tmp_path, change, phrases):
    if "inputs" in change:
        change = {"inputs": figures_file(tmp_path, change["inputs"])}
    lines = []
    for block in brief.of_a_decision(
        Folder.open(Store(clean_run.path)), clean_run.decide(**change)
    ):
        if isinstance(block, Table):
            lines += [" | ".join(map(inline, row)) for row in block.rows]
            if "Cost of a DALY" in block.headings:
                column = block.headings.index("Cost of a DALY")
                assert not any(row[column].text.startswith("-") for row in block.rows)
        else:
            lines.append(block)
    text = "\n".join(lines)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert not re.search(r"\b(nan|inf|None|n/a)\b", text.replace("None of", ""))


@pytest.mark.parametrize("width", [45, 80, 200])
def test_a_table_fits_the_terminal_without_breaking_a_number(width, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "width", lambda: width)
    cells = [Cell(f"{n},234,000", f"({n},000,000 to 9,{n}00,000)") for n in range(1, 6)]
    headings = ["Scenario", *["DALYs of mothers and newborns"] * 5]
    tables.show_table(Table("Title", headings, [[Cell("MMS for all", "(mms)"), *cells]]))
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= width
    assert all(cell.text in printed and cell.note in printed for cell in cells)


@pytest.mark.parametrize(
    ("lower", "upper", "note"),
    [
        (-5e8, 2e6, "(-500 million to 2 million)"),
        (-5e8, -2e6, "(-500 to -2 million)"),
        (-500, 2e6, "(-500 to 2,000,000)"),
        (5e5, 2e6, "(500,000 to 2 million)"),
        (5e8, 2e9, "(500 million to 2 billion)"),
    ],
)
def test_the_ends_of_an_interval_cannot_be_taken_for_other_sizes(lower, upper, note):
    assert estimate(1e6, lower, upper, dollars).note == note
