"""No name gives another place, or is answered with only a wrong one."""

import csv
import random
from importlib.resources import files
from string import ascii_uppercase

import pytest

from gravida import InputError, RunSpec
from gravida.locations.countries import countries, country_of, find_location, near_misses
from gravida.locations.groups import group_name
from tests.support.inputs import figures, loaded, problems, table_file

LISTED = list(
    csv.DictReader(
        files("gravida.locations").joinpath("spellings.csv").read_text("utf-8").splitlines()
    )
)
HEADER = "location,parameter,mean"


def code_of(name):
    country = country_of(name)
    return country.iso3 if country else ""


def test_every_name_of_every_list_gives_its_own_country_and_a_territorys_none():
    wrong = [
        (typed, code_of(typed))
        for row in LISTED
        for typed in (row["name"], row["name"].upper(), row["name"].replace("'", "\u2019"))
        if code_of(typed) != row["iso3"]
    ]
    assert wrong == []
    assert len(LISTED) > 2000


def test_every_country_is_known_with_the_uns_article():
    for country in countries():
        for name in (f"{country.name} (the)", f"The {country.name}", f"{country.name}, The"):
            assert country_of(name) == country, name


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("COD", "Democratic Republic of the Congo (the)|République démocratique du Congo|RDC"),
        ("COD", "Congo DR|Congo, D.R.|D. R. Congo|Rép. dém. du Congo|Congo (DRC)|Dem. Rep. Congo"),
        ("COD", "Congo Democratic Republic|Democratic Republic of Congo (DRC)"),
        ("COG", "Congo (the)|Republic of the Congo (the)|Congo Republic|République du Congo"),
        ("PRK", "Democratic People's Republic of Korea (the)|N. Korea|Korea DPR|Corée du Nord"),
        ("KOR", "Republic of Korea (the)|Korea (South)|Coreia do Sul"),
        ("GNQ", "Eq. Guinea|Guinea, Equatorial|Guinée équatoriale|Guiné Equatorial"),
        ("SSD", "S. Sudan|Sudan, South|Soudan du Sud|Sudão do Sul"),
        ("CAF", "Central African Rep.|Centrafrique|RCA"),
        ("SWZ", "Eswatini (Swaziland)|Eswatini (SWZ)"),
        ("ETH", "Éthiopie|Etiopía"),
        ("MOZ", "Moçambique"),
        ("TCD", "Tchad|le Tchad|Chade"),
    ],
)
def test_short_forms_and_other_languages_are_known(code, names):
    assert {name: code_of(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), code
    )


@pytest.mark.parametrize(
    "name",
    [
        *("Bihar, India", "Niger, Nigeria", "Punjab, Pakistan", "Nigeria (Ondo State)"),
        *("Bihar, Republic of India", "Zanzibar, United Republic of Tanzania", "Georgia, US"),
        *("Kinshasa, Congo", "Brazzaville, Congo", "South, Sudan", "Guatemala, Guatemala"),
        *("Kano, Federal Republic of Nigeria", "Zaire, Angola", "Kenya A", "17.9"),
    ],
)
def test_a_place_in_a_country_is_not_the_country(name):
    assert country_of(name) is None
    assert RunSpec(locations=[name]).locations == [name]


def test_no_code_of_a_province_is_a_country():
    """Sierra Leone's Eastern Province is SL-E, and Argentina's Entre Ríos is AR-E."""
    names = [name for c in countries() for name in (c.iso3, c.name) if 3 <= len(name) <= 5]
    codes = [f"{name[:2]}-{name[2:]}".upper() for name in names]
    codes += [f"IN-{letter}R" for letter in ascii_uppercase]
    assert [code for code in codes if country_of(code)] == []


def test_a_slip_in_any_countrys_name_is_never_answered_with_only_other_countries():
    chance = random.Random(1)
    helped = 0
    for country in countries():
        i = chance.randrange(1, len(country.name))
        slip = country.name[:i] + chance.choice(["", "x"]) + country.name[i + 1 :]
        found = country_of(slip)
        near = [found.name] if found else near_misses(slip)
        assert country.name in near or not near, slip
        helped += bool(near)
    assert helped > 195


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        ("Congo-K", "COD COG"),
        ("Guinea B", "GIN GNB GNQ PNG"),
        ("Dominica Republic", "DMA DOM"),
        ("North Sudan", "SDN SSD"),
        ("Republic of China", "CHN TWN"),
        *((name, "") for name in ("British Virgin Islands", "Britsh Virgin Islands", "Guyane")),
        *((name, "") for name in ("Somaliland", "Oromia", "NG", "East Africa", "Oyo, Nigeria")),
    ],
)
def test_every_likely_country_is_suggested_or_none(typed, codes):
    assert sorted(map(code_of, near_misses(typed))) == codes.split()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("East Africa", ["Eastern Sub-Saharan Africa"]),
        ("South Africa", ["Southern Sub-Saharan Africa"]),
        ("Middle Africa", ["Central Sub-Saharan Africa"]),
        ("Afrique de l'Ouest", ["Western Sub-Saharan Africa"]),
        ("South-Eastern Asia", ["Southeast Asia"]),
        ("South America", ["Andean Latin America", "Tropical Latin America"]),
        ("middle income", ["lower middle income", "upper middle income"]),
        ("low- and middle-income countries", ["lmic"]),
        ("SSA", ["Sub-Saharan Africa"]),
    ],
)
def test_an_unknown_group_is_answered_with_the_one_that_is_meant(typed, meant):
    with pytest.raises(InputError) as error:
        group_name(typed)
    assert all(f"'{name}'" in str(error.value) for name in meant)
    assert "'East Asia'" not in str(error.value)


