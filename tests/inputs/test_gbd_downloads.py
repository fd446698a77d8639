import zipfile

import pandas as pd
import pytest

from tests.support.inputs import figures, loaded, problems

ROW = {
    **{"measure_id": 1, "measure_name": "Deaths", "location_id": 214},
    **{"location_name": "Federal Republic of Nigeria", "sex_id": 2, "sex_name": "Female"},
    **{"age_id": 9, "age_name": "20-24 years", "cause_id": 366, "cause_name": "Maternal disorders"},
    **{"metric_id": 3, "metric_name": "Rate", "year": 2021, "val": 50.5, "upper": 75, "lower": 25},
}
NOT_OURS = [
    {"metric_id": 1, "metric_name": "Number"},
    {"sex_id": 3, "sex_name": "Both"},
    {"age_id": 22, "age_name": "All ages"},
    {"age_id": 27, "age_name": "Age-standardized"},
    {"age_id": 24, "age_name": "15-49 years"},
    {"measure_id": 2, "measure_name": "DALYs (Disability-Adjusted Life Years)"},
    {"location_id": 213, "location_name": "Republic of the Niger"},
]
YLDS = {"measure_id": 3, "measure_name": "YLDs (Years Lived with Disability)", "val": 60}


def download(*changes):
    return pd.DataFrame([ROW | change for change in changes])


LAYOUTS = {
    "both": lambda frame: frame,
    "ids as floats": lambda frame: frame.filter(regex="^(?!.*_name)").astype(float),
    "ids": lambda frame: frame.drop(columns=frame.filter(like="_name")),
    "names": lambda frame: frame.drop(columns=frame.filter(like="_id")).rename(
        columns=lambda c: c.removesuffix("_name")
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_female_rates_of_five_year_groups_are_read(tmp_path, layout):
    frame = download({}, YLDS, *({"val": 33} | change for change in NOT_OURS))
    LAYOUTS[layout](frame).to_csv(tmp_path / "gbd.csv", index=False)
    inputs = loaded(tmp_path / "gbd.csv", locations=["Nigeria"])
    deaths = inputs.locations["Nigeria"].figures["death_rate_maternal_disorders"][20]
    assert (deaths.mean, deaths.interval) == (50.5e-5, (25e-5, 75e-5))
    assert inputs.files[0].used == {
        "death_rate_maternal_disorders": 1,
        "yld_rate_maternal_disorders": 1,
    }
    assert len(inputs.files[0].unused) == 5


def test_several_years_need_a_choice_even_in_separate_parts(tmp_path):
    with zipfile.ZipFile(tmp_path / "gbd.zip", "w") as archive:
        archive.writestr("part-1.csv", download({}).to_csv(index=False))
        archive.writestr("part-2.csv", download({"year": 2019, "val": 60}).to_csv(index=False))
        archive.writestr("citation.txt", "Global Burden of Disease Collaborative Network.")
    assert "it holds 2019, 2021" in problems(tmp_path / "gbd.zip", locations=["Nigeria"])[0]
    chosen = figures(tmp_path / "gbd.zip", location="Nigeria", input_year=2019)
    assert chosen.figures["death_rate_maternal_disorders"][20].mean == 60e-5


def test_a_download_for_other_places_says_so(tmp_path):
    download({}).to_csv(tmp_path / "gbd.csv")
    assert "other locations (Federal Republic of Nigeria)" in problems(tmp_path / "gbd.csv")[0]


def test_the_part_of_a_cause_due_to_a_risk_is_not_taken_for_the_whole(tmp_path):
    download({"rei_id": 95, "rei_name": "Iron deficiency"}).to_csv(tmp_path / "gbd.csv")
    assert "no row can be used" in problems(tmp_path / "gbd.csv", locations=["Nigeria"])[0]


@pytest.mark.parametrize(
    ("causes", "used"),
    [
        ([1160], ["other_direct"]),
        (
            [1160, 379, 1118, 1119],
            ["other_direct", "gestational_diabetes", "peripartum_cardiomyopathy"],
        ),
    ],
)
def test_gbd_2023_causes_are_not_counted_twice(tmp_path, causes, used):
    download(
        *(
            {"cause_id": cause, "age_id": age, "age_name": "", "val": 30 + i}
            for i, cause in enumerate(causes)
            for age in range(7, 16)
        )
    ).to_csv(tmp_path / "gbd.csv")
    inputs = loaded(tmp_path / "gbd.csv", locations=["Nigeria"], model={"causes": "subcauses"})
    assert inputs.files[0].used == {f"death_rate_{name}": 9 for name in used}


def test_a_blank_value_is_refused_with_its_place(tmp_path):
    download({"val": None}).to_csv(tmp_path / "gbd.csv")
    assert (
        "row 2, column 'val': is blank" in problems(tmp_path / "gbd.csv", locations=["Nigeria"])[0]
    )
