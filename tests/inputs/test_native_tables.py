import gzip
import io
import zipfile

import pandas as pd
import pytest

from engine.draw import Options
from gravida.inputs import files
from gravida.inputs.draws import Sampler
from tests.support.inputs import figures, loaded, problems
from tests.support.models import built_in
from tests.support.runs import figures_file

CLEAN = """\
location,parameter,age_start,age_end,mean,lower,upper,source
Ethiopia,ifa_coverage,,,0.625,0.5,0.75,enquête
Ethiopia,hemoglobin_mean,15,20,117.125,,,
Ethiopia,population,20,25,5500000,,,
Global,birth_weight_gap_low_bmi_anemic,,,-250.5,,,
"""
FRAME = pd.read_csv(io.StringIO(CLEAN))
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def saved_by(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def zipped(**members):
    def write(content):
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in members.items():
                archive.writestr(name.replace("_", "."), text)

    return saved_by(write)


VARIANTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + SEMICOLONS,
    "semicolons with thousands": SEMICOLONS.replace("5500000", "5.500.000"),
    "thousands and minus": CLEAN.replace("5500000", '"5,500,000"').replace("-250", "\u2212250"),
    "percent": CLEAN.replace("0.625,0.5,0.75", "62.5%,50 %,75%"),
    "case and spaces": CLEAN.upper().replace(",", " , ").replace("AGE_START", "Age Start"),
    "title and empty rows": "Our figures, 2026\n\n" + CLEAN.replace("\n", "\n,,,,,,,\n"),
    "column order": FRAME[FRAME.columns[::-1]].to_csv(),
    "age names": FRAME.drop(columns=["age_start", "age_end"])
    .assign(age_group=["", "15-19", "20 to 24", "All ages"])
    .to_csv(),
    "gbd ids": FRAME.drop(columns=["location", "age_start", "age_end"])
    .assign(location_id=[179, 179, 179, 1], age_group_id=[22, 8, 9, 22])
    .to_csv(),
    "repeated rows": CLEAN + CLEAN,
    "xlsx": saved_by(lambda content: FRAME.to_excel(content, index=False, startrow=2)),
    "parquet": FRAME.to_parquet(),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(a_csv=CLEAN, citation_txt="Cite us."),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_file_as_people_save_it_gives_the_same_figures(tmp_path, variant):
    content = VARIANTS[variant]
    (tmp_path / "saved").write_bytes(content.encode() if isinstance(content, str) else content)
    (tmp_path / "clean.csv").write_text(CLEAN)
    ours = figures(tmp_path / "saved")
    assert ours.fingerprint() == figures(tmp_path / "clean.csv").fingerprint()
    assert ours.figures["hemoglobin_mean"][15].mean == 117.125
    assert ours.figures["ifa_coverage"][None].interval == (0.5, 0.75)
    assert ours.figures["hemoglobin_mean"][20] == built_in().figures["hemoglobin_mean"][20]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Ethiopia,ifa_coverage,,,,,", "row 2, column 'mean': is blank"),
        ("Ethiopia,ifa_coverage,,,n/a,,", "row 2, column 'mean': 'n/a' is not a number"),
        ("Ethiopia,ifa_coverage,,,inf,,", "'inf' is not a number"),
        ("Ethiopia,ifa_coverage,,,25,,", "For 25%, write 0.25"),
        ("Ethiopia,death_rate_sepsis,20,25,1.8,,", "per 100,000?"),
        ("Ethiopia,hemoglobin_mean,20,25,11.8,,", "g/dL?"),
        (
            "Ethiopia,ifa_coverage,,,0.4,0.5,0.6",
            "column 'lower': the lower bound 0.5 is above the mean",
        ),
        ("Ethiopia,ifa_coverage,,,0.4,0.3,", "column 'upper': has no value"),
        (
            "Ethiopia,incidence_maternal_disorders,20,25,0.0001,,",
            "row 2, column 'mean': deaths are above cases",
        ),
        ("Ethiopia,hemoglobin_mean,,,118,,", "the age group is missing"),
        ("Ethiopia,hemoglobin_mean,15,25,118,,", "overlap"),
        ("Ethiopia,ifa_coverage,15,20,0.4,,", "the same at all ages"),
        ("Ethiopia,ifa_coverge,,,0.4,,", "did you mean 'ifa_coverage'?"),
        ("Ethiopa,ifa_coverage,,,0.4,,", "did you mean 'Ethiopia'?"),
        (",ifa_coverage,,,0.4,,", "column 'location': is blank"),
        ("Ethiopia,ifa_coverage,,,0,4,0,3,0,5", "more values than there are headings"),
        (
            "Ethiopia,male_share,,,0.5,,\nEthiopia,male_share,,,0.6,,",
            "row 3: male_share of Ethiopia is 0.6, but 0.5 in row 2",
        ),
        (
            "Kenya,ifa_coverage,,,0.4,,",
            "no row can be used for Ethiopia. Not used: 1 row for other locations (Kenya)",
        ),
        ("Global,ifa_coverage,,,0.4,,", "a location's own figure wins"),
        ("", "it has no rows"),
    ],
)
def test_what_is_impossible_is_refused_with_its_place(tmp_path, row, message):
    (problem,) = problems(figures_file(tmp_path, row))
    assert "figures.csv" in problem
    assert message in problem


