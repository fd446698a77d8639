import numpy as np
import pytest

from gravida.economics.information import evpi, evppi
from gravida.economics.regression import Predictors


def against_nothing(benefit):
    return np.stack([0 * benefit, benefit], axis=1)


def test_the_closed_form_of_two_normal_inputs():
    values = np.random.default_rng(0).normal([1, 0, 5], [1, 2, 1], (200_000, 3))
    benefit = against_nothing(values[:, 0] - values[:, 1])
    assert evpi(benefit) == pytest.approx(0.47981, rel=0.02)
    assert evppi(benefit, Predictors(values)) == pytest.approx({0: 0.08332, 1: 0.39559}, rel=0.03)


def test_an_input_is_also_worth_what_it_tells_of_one_that_it_is_linked_to():
    first, noise = np.random.default_rng(1).normal(size=(2, 100_000))
    values = np.stack([first, 0.6 * first + 0.8 * noise], axis=1)
    mean_of_the_positive_half = 1 / np.sqrt(2 * np.pi)
    expected = {0: mean_of_the_positive_half, 1: 0.6 * mean_of_the_positive_half}
    assert evppi(against_nothing(first), Predictors(values)) == pytest.approx(expected, rel=0.03)


def test_an_evppi_is_from_0_to_the_evpi():
    rng = np.random.default_rng(2)
    found = 0
    for _ in range(40):
        values = rng.lognormal(0, 1, (100, 6))
        # A cubic overshoots such a step.
        step = np.where(values[:, 0] > rng.uniform(0.3, 1), 1, -0.01)
        benefit = np.stack([0 * step, step, values[:, 1] * values[:, 2] - 3], axis=1)
        for value in evppi(benefit, Predictors(values)).values():
            assert 0 <= value <= evpi(benefit)
            found += value > 0
    assert found > 20


def test_nothing_is_worth_learning_when_one_option_always_wins():
    values = np.random.default_rng(3).uniform(1, 2, (100, 2))
    assert evpi(against_nothing(values[:, 0])) == 0
    assert evppi(against_nothing(values[:, 0]), Predictors(values)) == {}
    assert evpi(values[:, :1]) == 0


def test_an_input_that_only_goes_along_with_a_driver_is_not_one():
    rng = np.random.default_rng(4)
    values = rng.normal(size=(100, 40))
    values[:, 5] += 0.6 * values[:, 7]
    outcome = 2 * values[:, 7] - values[:, 3] + rng.normal(0, 0.1, 100)
    assert np.corrcoef(values[:, 5], outcome)[0, 1] > 0.3
    shares = Predictors(values).shares_of(outcome)
    assert list(shares) == [7, 3]
    assert shares == pytest.approx({7: 0.8, 3: 0.2}, abs=0.08)


def test_skewed_inputs_that_do_nothing_are_seldom_named():
    rng = np.random.default_rng(5)
    false = 0
    for _ in range(200):
        values = rng.lognormal(0, 0.5, (100, 50))
        named = Predictors(values).shares_of(values[:, 0] * values[:, 1])
        assert {0, 1} <= set(named)
        false += len(named) > 2
    assert false <= 7  # 1% of 200, and chance


def test_inputs_that_are_fixed_two_valued_or_repeated_do_no_harm():
    x = np.random.default_rng(6).normal(size=100)
    flag = np.arange(100) % 2
    shares = Predictors(np.stack([np.ones(100), x, x, flag], axis=1)).shares_of(x + 2 * flag)
    assert set(shares) in ({1, 3}, {2, 3})
    assert sum(shares.values()) == pytest.approx(1)
    assert Predictors(np.zeros((100, 0))).shares_of(x) == {}
    assert Predictors(x[:, None]).shares_of(np.ones(100)) == {}
