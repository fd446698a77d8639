import numpy as np
import pytest
from scipy import stats

from gravida import RunSpec
from gravida.spec.model import PRESETS
from gravida.validation import hemoglobin_bins, integrals, tails
from gravida.validation.formulas import Formulas
from gravida.validation.gamma import gamma_below
from tests.engine.test_reference_totals import REFERENCE
from tests.support.models import central

SCENARIOS = RunSpec().definitions


def test_rare_counts_get_the_exact_binomial_tail():
    counts, trials = np.arange(12.0), np.full(12, 1000.0)
    exact = 2 * np.minimum(
        stats.binom.cdf(counts, 1000, 0.002), stats.binom.sf(counts - 1, 1000, 0.002)
    )
    np.testing.assert_allclose(tails.binomial(counts, 0.002 * trials, trials), exact.clip(max=1))


@pytest.mark.parametrize("women", [3, 30, 1000])
def test_the_bound_on_skewed_sums_raises_no_more_alarms_than_it_says(women):
    values, chances = np.array([0, 1, 80.0]), np.array([0.5, 0.49, 0.01])
    sums = np.random.default_rng(0).multinomial(women, chances, 200_000) @ values
    mean, square = chances @ values, chances @ values**2

    def p_value(observed):
        moments = women * np.array([mean, square - mean**2, square])
        return tails.bounded_sum(observed, *moments, np.array(80.0))

    for level in (0.05, 0.001):
        assert (p_value(sums) < level).mean() <= level
    assert p_value(np.array(women * 79.0)) < 0.001


@pytest.mark.parametrize("mean", [60, 118, 180])
@pytest.mark.parametrize("sd", [4, 6, 17, 50])
def test_the_gamma_distribution_by_short_steps_is_scipys(mean, sd):
    levels = np.concatenate([np.arange(6, 130, 0.5), [130.01, 141, 141.2, 70, 70.3, 0]])
    exact = stats.gamma.cdf(levels, (mean / sd) ** 2, scale=sd**2 / mean)
    found = gamma_below(np.array([[(mean / sd) ** 2]]), np.array([[mean / sd**2]]), levels)
    np.testing.assert_allclose(found[0], exact, rtol=integrals.RELATIVE_ACCURACY / 10, atol=1e-10)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_targets_are_the_reference_totals(preset):
    options = PRESETS[preset]
    found = integrals.Integrals(Formulas(central(options), options), list(SCENARIOS.values()))
    disorders, bleeding = found.causes
    years = found.weeks_by_anemia().mean.reshape(-1, 3, 4) * 7 / 365.25
    reference = REFERENCE[REFERENCE.preset == preset].set_index(["quantity", "scenario"]).expected
    for quantity, values in {
        "deaths": found.deaths(disorders)["deaths"].mean,
        "ylls": found.deaths(disorders)["ylls"].mean,
        "ylds.maternal_disorders": found.deaths(disorders)["ylds"].mean,
        "cases.maternal_hemorrhage": found.cases(bleeding)["anemia"].mean,
        "person_time.moderate": years[..., 2],
        "person_time.postpartum": years[:, 2],
    }.items():
        np.testing.assert_allclose(
            1e5 * values.sum(axis=1), reference[quantity][list(SCENARIOS)], rtol=0.001
        )


def test_the_integrals_are_as_accurate_as_the_checks_assume(monkeypatch):
    draw = central(hemoglobin_rr_maternal_disorders=np.full(10, 1.43), ifa_hemoglobin_shift=11.5)

    def deaths():
        found = integrals.Integrals(Formulas(draw, PRESETS["default"]), list(SCENARIOS.values()))
        return found.deaths(found.causes[0])["deaths"].mean

    coarse = deaths()
    monkeypatch.setattr(hemoglobin_bins, "BIN_WIDTH", 0.02)
    np.testing.assert_allclose(coarse, deaths(), rtol=integrals.RELATIVE_ACCURACY / 3)
