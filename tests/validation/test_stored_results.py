import numpy as np
import pandas as pd
import pytest

import gravida
from gravida.folder.folder import Folder
from gravida.steps.finish import require_passed
from gravida.storage.store import Store
from gravida.validation.judge import failed_checks, status_by_check
from tests.support import faults
from tests.support.runs import TINY


def with_first(column, change):
    def alter(frame):
        frame = frame.astype({column: object})
        frame.loc[0, column] = change(frame.loc[0, column])
        return frame.infer_objects()

    return alter


BIRTHS = "births/location=Ethiopia/scenario=mms/draw=0/*"
DRAWN = "inputs/drawn/values.parquet"


@pytest.mark.parametrize(
    ("file", "alter", "checks"),
    [
        ("tables/ylls.parquet", with_first("value", lambda v: v + 1e-9), ["tables_intact"]),
        (
            "tables/deaths.parquet",
            lambda f: f.assign(expected=f.expected * 1.1),
            ["expected_deaths_by_age", "totals_match_tables"],
        ),
        ("tables/cases.parquet", with_first("value", lambda v: np.nan), ["cases_by_age"]),
        (
            "tables/pregnancies.parquet",
            with_first("value", lambda v: np.nan),
            ["counted_once_in_outcomes"],
        ),
        (
            "tables/deaths.parquet",
            lambda f: f[f.age_group != "20_to_24"],
            ["expected_deaths_by_age"],
        ),
        ("tables/person_time.parquet", lambda f: f.drop(columns="anemia"), ["tables_intact"]),
        ("tables/ylds.parquet", with_first("cause", lambda v: "gout"), ["tables_intact"]),
        ("tables/ylds.parquet", lambda f: pd.concat([f, f[:1].assign(draw=99)]), ["nothing_stray"]),
        ("tables/transitions.parquet", lambda f: f[:0], ["transitions"]),
        ("tables/cases.parquet", None, ["tables_intact"]),
        ("summary.parquet", with_first("mean", lambda v: v * 2), ["summary_matches_totals"]),
        ("totals.parquet", lambda f: f.assign(dalys=f.dalys + 1), ["totals_match_simulation"]),
        (
            BIRTHS,
            lambda f: f.assign(birth_weight=f.birth_weight + 5),
            ["birth_weight_shifts", "births_match_simulation"],
        ),
        (BIRTHS, lambda f: f[1:], ["births_intact", "births_match_simulation"]),
        ("arms.parquet", lambda f: f.assign(ylds=f.ylds * 1.001), ["scenarios_match_arms"]),
        ("arms.parquet", lambda f: f[1:], ["arms_hold_every_woman", "files_intact"]),
        ("combined.parquet", lambda f: f.assign(mean=f["mean"] * 1.001), ["combined_adds_up"]),
        (DRAWN, lambda f: f.assign(value=f.value * 1.000001), ["draws_follow_inputs"]),
        (BIRTHS, lambda f: f.assign(newborn_death="none"), ["newborn_risk_and_death"]),
        (BIRTHS, None, ["births_intact"]),
    ],
)
def test_results_that_were_altered_afterwards_fail(run_copy, cli, file, alter, checks):
    (path,) = run_copy.glob(file)
    path.unlink() if alter is None else alter(pd.read_parquet(path)).to_parquet(path, index=False)
    code, printed = cli("validate", run_copy)
    run = gravida.open_run(run_copy)
    assert (code, run.passed) == (3, False)
    assert set(checks) <= set(failed_checks(run.validation))
    assert f"FAILED {checks[0]}" in printed
    assert "Validation failed" in (run_copy / "report.html").read_text()


def test_the_same_rows_saved_another_way_still_pass(run_copy, cli):
    path = run_copy / "tables/person_time.parquet"
    pd.read_parquet(path)[::-1].astype({"anemia": str, "location": str}).to_parquet(path)
    code, printed = cli("validate", run_copy)
    assert code == 0
    assert "the first 3,000 women of seed 0" in printed
    assert gravida.open_run(run_copy).passed


def test_altered_inputs_are_not_judged_against(run_copy, cli):
    path = run_copy / "inputs/figures.csv"
    path.write_text(path.read_text().replace("0.515312", "0.6"))
    code, printed = cli("validate", run_copy)
    assert (code, "were changed after the run" in printed) == (2, True)


def test_too_little_data_is_inconclusive_with_its_reason():
    checks = gravida.simulate(TINY, outputs={"births": False}).validation
    statuses, reasons = status_by_check(checks), checks.groupby("check").evidence.first()
    assert statuses["deaths_by_age"] == statuses["births_intact"] == "inconclusive"
    assert "too few women" in reasons["deaths_by_age"]
    assert "outputs.births off" in reasons["births_intact"]


def test_without_its_drawn_values_a_run_fails_and_says_why(run_copy, cli):
    (run_copy / DRAWN).unlink()
    code, printed = cli("validate", run_copy)
    assert (code, "values.parquet is missing" in printed) == (3, True)


# Its 60 women have, by a chance of 6 in 10 million, too many girls in one LBWSG category.
UNLUCKY = {"draws": [0, 49, 99], "seeds": 1, "population_size": 20, "scenarios": ["baseline"]}


def test_a_sample_that_fails_by_chance_is_tried_again_on_other_women():
    run = gravida.simulate(UNLUCKY)
    again = run.validation[run.validation.evidence.str.contains("Tried again on other women")]
    assert run.passed
    assert set(again.check) == {"lbwsg_categories"}


def test_a_fault_that_only_a_sample_shows_fails_on_the_other_women_too(monkeypatch, cli, tmp_path):
    faults.too_many_boys(monkeypatch)
    code, printed = cli("run", "--direct", "--draws=2", "--seeds=1", "--out", tmp_path)
    assert (code, "FAILED male_share" in printed) == (3, True)
    assert "Tried again on other women" in printed
    assert "by chance" not in printed


def test_a_failure_that_chance_could_explain_says_how_rarely_and_what_to_try(clean_run):
    checks = pd.DataFrame({"check": ["coverage"], "status": ["fail"], "p_value": [1e-8]})
    with pytest.raises(gravida.GravidaError, match=r"1 correct run in 1,000.* --seeds '\[2, 3\]'"):
        require_passed(Folder.open(Store(clean_run.path)), checks)


def test_locations_share_the_chance_of_a_false_alarm():
    def limit(*locations):
        checks = gravida.simulate(TINY, locations=locations, outputs={"births": False}).validation
        return float(checks[checks.check == "age_structure"].evidence.iloc[2].split()[-1])

    assert limit("Ethiopia", "Kenya", "Mali", "Peru") == pytest.approx(limit("Ethiopia") / 4, 0.5)
