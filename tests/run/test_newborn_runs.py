"""When a run follows its newborns, and what it then holds."""

import pytest

import gravida
from tests.support.runs import SMALL, TINY, figures_file

MEASURES = {
    *("newborn_deaths", "newborn_ylls"),
    *("dalys_with_newborns", "dalys_with_newborns_and_stillbirths"),
}


def has_newborns(run):
    found = [
        "newborn_deaths" in run,
        "newborn_death" in run.births(),
        set(run.summary.measure) >= MEASURES,
        bool(MEASURES & set(run["arms"])),
    ]
    assert found == [run.spec.model.newborns] * 4
    return found[0]


def test_the_table_the_births_and_the_trace_hold_the_same_deaths(clean_run):
    assert has_newborns(clean_run)
    keys = ["scenario", "draw", "sex", "period", "intervention"]
    table = clean_run["newborn_deaths"].groupby(keys).value.sum()
    women = gravida.trace(SMALL)
    for rows in (clean_run.births(), women):
        dead = rows[rows.newborn_death != "none"].rename(columns={"newborn_death": "period"})
        assert set(dead.pregnancy_outcome) == {"live_birth"}
        assert dead.groupby(keys).size().to_dict() == table.to_dict()
    assert ((women.newborn_risk > 0) == (women.pregnancy_outcome == "live_birth")).all()


def test_each_kind_of_dalys_adds_whole_lives(clean_run):
    t, years = clean_run["totals"], 89.958
    for measure, expected in {
        "newborn_ylls": years * t.newborn_deaths,
        "dalys_with_newborns": t.dalys + years * t.newborn_deaths,
        "dalys_with_newborns_and_stillbirths": t.dalys + years * (t.newborn_deaths + t.stillbirths),
    }.items():
        assert list(t[measure]) == pytest.approx(list(expected), rel=1e-5)


@pytest.mark.parametrize("model", [{"preset": "vivarium"}, {"newborns": False}])
def test_a_run_that_chooses_to_leave_them_out_says_nothing(model):
    run = gravida.simulate(TINY, model=model)
    assert (has_newborns(run), run.passed, run.warnings) == (False, True, [])


def test_without_birth_effects_they_are_left_out_unless_asked_for():
    with pytest.warns(gravida.GravidaWarning, match="not counted, as model.birth_effects is off"):
        assert not has_newborns(gravida.simulate(TINY, model={"birth_effects": False}))
    with pytest.raises(gravida.InputError, match="newborns need birth_effects"):
        gravida.simulate(TINY, model={"preset": "vivarium", "newborns": True})


def test_a_place_without_a_mortality_runs_without_them_unless_asked_for(clean_run, tmp_path):
    (tmp_path / "inputs").mkdir()
    for name in ("figures.csv", "lbwsg.csv"):
        with open(f"{clean_run.path}/inputs/{name}") as file:
            rows = [row.replace("Ethiopia", "Afar") for row in file if "neonatal_" not in row]
        (tmp_path / "inputs" / name).write_text("".join(rows))
    spec = TINY | {"locations": ["Afar", "Nigeria"], "inputs": [tmp_path / "inputs"]}
    for more in ({}, {"locations": "Pakistan", "inputs": []}):  # and it can be expanded
        with pytest.warns(gravida.GravidaWarning, match="there is no neonatal_mortality for Afar"):
            assert not has_newborns(gravida.simulate(spec | more, out=tmp_path / "run"))
    with pytest.raises(gravida.InputError, match="Afar has no figures for neonatal_mortality"):
        gravida.simulate(spec, model={"newborns": True})


def test_a_mortality_for_each_1000_exits_2_and_says_what_to_write(cli, tmp_path):
    path = figures_file(tmp_path, "Ethiopia,neonatal_mortality,,,26,,")
    code, printed = cli("run", "--direct", "--inputs", path, "--out", tmp_path / "run")
    assert (code, "write 0.026" in printed, "row 2" in printed) == (2, True, True)


@pytest.mark.filterwarnings("ignore:.*times the built-in")
@pytest.mark.parametrize(("mortality", "affected"), [(0, 0.85), (0.2, 0), (0.2, 1)])
def test_extreme_figures_pass_validation(tmp_path, mortality, affected):
    path = figures_file(
        tmp_path,
        f"Ethiopia,neonatal_mortality,,,{mortality},,",
        f"Ethiopia,neonatal_affected_share,,,{affected},,",
    )
    floors = {"min_gestation_weeks": {"live_birth": 0, "stillbirth": 0}}
    run = gravida.simulate(SMALL, inputs=[path], model=floors, outputs={"births": False})
    assert run.passed
    baseline = run["totals"].query("scenario == 'baseline'")
    given_back = baseline.newborn_deaths.sum() / baseline.live_births.sum()
    assert given_back == pytest.approx(mortality, rel=0.01)
