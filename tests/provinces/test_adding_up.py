"""A country's provinces add up to it, and are as uncertain together as it is."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logit, ndtri

import gravida
from engine.draw import Options
from engine.simulate import simulate
from engine.uniforms import Cohorts
from gravida.inputs.draws import Sampler, economic_values
from gravida.inputs.survey import INDICATOR_OF, INDICATORS
from gravida.summary.measures import MEASURES, as_measures
from tests.support.inputs import loaded, table_file
from tests.support.models import built_in, model_of

SIX = {"Ethiopia": 11, "Ghana": 16, "India": 36, "Kenya": 47, "Nigeria": 37, "Pakistan": 7}
DEATHS = ("deaths", "stillbirths", "newborn_deaths")
DRAWS = list(range(100))


@cache
def provinces_of(country):
    return list(loaded(provinces=[country]).locations.values())


def drawn(inputs, draws=DRAWS):
    economic = economic_values(inputs, draws, True)
    return Sampler(inputs, Options()).drawn(draws) | {n: v[:, None] for n, v in economic.items()}


def deaths_in_a_year(inputs, women, draws=None):
    """[draw, (baseline, MMS), DEATHS]. A province has its share of the women."""
    sampler = Sampler(inputs, Options(), uncertainty=draws is not None)
    size = round(women * inputs.province.share) + 50 if inputs.province else women
    values, found = sampler.drawn(draws or [0]), []
    for i, number in enumerate(draws or [0]):
        draw = sampler.draw(number, {name: each[i] for name, each in values.items()})
        cohort = Cohorts(inputs.name, number, [0], size)
        totals = simulate(model_of(["baseline", "mms"], draw=draw), cohort).totals
        found.append(as_measures(totals, 0, MEASURES)[0][:, [MEASURES.index(m) for m in DEATHS]])
    return np.array(found) / size * sampler.pregnancies_per_year(values)[:, None, None]


def parts_and_whole(country, women, draws=None):
    parts = sum(deaths_in_a_year(each, women, draws) for each in provinces_of(country))
    return parts, deaths_in_a_year(built_in(country), women, draws)


def widths(deaths):
    """Of the 95% intervals, at baseline and of what MMS averts."""
    at_baseline_and_averted = np.hstack([deaths[:, 0], deaths[:, 0] - deaths[:, 1]])
    return np.diff(np.percentile(at_baseline_and_averted, [2.5, 97.5], axis=0), axis=0)[0]


@pytest.mark.parametrize("country", SIX)
def test_at_central_values_the_deaths_add_up_to_the_countrys(country):
    assert len(provinces_of(country)) == SIX[country]
    parts, whole = parts_and_whole(country, 400_000)
    assert parts[0, 0] == pytest.approx(whole[0, 0], rel=0.015)


def test_the_interval_of_their_sum_is_as_wide_as_the_countrys():
    """Pakistan has the fewest provinces. The next test holds the draws of all six to their own."""
    parts, whole = parts_and_whole("Pakistan", 40_000, DRAWS)
    assert widths(parts) == pytest.approx(widths(whole), rel=0.15)


@pytest.mark.parametrize("country", SIX)
def test_in_every_draw_and_age_group_the_weighted_mean_is_the_countrys(country):
    provinces, whole = provinces_of(country), drawn(built_in(country))
    parts = [drawn(each) for each in provinces]
    w = [each.province.share for each in provinces]
    for name in whole.keys() - {"ifa_gestation_shift", "mms_gestation_shift_late"}:
        values = np.array([part[name] for part in parts])
        if name in ("population", "start_up_cost"):
            np.testing.assert_allclose(values.sum(axis=0), whole[name], rtol=1e-12)
        elif name in provinces[0].differing:
            assert np.ptp(values, axis=0).all()
            # A draw's hemoglobin is kept within the parameter's range, which only Ladakh's leaves.
            np.testing.assert_allclose(np.average(values, 0, w), whole[name], rtol=1e-4)
        else:
            assert (values == whole[name]).all()


def test_a_province_follows_the_manuals_formulas_alone_or_among_the_rest():
    both = loaded(locations=["IN-BR", "kerala, IND"]).locations
    assert list(both) == ["Bihar, India", "Kerala, India"]
    bihar, kerala = (drawn(each, [7]) for each in both.values())
    first, second = (e.province.survey.rows[e.province.index].values for e in both.values())
    for name in ("ifa_coverage", "antenatal_care_coverage", "low_bmi_if_anemic"):
        surveyed = logit(first[INDICATOR_OF[name]]) - logit(second[INDICATOR_OF[name]])
        np.testing.assert_allclose(logit(bihar[name]) - logit(kerala[name]), surveyed)
    lower_by = bihar["hemoglobin_sd"] * (ndtri(first["anemia"]) - ndtri(second["anemia"]))
    np.testing.assert_allclose(kerala["hemoglobin_mean"] - bihar["hemoglobin_mean"], lower_by)

    (among,) = (drawn(each) for each in provinces_of("India") if each.name == "Bihar, India")
    for name, values in bihar.items():
        assert (values[0] == among[name][7]).all()


@pytest.mark.parametrize(("k", "expected"), [("", 1.25), (1, 1.5), (0, 1)])
def test_the_users_weight_shrinks_newborn_deaths_towards_the_countrys(tmp_path, k, expected):
    header = "country,province,births,neonatal_mortality,neonatal_weight"
    file = table_file(tmp_path, header, f"Chad,A,0.5,0.03,{k}", "Chad,B,0.5,0.01,")
    ours, chad = loaded(file, provinces=["Chad"]).locations["A, Chad"], built_in("Chad")
    ratio = drawn(ours)["neonatal_mortality"] / drawn(chad)["neonatal_mortality"]
    np.testing.assert_allclose(ratio, expected)
    assert ours.differing == ["neonatal_mortality"] * (k != 0)


def test_each_provinces_gestation_shift_is_solved_for_its_own_coverage():
    provinces = sorted(provinces_of("Nigeria"), key=lambda each: each.of("ifa_coverage")[0].mean)
    shifts = [each.of("ifa_gestation_shift")[0] for each in provinces]
    assert [shift.location for shift in shifts] == [each.name for each in provinces]
    assert [s.mean for s in shifts] == sorted((s.mean for s in shifts), reverse=True)
    assert shifts[0].mean > 1.01 * shifts[-1].mean


SIZE = {"draws": 2, "seeds": 1, "scenarios": ["baseline", "mms"], "outputs": {"births": False}}


@pytest.fixture(scope="module")
def uganda():
    return gravida.simulate(SIZE, locations=["Uganda"], population_size=300_000)


@settings(max_examples=3)
@given(
    births=st.lists(st.integers(1, 9), min_size=2, max_size=3),
    values=st.lists(st.floats(0.01, 0.25), min_size=5, max_size=5),
    budgets=st.lists(st.integers(100_000, 4_000_000), min_size=2, max_size=2),
)
def test_provinces_that_are_all_alike_give_the_countrys_plan(uganda, births, values, budgets):
    rows = [[f"P{i}", n / sum(births), *values] for i, n in enumerate(births)]
    lines = ["Uganda," + ",".join(map(str, row)) for row in rows]
    with tempfile.TemporaryDirectory() as folder:
        file = table_file(Path(folder), ",".join(["country,province,births", *INDICATORS]), *lines)
        run = gravida.simulate(SIZE, provinces=["Uganda"], inputs=[file], population_size=150_000)
    for budget in [None, *budgets]:
        ours, theirs = (each.decide(budget=budget) for each in (run, uganda))
        for amount in ("cost", "dalys_averted"):  # as far as other women allow
            assert ours.plan[amount].sum() == pytest.approx(theirs.plan[amount].sum(), rel=0.02)
        if budget is None:
            for _, plan in ours.plan.groupby("location"):
                products = ["ifa", "mms", "bep"]
                np.testing.assert_allclose(plan[products], theirs.plan[products], atol=1e-9)
