"""The zips in tests/data were written by the release of format 1. Never write them again."""

import shlex
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import gravida
from gravida.validation.judge import status_by_check
from tests.support.runs import snapshot

TABLES = [
    *("pregnancies", "intervention_counts", "transitions", "person_time"),
    *("cases", "deaths", "ylls", "ylds"),
]


def unpacked(name, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / f"data/{name}.zip", tmp_path / "run")
    return tmp_path / "run"


@pytest.fixture(params=["format_1", "format_1_own"])
def folder(request, tmp_path):
    return unpacked(request.param, tmp_path)


def test_it_goes_through_every_command_with_the_same_rows(folder, cli, tmp_path):
    stored = {name: pd.read_parquet(folder / f"tables/{name}.parquet") for name in TABLES}
    stored["summary"], before = pd.read_parquet(folder / "summary.parquet"), snapshot(folder)
    passed = status_by_check(pd.read_parquet(folder / "validation.parquet")) == "pass"

    code, printed = cli("status", folder)
    assert (code, "State: complete" in printed, "Missing" in printed) == (0, True, False)
    for command in ("validate", "report"):
        assert cli(command, folder)[0] == 0
    for form in ("csv", "xlsx", "vivarium"):
        assert cli("export", folder, "--to", form, "--out", tmp_path / form)[0] == 0
    code, printed = cli("decide", folder)
    assert (code, "gravida run --location=" in printed) == (2, True)

    run = gravida.open_run(folder)
    assert run.passed
    assert (status_by_check(run.validation)[passed[passed].index] == "pass").all()
    assert list(run) == ["summary", "validation", *TABLES, "totals"]
    assert "Maternal deaths" in (folder / "report.html").read_text()
    changed = {name for name, content in before.items() if (folder / name).read_bytes() != content}
    assert changed <= {"run.json", "validation.parquet", "report.html"}

    sheets = pd.read_excel(tmp_path / "xlsx/results.xlsx", None)
    assert list(sheets) == ["summary", "validation", *TABLES]
    for name, frame in stored.items():
        pd.testing.assert_frame_equal(run[name], frame)
        for exported in (pd.read_csv(tmp_path / f"csv/{name}.csv"), sheets[name]):
            pd.testing.assert_frame_equal(
                exported, frame, check_dtype=False, check_categorical=False
            )
    years = sum(
        pd.read_parquet(f).value.sum() for f in tmp_path.glob("vivarium/**/*_anemia.parquet")
    )
    assert years == pytest.approx(2 * stored["person_time"].value.sum())  # by anemia, and by BMI


def test_running_into_it_is_refused_with_a_command_that_repeats_it(folder, cli, tmp_path):
    old, before = gravida.open_run(folder), snapshot(folder)
    code, printed = cli("run", "--direct", "--out", folder)
    assert (code, "cannot be resumed or expanded" in printed) == (2, True)
    assert snapshot(folder) == before

    command = shlex.split(printed.splitlines()[-1])
    assert cli(*command[1:], "--direct", "--out", tmp_path / "new")[0] == 0
    new = gravida.open_run(tmp_path / "new")
    assert new.spec.model.newborns
    differing = {"model": {"newborns"}, "inputs": True}
    assert new.spec.model_dump(exclude=differing) == old.spec.model_dump(exclude=differing)


def test_todays_women_and_tables_are_those_of_format_1(tmp_path):
    old = gravida.open_run(unpacked("format_1_central", tmp_path))
    new = gravida.simulate(old.spec, model={"newborns": True})
    for name in TABLES:
        pd.testing.assert_frame_equal(new[name], old[name], rtol=1e-12)
    pd.testing.assert_frame_equal(new.births().drop(columns="newborn_death"), old.births())
    mothers = ["deaths", "ylls", "ylds", "dalys", "maternal_disorder_cases", "anemia_person_years"]
    columns = ["location", "scenario", "draw", "seed", *mothers]
    pd.testing.assert_frame_equal(new["totals"][columns], old["totals"][columns], rtol=1e-12)


def test_a_script_written_for_the_first_release_still_runs(tmp_path):
    spec = gravida.RunSpec(
        name="old script",
        locations=["Nigeria"],
        draws=[0, 3],
        seeds=2,
        population_size=500,
        scenarios=["baseline", {"name": "half", "low_bmi": {"bep": 0.5, "ifa": "baseline"}}],
        model={"causes": "subcauses", "min_gestation_weeks": {"live_birth": 22}},
        outputs={"by_seed": True, "drop_strata": ["anemia"]},
        execution={"cells_per_task": 2},
    )
    with warnings.catch_warnings(action="error", category=gravida.GravidaWarning):
        run = gravida.simulate(spec, reference_scenario="half", out=tmp_path)
        women = gravida.trace(scenarios=["baseline", "mms"], population_size=50)
    again = gravida.open_run(tmp_path)
    assert isinstance(again, gravida.Run)
    assert (again.passed, again.warnings, again.path) == (True, [], str(tmp_path))
    assert (again.spec.draws, again.spec.reference_scenario) == ([0, 3], "half")
    assert {*TABLES, "summary", "validation", "totals"} <= set(run) & set(dict(run))
    assert set(TABLES) <= set(run.tables)
    deaths = run.summary.query("comparison == 'averted' and measure == 'deaths'")
    assert list(deaths) == [
        *("location", "scenario", "measure", "comparison", "scale"),
        *("mean", "lower", "upper", "mc_se"),
    ]
    assert len(deaths) == 4
    assert run["deaths"].groupby("scenario").expected.sum().gt(0).all()
    assert set(run.births(location="Nigeria", scenario="half", draw=3).seed) == {0, 1}
    assert "fail" not in set(run.validation.status)
    assert len(women) == 100
    assert {"maternal_id", "hemoglobin_at_birth", "expected_deaths", "died"} <= set(women)
    with pytest.raises(gravida.InputError, match="draws"):
        gravida.simulate(draws=0)
    with pytest.raises(KeyError, match="did you mean 'deaths'"):
        run["death"]
