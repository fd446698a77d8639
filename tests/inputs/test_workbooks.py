"""A workbook is read as its user sees it."""

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.support.inputs import loaded, problems

HEADER = ["location", "parameter", "mean", "unit", "age_group"]
ACCOUNTING = '_({0}* #,##0.00_);_({0}* \\(#,##0.00\\);_({0}* "-"??_);_(@_)'


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


@pytest.fixture
def saved(tmp_path):
    def save(sheet):
        sheet.parent.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.fixture
def read(saved):
    """Gives the user's figures that Kenya takes, and the warnings."""

    def figures_and_warnings(sheet):
        inputs = loaded(saved(sheet), locations=["Kenya"])
        taken = {f.parameter: f.mean for f in inputs.locations["Kenya"].all() if f.grade == "user"}
        return taken, "\n".join(inputs.warnings)

    return figures_and_warnings


@pytest.fixture
def refused(saved):
    return lambda sheet: "\n".join(problems(saved(sheet), locations=["Kenya"]))


def formatted(parameter, value, number_format, unit=None):
    ages = "20-24" if parameter in ("population", "hemoglobin_mean") else None
    sheet = sheet_of(HEADER, ["Kenya", parameter, value, unit, ages])
    sheet["C2"].number_format = number_format
    return sheet


@pytest.mark.parametrize(
    ("parameter", "value", "number_format", "unit", "right"),
    [
        *(
            ("cost_ifa", 2.125, each, None, 2.125)
            for each in (
                *('"$"#,##0.00_);[Red]\\("$"#,##0.00\\)', "[$$-409]#,##0.00", "[$$-en-US]0"),
                *("[$USD]\\ 0.00", "[$-40C]#\\ ##0.00", '0.00" per course"', "0.00E+00", "# ?/8"),
                *(ACCOUNTING.format('"$"'), ACCOUNTING.format(""), "#,##0.00\\ _€", "@"),
                "[$US$-3009]0.00",
            )
        ),
        ("cost_mms_extra", 0, ACCOUNTING.format('"$"'), None, 0),
        ("threshold_per_daly", 1500, '[>=1000000]0.0,,"M";[>=1000]$0.0,"K";0', None, 1500),
        ("ifa_coverage", 0.55, "0.0\\ %", "%", 0.55),
        ("ifa_coverage", 0.8, '0.0"%"', None, 0.008),
        ("ifa_coverage", 55, "0\\%", "percent", 0.55),
        ("ifa_coverage", 0.55, '"$"0.00', None, 0.55),
        ("hemoglobin_mean", 11.3, '0.0" g/dL"', None, 113),
        ("population", 2_400_000, "#,##0,", "thousands", 2_400_000),
        ("population", 2_400_000, "#,##0,", None, 2_400_000),
        ("population", 2.4, '0.0" million"', None, 2_400_000),
        ("birth_weight_gap_low_bmi_anemic", -180, "0_);[Red](0)", None, -180),
    ],
)
def test_a_format_that_can_be_followed_is(read, parameter, value, number_format, unit, right):
    assert read(formatted(parameter, value, number_format, unit))[0] == {parameter: right}


@pytest.mark.parametrize(
    ("number_format", "cause"),
    [
        ("[$Ksh-441]#,##0.00", "'300 Ksh' cannot be converted exactly"),
        *(
            (each, "another currency")
            for each in (
                *("#,##0.00\\ [$€-40C]", "£0.00", ACCOUNTING.format('"₦"'), "[$$-C09]0.00"),
                *("[$$-es-MX]0", '#,##0\\ "FCFA"', "\\R\\s\\.\\ 0", '[<100]"$"0;"KES "0', '0"/="'),
            )
        ),
        ('"R"\\ #,##0', "Give it in US dollars"),
        ("0%", "'30000%' cannot be converted exactly"),
        ('0"%"', "This is a percentage"),
        ('0.00" per tablet"', "A course lasts 180 days"),
        ("0.0,", "it holds 300, but its format shows 0.3"),
        (";;;", "its format does not show it"),
    ],
)
def test_any_other_format_of_a_price_is_refused(refused, number_format, cause):
    problem = refused(formatted("cost_bep_extra", 300, number_format, "US$"))
    assert "book.xlsx, row 2, column 'mean'" in problem
    assert cause in problem


def two_prices():
    return sheet_of(HEADER, ["Kenya", "cost_ifa", 2], ["Kenya", "cost_bep_extra", 200])


def test_a_number_that_is_struck_out_is_refused(refused):
    sheet = two_prices()
    sheet["C3"].font = Font(strike=True)
    assert "row 3, column 'mean': it holds 200, but it is struck out" in refused(sheet)


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_left_with_a_note(read, state):
    sheet = sheet_of(HEADER, ["Kenya", "cost_ifa", 2])
    old = sheet.parent.create_sheet("old")
    old.append(HEADER)
    old.append(["Kenya", "cost_bep_extra", 200])
    old.sheet_state = state
    taken, notes = read(sheet)
    assert taken == {"cost_ifa": 2}
    assert "sheet 'old': the sheet is hidden" in notes


@pytest.mark.parametrize(
    "hide",
    [
        lambda rows: setattr(rows[3], "hidden", True),  # as a filter does too
        lambda rows: rows.group(3, 9, hidden=True),
        lambda rows: setattr(rows[3], "height", 0.1),
    ],
)
def test_a_hidden_row_is_left_with_a_note(read, hide):
    sheet = two_prices()
    hide(sheet.row_dimensions)
    taken, notes = read(sheet)
    assert taken == {"cost_ifa": 2}
    assert "filtered out are not read: 3." in notes


def test_a_file_that_shows_nothing_says_what_is_hidden(refused):
    sheet = two_prices()
    sheet.row_dimensions.group(2, 3, hidden=True)
    assert "filtered out are not read: 2, 3." in refused(sheet)
    sheet = two_prices()
    sheet.column_dimensions["C"].hidden = True
    assert "hidden columns are not read: mean" in refused(sheet)


def test_hidden_columns_of_values_are_left_with_a_note(read):
    sheet = sheet_of(["country", "cost_ifa", "cost_bep_extra", "cost_ifa"], ["Kenya", 9, 200, 2])
    sheet.column_dimensions.group("B", "C", hidden=True)
    taken, notes = read(sheet)
    assert taken == {"cost_ifa": 2}
    assert "hidden columns are not read: cost_ifa, cost_bep_extra" in notes


def test_a_hidden_unit_is_refused_if_it_would_change_the_number(read, refused):
    def with_hidden(unit):
        sheet = sheet_of(HEADER, ["Kenya", "cost_ifa", 2, unit])
        sheet.column_dimensions["D"].hidden = True
        return sheet

    assert read(with_hidden("US$"))[0] == {"cost_ifa": 2}
    assert "another currency" in refused(with_hidden("KES"))
    assert "column 'unit': it is hidden" in refused(with_hidden("cents"))


def test_a_merged_cell_holds_for_each_of_its_rows(read):
    sheet = sheet_of(HEADER, ["Kenya", "cost_ifa", 200, "cents"], [None, "cost_mms_extra", 90])
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("D2:D3")
    assert read(sheet)[0] == {"cost_ifa": 2, "cost_mms_extra": 0.9}
