import json
import os
import pickle

import h5py
import numpy as np
import pandas as pd
import pytest

import gravida
from gravida.inputs.draws import Sampler
from gravida.inputs.readers.artifact import KEYS
from gravida.spec.model import PRESETS
from tests.support.inputs import figures, loaded, problems
from tests.support.models import central

OPTIONS = PRESETS["vivarium"]
LBWSG = "risk_factor.low_birth_weight_and_short_gestation"
DRAWS = ["draw_0", "draw_1"]


def frame_of(values):
    if np.ndim(values) == 0:
        return pd.DataFrame([[float(values)] * 2], columns=DRAWS)
    rows = [
        (sex, float(age), age + 5.0, 2021, 2022)
        for sex in ("Female", "Male")
        for age in range(5, 60, 5)
    ]
    index = pd.MultiIndex.from_tuples(
        rows, names=["sex", "age_start", "age_end", "year_start", "year_end"]
    )
    return pd.DataFrame(
        dict.fromkeys(DRAWS, np.concatenate([[0], values[:9], np.zeros(12)])), index
    )


def write_artifact(path, location="Ethiopia", edit=lambda frames: None):
    """The built-in central figures as Vivarium stores them; draw 1 has IFA coverage 0.9."""
    d = central(
        OPTIONS,
        hemoglobin_paf_maternal_disorders=np.full(10, 0.2),
        severe_anemia_paf_hemorrhage=np.full(10, 0.03),
    )
    rates = {
        f"{family}_{c}": v
        for family in ("incidence", "death_rate")
        for c, v in getattr(d, family).items()
    }
    frames = {
        key.replace("*", "20_weeks_to_live_birth"): frame_of((vars(d) | rates)[name])
        for name, key in KEYS.items()
    }
    frames["maternal_interventions.ifa_coverage"]["draw_1"] = 0.9
    frames["population.structure"] = frame_of(d.population * d.pregnancy_rate)
    net = d.yld_rate["maternal_disorders"] - d.yld_rate["hemorrhage_anemia"]
    non_fatal = d.incidence["maternal_disorders"] - d.death_rate["maternal_disorders"]
    frames["cause.maternal_disorders.ylds"] = frame_of(net / non_fatal)
    bins = pd.MultiIndex.from_arrays(
        [np.arange(100.0), np.arange(1.0, 101)], names=["age_start", "age_end"]
    )
    years = np.interp(np.arange(100) + 0.5, d.life_table.ages, d.life_table.years_left)
    frames["population.theoretical_minimum_risk_life_expectancy"] = pd.DataFrame(
        {"value": years}, bins
    )
    names = [f"cat{n}" for n in range(58)]
    index = pd.MultiIndex.from_product([["Female", "Male"], names], names=["sex", "parameter"])
    frames[f"{LBWSG}.exposure"] = pd.DataFrame(dict.fromkeys(DRAWS, d.lbwsg.shares.ravel()), index)
    labels = {
        name: f"Birth prevalence - [{a:g}, {b:g}) wks, [{c:g}, {e:g}) g".replace(
            "42)", "42+]"
        ).replace("4500)", "9999]")
        for name, (a, b), (c, e) in zip(names, d.lbwsg.weeks[0], d.lbwsg.grams[0], strict=True)
    }
    edit(frames)
    with pd.HDFStore(path, "w", complevel=9) as store:
        for key, frame in frames.items():
            store.put(key.replace(".", "/"), frame, format="table", index=False, track_times=False)
    with h5py.File(path, "a") as file:
        for key, value in {"population.location": location, f"{LBWSG}.categories": labels}.items():
            file[key.replace(".", "/")] = np.frombuffer(json.dumps(value).encode(), np.uint8)
    return path


@pytest.fixture(scope="module")
def artifact(tmp_path_factory):
    return write_artifact(tmp_path_factory.mktemp("artifact") / "ethiopia.hdf")


