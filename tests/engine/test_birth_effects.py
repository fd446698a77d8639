import numpy as np
import pytest

from engine.draw import Options
from engine.strata import ANTEPARTUM, LIVE_BIRTH, PARTIAL_TERM
from tests.support.models import COUNTRIES, assert_within_sampling_error, central, model_of, traces

SCENARIOS = ["zero_coverage", "baseline", "ifa", "mms", "targeted_bep_mms"]


@pytest.fixture(scope="module", params=COUNTRIES)
def country(request):
    """The draw, and each scenario's births."""
    draw = central(location=request.param)
    women = traces(model_of(SCENARIOS, draw=draw), 500_000)
    born = women[0]["pregnancy_outcome"] != PARTIAL_TERM
    return draw, {
        s: {k: v[born] for k, v in w.items()} for s, w in zip(SCENARIOS, women, strict=True)
    }


def test_baseline_means_are_the_same_with_birth_effects_on_and_off(country):
    draw, births = country
    (off,) = traces(model_of(["baseline"], Options(birth_effects=False), draw), 500_000)
    for column in ("birth_weight", "gestational_age"):
        change = births["baseline"][column] - off[column][off["pregnancy_outcome"] != PARTIAL_TERM]
        assert change.any()
        assert_within_sampling_error(change.astype(float), 0)


def test_scenarios_differ_by_the_stated_shifts(country):
    draw, births = country
    none, _, ifa, mms, bep = births.values()
    clear_of_floor, low_bmi = none["birth_weight"] > 100, none["bmi_anemia"] % 2 == 0

    def weight_gain(better, worse):
        return (better["birth_weight"] - worse["birth_weight"])[clear_of_floor]

    np.testing.assert_allclose(weight_gain(ifa, none), 57.73, atol=0.01)
    np.testing.assert_allclose(weight_gain(mms, ifa), 45.16, atol=0.01)
    np.testing.assert_allclose(weight_gain(bep, mms), 66.96 * low_bmi[clear_of_floor], atol=0.01)
    np.testing.assert_allclose(
        ifa["gestational_age"] - none["gestational_age"], draw.ifa_gestation_shift, atol=1e-4
    )
    gain = mms["gestational_age"] - ifa["gestational_age"]
    np.testing.assert_allclose(
        gain[ifa["gestational_age"] < 32], draw.mms_gestation_shift_early, atol=1e-4
    )
    np.testing.assert_allclose(
        gain[ifa["gestational_age"] > 33], draw.mms_gestation_shift_late, atol=1e-4
    )
    assert none["birth_weight"].min() == 100


@pytest.mark.parametrize(
    ("scenario", "against", "weeks", "published"),
    [("ifa", "zero_coverage", 37, 0.90), ("mms", "ifa", 37, 0.91), ("mms", "ifa", 32, 0.81)],
)
def test_preterm_relative_risks_are_near_the_published_ones(
    country, scenario, against, weeks, published
):
    shares = [(country[1][name]["gestational_age"] < weeks).mean() for name in (scenario, against)]
    assert shares[0] / shares[1] == pytest.approx(published, abs=0.02)


def test_an_averted_stillbirth_keeps_its_gestation_and_its_floor(country):
    none, mms = country[1]["zero_coverage"], country[1]["mms"]
    stillborn = none["pregnancy_outcome"] >= ANTEPARTUM
    assert (mms["pregnancy_outcome"][stillborn] == LIVE_BIRTH).any()
    assert mms["sampled_gestational_age"][stillborn].min() >= 24
    assert 20 <= none["sampled_gestational_age"].min() < 24
