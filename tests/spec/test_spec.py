from pathlib import Path

import pytest

from gravida import InputError, RunSpec
from gravida.spec.loading import load_spec, parse_setting

PLAIN = """\
name: Côte
locations: [Ethiopia, Nigeria]
draws: [3, 1]
population_size: 20000
scenarios:
  - baseline
  - name: half
    normal_bmi: {mms: 0.5, ifa: baseline}
uncertainty: false
model: {causes: subcauses}
"""


def spec_of(tmp_path, content):
    path = tmp_path / "spec.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_spec(path)[0]


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "  \n\n"),
        PLAIN.replace("  ", "\t"),
        PLAIN.replace(": ", ":\u00a0"),
        PLAIN.replace("Côte", "\u201cCôte\u201d"),
        PLAIN.replace("population_size", "Population Size").replace("Nigeria", "NIGERIA"),
        PLAIN.replace("baseline", "Baseline")
        .replace("subcauses", "SubCauses")
        .replace("false", "No"),
        PLAIN.replace("20000", "20,000").replace("0.5", "50%"),
        PLAIN.replace("20000", "2e4").replace("0.5", "'0,5'") + "inputs:\noutputs:\n",
    ],
)
def test_a_spec_as_people_save_it_is_the_same_spec(tmp_path, saved):
    assert spec_of(tmp_path, saved) == spec_of(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("draws: 1\nseedz: 2", "line 2: seedz: unknown key; did you mean 'seeds'?"),
        ("aging: true", "did you mean 'model.aging'?"),
        ("model:\n  cause: subcauses", "line 2: model.cause: unknown key; did you mean 'causes'?"),
        ("model: {causes: subcause}", "did you mean 'subcauses'?"),
        ("scenarios: [baseline, mss]", "scenarios[1]: unknown scenario 'mss'; did you mean 'mms'?"),
        (
            "scenarios:\n- name: x\n  low_bmi: {mms: 0.6, bep: 0.6}",
            "line 3: scenarios[0].low_bmi: the shares add up to 1.2",
        ),
        ("scenarios: [{name: x, low_bmi: {ifa: 25}}]", "a share is from 0 to 1, not 25"),
        ("scenarios: [{name: x, low_bmi: {bepp: 1}}]", "did you mean 'bep'?"),
        ("scenarios: [{name: mms, low_bmi: {bep: 1}}]", "'mms' is a built-in scenario"),
        ("scenarios: [ifa, IFA]", "duplicate scenario: ifa"),
        ("scenarios: []", "needs at least one"),
        ("locations: [Nigeria, Federal Republic of Nigeria]", "duplicate location"),
        ("draws: [1, 2, 1]", "duplicate id: 1"),
        ("seeds: [-1]", "ids go from 0"),
        ("draws: 0", "from 1 to 10,000 draws"),
        ("seeds: 10001", "from 1 to 10,000 seeds"),
        ("draws: true", "not a whole number"),
        ("population_size: 0", "population_size: should be greater than or equal to 1"),
        ("population_size: 1e9", "less than or equal to 100000000"),
        ("population_size: 20.000", "ambiguous"),
        ("draws: 10000\nseeds: 10000", "over the limit"),
        ("reference_scenario: basline", "did you mean 'baseline'?"),
        ("model: {age_range: [15, 49]}", "multiples of 5"),
        ("outputs: {drop_strata: [age]}", "unknown stratum 'age'"),
        ("draws: 1\ndraws: 2", "line 2: 'draws' is already on line 1"),
        ("draws: [1", "not valid YAML"),
        ("- draws", "a run spec is YAML with keys"),
        ("name: !!python/object/apply:os.getcwd []", "not valid YAML"),
    ],
)
def test_a_bad_spec_names_the_file_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=r"spec\.yaml") as error:
        spec_of(tmp_path, text)
    assert message in str(error.value)


def test_a_guessed_code_page_is_never_silent(tmp_path):
    (tmp_path / "s.yaml").write_bytes("draws: 1\nname: Гуда".encode("cp1251"))
    (note,) = load_spec(tmp_path / "s.yaml")[1]
    assert "line 2: not UTF-8, so read as Windows-1252, which gives 'Ãóäà'" in note


def test_all_problems_come_at_once(tmp_path):
    with pytest.raises(InputError) as error:
        spec_of(tmp_path, "draws: 0\nseedz: 1\nscenarios: [mss, ifb]")
    assert len(error.value.problems) == 4