def test_an_artifact_gives_back_its_figures_and_its_own_draws(artifact):
    sampler, given = Sampler(figures(artifact, draws=2), OPTIONS), central(OPTIONS)
    first, second = sampler.draw(0), sampler.draw(1)
    assert (first.ifa_coverage, second.ifa_coverage) == (given.ifa_coverage, 0.9)
    np.testing.assert_array_equal(second.hemoglobin_mean, given.hemoglobin_mean)
    np.testing.assert_allclose(first.population, given.population)
    np.testing.assert_allclose(
        first.yld_rate["maternal_disorders"], given.yld_rate["maternal_disorders"]
    )
    np.testing.assert_allclose(first.lbwsg.shares, given.lbwsg.shares)
    np.testing.assert_array_equal(first.lbwsg.grams, given.lbwsg.grams)
    assert first.life_table.at_birth == pytest.approx(given.life_table.at_birth, abs=0.1)
    assert "draw 2, which the file lacks" in problems(artifact, draws=3)[0]


def test_a_run_on_an_artifact_passes_and_repeats_from_its_own_inputs(artifact):
    spec = {"draws": 2, "seeds": 1, "population_size": 5000, "model": {"preset": "vivarium"}}
    run = gravida.simulate(spec, inputs=[artifact])
    assert run.passed
    pd.testing.assert_frame_equal(
        gravida.simulate(spec, inputs=[f"{run.path}/inputs"]).summary, run.summary
    )


def test_missing_keys_are_named(tmp_path):
    path = write_artifact(
        tmp_path / "a.hdf", edit=lambda frames: frames.pop("risk_factor.hemoglobin.mean")
    )
    assert problems(path)[0].endswith("It lacks these keys: risk_factor.hemoglobin.mean")


def test_a_new_country_needs_only_what_an_artifact_cannot_hold(tmp_path):
    path = write_artifact(tmp_path / "a.hdf", "Tigray")
    assert "other locations (Tigray)" in problems(path)[0]
    (problem,) = problems(path, locations=["Tigray"], draws=2, model={"preset": "vivarium"})
    assert "no figures for antepartum_share, male_share." in problem


def test_zeros_at_the_edge_ages_and_stale_probabilities_give_warnings(tmp_path):
    def edit(frames):
        frames["cause.maternal_disorders.cause_specific_mortality_rate"].iloc[9] = 0
        frames["risk_factor.hemoglobin.mean"].iloc[1] = 0
        frames["cause.maternal_disorders.mortality_probability"] = frame_of(np.full(9, 0.5))

    inputs = loaded(write_artifact(tmp_path / "a.hdf", edit=edit), draws=2)
    deaths, level, stale = inputs.warnings
    assert "zero at 50-54" in deaths
    assert "zero at 10-14" in level
    assert "mortality_probability" in stale
    assert inputs.locations["Ethiopia"].figures["hemoglobin_mean"][10].mean == 117.127


def test_no_pickle_in_an_artifact_is_run(artifact, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    path = tmp_path / "a.hdf"
    path.write_bytes(artifact.read_bytes())
    with h5py.File(path, "a") as file:
        for attributes in (
            file["population/structure"].attrs,
            file["population/structure/table"].attrs,
        ):
            for name in ("info", "non_index_axes", "values_block_0_kind"):
                attributes[name] = np.bytes_(pickle.dumps(Trap(), 0))
    assert "not a readable Vivarium artifact" in problems(path, draws=2)[0]
    assert not (tmp_path / "sprung").exists()


def test_a_flaw_in_a_draw_or_an_age_that_the_run_does_not_use_passes(tmp_path):
    def edit(frames):
        frames["covariate.age_specific_fertility_rate.estimate"].iloc[3, 1] = np.nan
        levels = frames["risk_factor.hemoglobin.mean"]
        frames["risk_factor.hemoglobin.mean"] = levels.drop(levels.index[1])

    path, ages = write_artifact(tmp_path / "a.hdf", edit=edit), {"age_range": [15, 55]}
    inputs = loaded(path, draws=1, model=ages)
    assert list(inputs.locations["Ethiopia"].figures["population"][20].draws) == [0]
    assert inputs.warnings == []
    assert "0 rows for women of 10-14" in problems(path, draws=1)[0]
    assert "try --draws '[0]'" in problems(path, draws=2, model=ages)[-1]
