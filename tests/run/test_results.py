"""What a run folder holds, and that nothing but the spec's grid and inputs changes it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gravida
from engine.strata import TABLES
from gravida.summary.measures import MEASURES
from gravida.summary.statistics import National, summarize
from tests.support.runs import SMALL, TINY, assert_same_results, figures_file


def test_the_folder_opens_in_plain_pandas(clean_run):
    folder = Path(clean_run.path)
    for table, strata in TABLES.items():
        numbers = ["value", "expected"] if table in ("deaths", "ylls") else ["value"]
        columns = pd.read_parquet(folder / f"tables/{table}.parquet").columns
        assert list(columns) == ["location", "scenario", "draw", *strata, *numbers]
    births = pd.read_parquet(folder / "births/location=Ethiopia/scenario=mms/draw=2")
    assert set(births.sex) == {"female", "male"}
    assert (births.preterm == (births.gestational_age < 37)).all()
    counted = clean_run["pregnancies"].query(
        "scenario == 'mms' and draw == 2 and pregnancy_outcome != 'partial_term'"
    )
    assert counted.value.sum() == len(births)
    assert counted.query("low_birth_weight").value.sum() == (births.birth_weight < 2500).sum()
    pd.testing.assert_frame_equal(pd.read_csv(folder / "summary.csv"), clean_run.summary)
    manifest = json.loads((folder / "run.json").read_text())
    assert (manifest["state"], manifest["spec"]["draws"]) == ("complete", [0, 1, 2])
    assert manifest["spec"]["model"]["aging"] is False


@pytest.mark.parametrize("cells", [1, 4, 6, 18])
def test_batch_size_changes_nothing(clean_run, tmp_path, cells):
    gravida.simulate(SMALL, execution={"cells_per_task": cells}, out=tmp_path)
    assert_same_results(tmp_path, clean_run)


def test_other_draws_scenarios_and_locations_change_nothing(clean_run):
    few = gravida.simulate(SMALL, draws=[2], scenarios=["mms"], locations=["Nigeria", "Ethiopia"])
    for table in TABLES:
        ours, theirs = (
            run[table]
            .query("location == 'Ethiopia' and draw == 2 and scenario == 'mms'")
            .values.tolist()
            for run in (few, clean_run)
        )
        assert ours == theirs != []


def test_a_cohort_of_one_woman_runs_and_reports(tmp_path):
    run = gravida.simulate(draws=3, seeds=1, population_size=1, out=tmp_path)
    assert run.passed
    assert (run["pregnancies"].groupby(["scenario", "draw"]).value.sum() == 1).all()
    assert run.summary.mc_se.isna().all()
    assert len(run.births()) == round(run["totals"][["live_births", "stillbirths"]].sum().sum())


def test_by_seed_tables_add_up_to_the_plain_ones(clean_run):
    run = gravida.simulate(SMALL, outputs={"by_seed": True, "births": False})
    assert run.passed
    for table, strata in TABLES.items():
        assert set(run[table].seed) == {0, 1}
        keys = ["location", "draw", "scenario", *strata]
        pd.testing.assert_series_equal(
            *(r[table].groupby(keys).value.sum() for r in (run, clean_run))
        )


@pytest.mark.parametrize(
    "dropped",
    [["age_group"], ["cause", "pregnancy_outcome"], ["anemia", "intervention", "preterm"]],
)
def test_dropping_strata_sums_over_them_and_leaves_the_summary(clean_run, dropped):
    run = gravida.simulate(SMALL, outputs={"drop_strata": dropped})
    assert run.passed
    pd.testing.assert_frame_equal(run.summary, clean_run.summary, check_exact=True)
    for table in TABLES:
        whole = clean_run[table]
        if table == "ylds" and "cause" in dropped:
            whole = whole[whole.cause == "all_causes"]
        assert set(whole) - set(run[table]) == set(whole) & set(dropped) - (
            {"cause"} if table == "cases" else set()
        )
        assert run[table].value.sum() == pytest.approx(whole.value.sum())
    assert any(
        f"dropped {dropped[0]}" in why
        for why in run.validation.query("status == 'inconclusive'").evidence
    )


def test_the_summary_is_the_tables_paired_by_draw():
    run = gravida.simulate(SMALL, reference_scenario="ifa", model={"causes": "subcauses"})
    assert len(run.summary) == 6 * len(MEASURES) * 2 * 2
    summary = run.summary.set_index(["measure", "comparison", "scale", "scenario"]).sort_index()

    def per_100k(table, rows="value >= 0", column="value"):
        return run[table].query(rows).groupby(["draw", "scenario"])[column].sum().unstack() / 0.06

    dalys = per_100k("ylls", column="expected") + per_100k("ylds", "cause == 'all_causes'")
    expected = run["totals"].groupby(["draw", "scenario"]).sum(numeric_only=True).unstack() / 0.06
    drawn = (
        pd.read_parquet(f"{run.path}/inputs/drawn/values.parquet")
        .set_index(["parameter", "draw", "age_start"])
        .value
    )
    rate = (
        drawn["fertility_rate"] * 1.0175717
        + drawn["incidence_ectopic"]
        + drawn["incidence_abortion_miscarriage"]
    )
    pregnancies = (drawn["population"] * rate).groupby("draw").sum()
    for measure, values in {
        "deaths": per_100k("deaths", column="expected"),
        "dalys": dalys,
        "dalys_with_stillbirths": dalys + 89.958 * expected.stillbirths,
        "maternal_disorder_cases": per_100k("cases"),
        "anemia_person_years": per_100k("person_time", "anemia != 'not_anemic'"),
        "preterm_births": expected.preterm_births,
    }.items():
        averted = (values["ifa"] - values["zero_coverage"]) * pregnancies / 1e5
        row = summary.loc[measure, "averted", "national", "zero_coverage"]
        assert [row["mean"], row.lower, row.upper] == pytest.approx(
            [averted.mean(), *averted.quantile([0.025, 0.975])]
        )
        assert summary.loc[measure, "level", "per_100k", "mms"]["mean"] == pytest.approx(
            values["mms"].mean()
        )


def test_mc_se_agrees_with_the_spread_over_repeated_runs():
    repeats, spec = (
        150,
        gravida.RunSpec(draws=2, seeds=4, population_size=2000, scenarios=["baseline", "mms"]),
    )
    totals = gravida.simulate(spec, seeds=4 * repeats, outputs={"births": False})["totals"]
    values = totals[list(MEASURES)].to_numpy().reshape(2, repeats, 4, 2, -1)
    runs = [
        summarize(spec, "Ethiopia", National.of(spec, values[:, i], np.ones(2)))
        for i in range(repeats)
    ]
    spread = np.std([run["mean"] for run in runs], axis=0, ddof=1)
    claimed = np.sqrt(np.mean([run.mc_se**2 for run in runs], axis=0))
    # A standard deviation from 150 runs is good to 6%, so this is four standard errors.
    np.testing.assert_allclose(claimed, spread, rtol=0.25)
    assert claimed.max() > 0


def test_a_trace_holds_the_very_women_of_the_run(clean_run):
    women = gravida.trace(SMALL, draws=[1])
    assert len(women) == 6 * 6000
    assert (
        (women.groupby(["seed", "maternal_id"])[["age", "hemoglobin_start"]].nunique() == 1)
        .all()
        .all()
    )
    mms, totals = (
        women[women.scenario == "mms"],
        clean_run["totals"].query("draw == 1 and scenario == 'mms'"),
    )
    assert mms.expected_deaths.sum() == pytest.approx(totals.deaths.sum())
    assert mms.cases_maternal_disorders.sum() == totals.maternal_disorder_cases.sum()
    assert (
        mms.died.sum() == clean_run["deaths"].query("draw == 1 and scenario == 'mms'").value.sum()
    )
    born, stored = (
        mms[mms.pregnancy_outcome != "partial_term"],
        clean_run.births(scenario="mms", draw=1),
    )
    assert (
        born[["maternal_id", "sex", "birth_weight"]].values.tolist()
        == stored[["maternal_id", "sex", "birth_weight"]].values.tolist()
    )
    assert len(gravida.trace(scenarios="ifa")) == 1000


@pytest.mark.filterwarnings("ignore:.*times the built-in")
def test_a_draw_with_more_deaths_than_cases_is_clipped_with_a_warning(tmp_path):
    path = figures_file(tmp_path, "Ethiopia,death_rate_maternal_disorders,50,55,0.0039,0.002,0.008")
    with pytest.warns(
        gravida.GravidaWarning, match="deaths exceed cases of maternal_disorders in draw"
    ):
        run = gravida.simulate(
            TINY, draws=8, population_size=20_000, inputs=[path], outputs={"births": False}
        )
    assert run.passed