def test_all_problems_of_all_files_come_at_once(tmp_path):
    first = figures_file(
        tmp_path, "Ethiopia,ifa_coverage,,,25,,", "Ethiopia,hemoglobin_sd,12,20,,,"
    )
    second = figures_file(tmp_path, "Ethiopia,male_shar,,,0.5,,", name="more.csv")
    assert len(problems(first, second, tmp_path / "absent.csv")) == 5


def test_a_number_that_could_be_either_is_refused(tmp_path):
    (tmp_path / "f.csv").write_text(
        "location;parameter;age_group;mean\nEthiopia;population;50-54;123.456"
    )
    assert "could be 123.4560 or 123456" in problems(tmp_path / "f.csv")[0]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x00\x01\x02" * 50,
        b"PK\x03\x04junk",
        b"PAR1junk",
        b"\x89HDF\r\n\x1a\njunk",
        b"a,b\n1,2",
    ],
)
def test_a_file_that_is_no_table_is_refused_by_name(tmp_path, content):
    (tmp_path / "odd.csv").write_bytes(content)
    assert "odd.csv" in problems(tmp_path / "odd.csv")[0]


@pytest.mark.parametrize(
    "content",
    [b"x" * 3000, gzip.compress(b"x" * 3000), zipped(a_csv="x" * 3000)],
    ids=["plain", "gzip", "zip"],
)
def test_content_beyond_the_size_limit_is_refused(tmp_path, monkeypatch, content):
    monkeypatch.setattr(files, "MAX_BYTES", 2000)
    (tmp_path / "big").write_bytes(content)
    assert "over the limit" in problems(tmp_path / "big")[0]


def test_later_files_win_and_each_says_what_it_gave(tmp_path):
    first = figures_file(
        tmp_path,
        "Ethiopia,ifa_coverage,,,0.1,,",
        "Ethiopia,male_share,,,0.5,,",
        "Niger,male_share,,,0.5,,",
    )
    second = figures_file(
        tmp_path,
        "Ethiopia,ifa_coverage,,,0.2,,",
        "Ethiopia,death_rate_late,20,25,0,,",
        name="later.csv",
    )
    inputs = loaded(first, second)
    coverage = inputs.locations["Ethiopia"].figures["ifa_coverage"][None]
    assert (coverage.mean, coverage.interval, coverage.grade, coverage.file) == (
        0.2,
        None,
        "user",
        str(second),
    )
    assert [use.used for use in inputs.files] == [{"male_share": 1}, {"ifa_coverage": 1}]
    assert "another figure replaces (ifa_coverage); 1 row for other locations (Niger)" in str(
        inputs.files[0]
    )
    assert "these model options do not read (death_rate_late)" in str(inputs.files[1])
    assert "Remove the duplicate" in problems(tmp_path)[0]  # a folder is one layer


