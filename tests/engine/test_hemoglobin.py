import numpy as np
import pytest
from scipy import stats

from engine import hemoglobin
from engine.arrays import exp
from engine.lookup import Categorical
from engine.uniforms import SMALLEST_UNIFORM


@pytest.mark.parametrize(("mean", "sd"), [(118, 18), (108, 22), (90, 35), (135, 8)])
@pytest.mark.parametrize("is_gamma", [False, True])
def test_interpolated_quantiles_hold_far_into_both_tails(mean, sd, is_gamma):
    tail = np.geomspace(SMALLEST_UNIFORM, 0.5, 20_000)
    percentiles = np.concatenate([tail, 1 - tail]).astype(np.float32)
    ours = hemoglobin.own_level(
        hemoglobin.quantile_curves(np.full((1, 10), mean), np.full((1, 10), sd)),
        np.full(len(percentiles), 9),
        np.full(len(percentiles), is_gamma),
        hemoglobin.percentile_score(percentiles),
    )
    p = percentiles.astype(float)
    exact = mean + sd * 6**0.5 / np.pi * (0.5772157 + np.log(-np.log(1 - p)))
    if is_gamma:
        exact = stats.gamma.ppf(p, (mean / sd) ** 2, scale=sd**2 / mean)
    assert np.abs(ours - np.maximum(exact, 6)).max() < 0.05


def test_the_portable_exponential_is_as_accurate_as_it_says():
    x = np.linspace(-4, 4, 1001, dtype=np.float32)
    np.testing.assert_allclose(exp(x), np.exp(x.astype(float)), rtol=1e-5)


def test_the_category_table_equals_a_search_and_skips_empty_categories():
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.full(40, 0.2), 3) * (np.arange(40) % 3 > 0)
    uniforms = np.append(rng.random(50_000), [SMALLEST_UNIFORM, 1 - SMALLEST_UNIFORM]).astype(
        np.float32
    )
    for row, weights in enumerate(shares):
        found = Categorical(shares).sample(uniforms, np.full(len(uniforms), row)) - 40 * row
        np.testing.assert_array_equal(
            found, (weights.cumsum() / weights.sum()).searchsorted(uniforms, "right")
        )
        assert weights[found].min() > 0
