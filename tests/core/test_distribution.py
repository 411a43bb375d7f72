"""The law of W."""

import pickle

import numpy as np
import pytest
from helpers import reference
from numpy.testing import assert_allclose
from scipy import integrate, stats

from sm_pivotal import pivot_distribution
from sm_pivotal.core.laws._brownian import BrownianLaw, continuous_mixture

QUANTILES = reference("pivot_quantiles.csv").set_index(["normalizer", "grid"])
LEVELS = QUANTILES.columns.astype(float)


@pytest.mark.parametrize(("normalizer", "grid"), QUANTILES.index)
def test_quantiles_match_the_reference(normalizer, grid):
    found = pivot_distribution(grid, normalizer).ppf(LEVELS)
    assert_allclose(found, QUANTILES.loc[(normalizer, grid)], rtol=1e-3)


@pytest.mark.parametrize(
    ("normalizer", "scale"), [("l1", 4), ("l2", 8**0.5), ("range", 2)]
)
def test_two_grid_points_give_a_cauchy_law(normalizer, scale):
    law, cauchy = pivot_distribution(2, normalizer), stats.cauchy(scale=scale)
    w = np.array([-1e9, -300, -3, 0, 0.01, 1, 40, 1e5, 1e12])
    assert_allclose(law.sf(w), cauchy.sf(w), rtol=1e-3)
    assert_allclose(law.pdf(w), cauchy.pdf(w), rtol=1e-3)
    assert np.isnan(law.mean())


@pytest.mark.parametrize("grid", [3, 5, 20, 200, 1000])
def test_l2_tails_match_craigs_integral(grid):
    t = np.arange(1, grid) / grid
    weights = np.linalg.eigvalsh(np.minimum.outer(t, t) - np.outer(t, t)) / grid
    law = pivot_distribution(grid, "l2")
    for level in 0.25, 0.025, 0.001:
        w = law.isf(level)

        def integrand(angle, w=w):
            return np.exp(-np.log1p(w**2 * weights / np.sin(angle) ** 2).sum() / 2)

        assert_allclose(
            integrate.quad(integrand, 0, np.pi / 2)[0] / np.pi, level, rtol=4e-3
        )


def test_the_airy_series_has_the_known_moments():
    nodes, weights = continuous_mixture()
    assert_allclose(nodes @ weights, np.sqrt(np.pi / 32), rtol=1e-5)
    assert_allclose(nodes**2 @ weights, 7 / 60, rtol=1e-5)


def test_the_finest_grid_is_close_to_the_limit():
    limit = pivot_distribution(np.inf).ppf(LEVELS)
    assert_allclose(pivot_distribution(1000).ppf(LEVELS), limit, rtol=1e-3)


@pytest.mark.parametrize("normalizer", ["l1", "l2", "range"])
@pytest.mark.parametrize("grid", [3, 20, 1000])
def test_it_is_a_proper_symmetric_law(grid, normalizer):
    law = pivot_distribution(grid, normalizer)
    levels = np.array([1e-30, 1e-9, 0.01, 0.4999, 0.5, 0.9])
    assert_allclose(law.sf(law.isf(levels)), levels, rtol=1e-10)
    assert_allclose(law.ppf(levels), -law.isf(levels))
    w = np.linspace(0, 12, 4001)
    assert_allclose(integrate.trapezoid(law.pdf(w), w), law.cdf(12) - 0.5, rtol=1e-5)
    assert (np.diff(law.sf(np.geomspace(1e-3, 1e12, 5000))) <= 0).all()


def test_small_pvalues_are_not_zero():
    assert 0 < pivot_distribution().sf(1e6) < 1e-60


def test_it_is_deterministic_cached_and_leaves_the_global_state_alone():
    before = np.random.get_state()  # noqa: NPY002
    first, second = BrownianLaw(17, "l1"), BrownianLaw(17, "l1")
    sample = pivot_distribution(17).rvs(4000, random_state=0)
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002
    assert first.isf(0.01) == second.isf(0.01)
    assert pivot_distribution(17) is pivot_distribution(17)
    assert stats.kstest(sample, pivot_distribution(17).cdf).pvalue > 0.001
    assert pickle.loads(pickle.dumps(pivot_distribution(17))).isf(0.01) == first.isf(
        0.01
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1,), "2 to 1000"),
        ((2.5,), "whole"),
        ((20, "l3"), "'range'"),
        ((np.inf, "l2"), "'l1'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        pivot_distribution(*arguments)