def test_the_uns_name_of_the_democratic_republic_is_not_the_other_congo(tmp_path, cli):
    name = "Democratic Republic of the Congo (the)"
    path = table_file(tmp_path, HEADER, f"{name},cost_ifa,6")
    inputs = loaded(path, locations=[name]).locations
    assert inputs["Democratic Republic of the Congo"].of("cost_ifa")[0].mean == 6
    assert "no row can be used" in problems(path, locations=["COG"])[0]
    code, printed = cli("inputs", "check", path)
    assert (code, "Democratic Republic of the Congo" in printed) == (0, True)


def test_a_slip_in_a_row_names_the_likely_country_outside_the_run_too(tmp_path):
    path = table_file(tmp_path, HEADER, "Nigera,cost_ifa,6")
    assert "'Nigeria' or 'Niger'?" in problems(path, locations=["Niger"])[0]
    path = table_file(tmp_path, HEADER, "British Virgin Islands,cost_ifa,6", "VIR,cost_ifa,7")
    assert figures(path, location="VIR").of("cost_ifa")[0].mean == 7


def test_a_row_under_a_name_that_is_also_a_provinces_is_pointed_out(tmp_path):
    path = table_file(tmp_path, HEADER, "Équateur,cost_ifa,6")
    assert "also a province" in loaded(path, locations=["Ecuador"]).warnings[0]


@pytest.mark.parametrize(
    ("stem", "meant"),
    [("eq_guinea", "Equatorial Guinea"), ("Congo-DR", "DRC"), ("tchad_2021", "Chad")],
)
def test_a_files_name_gives_its_own_country(tmp_path, stem, meant):
    path = table_file(tmp_path, "draw,value", "0,0.5", name=f"ifa_coverage_{stem}.csv")
    assert figures(path, location=meant, draws=1).of("ifa_coverage")[0].mean == 0.5
    assert "no row can be used" in problems(path, locations=["Guinea"], draws=1)[0]


def test_a_runs_own_place_is_not_found_by_a_countrys_name():
    assert find_location("Équateur", ["Ecuador", "Équateur"]) == "Équateur"
    assert find_location("Tchad", ["Chad"]) == "Chad"
    with pytest.raises(InputError, match="no location 'Ecuador'"):
        find_location("Ecuador", ["Équateur"])


def test_a_users_own_place_has_nothing_of_a_country_that_is_so_called_in_french(tmp_path):
    path = table_file(tmp_path, HEADER, "Équateur,cost_ifa,6", "Ecuador,cost_ifa,7")
    spec = {"locations": ["Équateur"], "borrow_from": {"Équateur": "DRC"}}
    inputs = loaded(path, groups=["Andean Latin America"], **spec)
    prices = [inputs.locations[name].of("cost_ifa")[0].mean for name in ("Équateur", "Ecuador")]
    assert prices == [6, 7]
    assert not any("Ecuador" in warning for warning in inputs.warnings)
    assert "also a province" in loaded(locations=["Équateur"]).warnings[0]
    assert "--group 'Eastern Sub-Saharan Africa'" in problems(locations=["East Africa"])[0]


@pytest.mark.parametrize(
    ("row", "location"), [("Congo,COD", "COG"), ("Congo,COD", "DRC"), ("Niger,NGA", "Niger")]
)
def test_a_name_that_its_code_gainsays_is_refused(tmp_path, row, location):
    rows = f"{row},cost_ifa,6", f"{location},,cost_mms_extra,1"
    path = table_file(tmp_path, "location,iso3,parameter,mean", *rows)
    assert f"is given with {row[-3:]}" in problems(path, locations=[location])[0]


def test_names_with_commas_are_listed_apart():
    with pytest.raises(InputError, match="it has Bihar, India; Goa, India"):
        find_location("Kenya", ["Bihar, India", "Goa, India"])