@pytest.mark.parametrize(
    "execution",
    [
        {"cluster": "a.B", "cluster_kwargs": {"env": {"AWS_SECRET_ACCESS_KEY": "hunter2"}}},
        {"cluster": "a.B", "cluster_kwargs": {"env": [{"name": "TOKEN", "value": "hunter2"}]}},
        {"cluster": "a.B", "cluster_kwargs": {"prologue": ["export DB_PASSWORD=hunter2"]}},
        {"cluster": "tcp://me:hunter2@127.0.0.1:8786"},
    ],
)
def test_a_secret_in_the_spec_is_refused_without_being_repeated(execution):
    with pytest.raises(InputError) as error:
        load_spec({"execution": execution})
    assert "hunter2" not in str(error.value)


def test_an_explicit_option_wins_over_the_preset():
    options = RunSpec(
        model={"preset": "vivarium", "aging": False, "min_gestation_weeks": {"stillbirth": 28}}
    ).model.for_engine()
    assert (options.cap_cases, options.aging, options.birth_effects) == (True, False, False)
    assert (options.min_live_birth_weeks, options.min_stillbirth_weeks) == (0, 28)


def test_settings_are_yaml_laid_over_the_file(tmp_path):
    (tmp_path / "s.yaml").write_text("Model: {aging: true}\ninputs: [mine.csv]")
    settings = dict(map(parse_setting, ["model.age_range=[15, 50]", "name=no"]))
    spec, _ = load_spec(tmp_path / "s.yaml", settings)
    assert (spec.model.aging, spec.model.age_range, spec.name) == (True, (15, 50), "no")
    assert spec.inputs == [str(tmp_path / "mine.csv")]


def test_the_reference_is_baseline_or_else_the_first_scenario():
    assert RunSpec(scenarios=["mms", "baseline"]).reference == "baseline"
    assert RunSpec(scenarios=["mms", "ifa"]).reference == "mms"


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[2].glob("deployments/specs/*")), ids=lambda p: p.name
)
def test_the_ready_made_specs_load_and_survive_run_json(path):
    resolved = load_spec(path)[0].resolved()
    assert resolved.name == path.stem
    assert (
        RunSpec.model_validate_json(resolved.model_dump_json()).model_dump()
        == resolved.model_dump()
    )


BRANCHES = """\
input_draw_count: 2
random_seed_count: 3
input_draws: [8, 13]
branches:
- intervention: {scenario: [ifa, mms]}
"""


def test_a_branches_file_is_a_spec_and_says_which_ids_were_taken(tmp_path):
    (tmp_path / "b.yaml").write_text(BRANCHES)
    spec, notes = load_spec(tmp_path / "b.yaml")
    assert (spec.draw_ids, spec.seed_ids, spec.scenarios) == ([8, 13], [0, 1, 2], ["ifa", "mms"])
    assert "Took seeds 0 to 2" in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BRANCHES.replace("count: 2", "count: 5"), "input_draw_count is 5, but input_draws has 2"),
        (BRANCHES + "- population: {size: 5}", "not 'population.size'"),
        (BRANCHES + "draws: 3", "'draws' is not a key of a branches file"),
    ],
)
def test_a_branches_file_that_cannot_be_followed_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        spec_of(tmp_path, text)


def test_mappings_are_merged_at_every_depth_but_a_scenario_is_replaced():
    beneath = RunSpec(
        model={"causes": "subcauses", "min_gestation_weeks": {"stillbirth": 28}},
        borrow_from={"St. Elsewhere": "Kenya"},
        economics={"discount_rate": 0},
    )
    over = {"model": {"min_gestation_weeks": {"live_birth": 22}}, "borrow_from": {"Kano": "NGA"}}
    spec = load_spec(beneath, over | {"economics": {"budget": 5}})[0]
    options = spec.model.for_engine()
    assert (options.causes, options.min_stillbirth_weeks, options.min_live_birth_weeks) == (
        *("subcauses", 28, 22),
    )
    assert spec.borrow_from == {"St. Elsewhere": "Kenya", "Kano": "NGA"}
    assert (spec.economics.discount_rate, spec.economics.budget) == (0, 5)
    assert load_spec(beneath, {"model": None})[0].model.causes == "composite"

    first, second = {"name": "a", "low_bmi": {"bep": 1}}, {"name": "b", "normal_bmi": {"mms": 1}}
    replaced = load_spec({"scenarios": first}, {"scenarios": second})[0]
    assert replaced.scenarios == RunSpec(scenarios=second).scenarios