@pytest.mark.parametrize(
    ("name", "prefix", "text"),
    [
        ("wide.csv", "", "location,parameter,draw_0,draw_1\nEthiopia,ifa_coverage,0.2,0.6"),
        (
            "long.csv",
            "",
            "location,parameter,draw,value\nEthiopia,ifa_coverage,1,0.6\n179,ifa_coverage,0,0.2",
        ),
        ("ifa_coverage_2023.csv", "", "draw,location_id,value\ndraw_0,179,0.2\ndraw_1,179,0.6"),
        ("theirs.csv", "ifa_coverage=", "draw,location_id,value\ndraw_0,179,0.2\ndraw_1,179,0.6"),
    ],
)
def test_supplied_draws_are_used_as_they_are(tmp_path, name, prefix, text):
    (tmp_path / name).write_text(text)
    entry = f"{prefix}{tmp_path / name}"
    sampler = Sampler(figures(entry, draws=2), Options())
    assert [sampler.draw(draw).ifa_coverage for draw in (0, 1, None)] == [
        0.2,
        0.6,
        pytest.approx(0.4),
    ]
    assert "draw 2, which the file lacks" in problems(entry, draws=3)[0]


def test_a_file_that_does_not_say_what_it_holds_is_told_how_to(tmp_path):
    (tmp_path / "theirs.csv").write_text("draw,location_id,value\ndraw_0,179,0.2")
    assert "PARAMETER=PATH" in problems(tmp_path / "theirs.csv")[0]


LBWSG = "location,sex,ga_start,ga_end,bw_start,bw_end,prevalence\n"


def test_a_whole_birth_distribution_and_life_table_replace_the_built_in_ones(tmp_path):
    (tmp_path / "a.csv").write_text(
        LBWSG + "Ethiopia,both,30,37,1000,2500,0.2\nEthiopia,both,40,42+,4000,9999,0.8"
    )
    (tmp_path / "b.csv").write_text("age,life_expectancy\n0,80\n60,25")
    draw = Sampler(figures(tmp_path), Options()).draw(0)
    assert draw.lbwsg.weeks[1].tolist() == [[30, 37], [40, 42]]
    assert draw.lbwsg.grams[0].tolist() == [[1000, 2500], [4000, 4500]]
    assert draw.life_table.years_left.tolist() == [80, 25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("location,sex,category,prevalence\nEthiopia,male,cat2,0.3", "add up to 1.299"),
        (LBWSG + "Ethiopia,male,30,38,0,3000,0.5\nEthiopia,male,37,42,0,3000,0.5", "overlap"),
        ("age,life_expectancy\n25,80", "more than the 70.1736 of the age before it"),
    ],
)
def test_tables_that_contradict_themselves_are_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    assert message in problems(tmp_path / "t.csv")[0]


def test_a_new_country_lists_what_it_lacks_or_borrows_it(tmp_path):
    path = figures_file(
        tmp_path, "Republic of Tigray,ifa_coverage,,,0.7,,", "Tigray,hemoglobin_mean,20,25,121,,"
    )
    gaps, absent = problems(path, locations=["Tigray"])
    assert "hemoglobin_mean of Tigray is missing ages 10-14, 15-19, 25-29" in gaps
    assert "population, fertility_rate" in absent
    assert "ifa_coverage" not in absent

    inputs = loaded(path, locations=["Tigray"], borrow_from={"tigray": "ethiopia"})
    levels = inputs.locations["Tigray"].figures["hemoglobin_mean"]
    assert [(levels[a].grade, levels[a].mean) for a in (20, 10)] == [
        ("user", 121),
        ("borrowed", 117.127),
    ]
    assert "national figures rest on the population of Ethiopia" in inputs.warnings[0]
    assert (
        "did you mean 'Ethiopia'?"
        in problems(locations=["Tigray"], borrow_from={"Tigray": "Ethopia"})[0]
    )
