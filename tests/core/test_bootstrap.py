"""The sieve, and the law that it gives."""

import tracemalloc

import numpy as np
import pytest
from helpers import arma, assert_same
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.regression.linear_model import burg

import sm_pivotal as smp
from sm_pivotal.core.laws._bootstrap import BootstrapLaw
from sm_pivotal.core.prediction._var import burn_in, simulate, spectral_radius, var_acov
from sm_pivotal.core.resampling._shocks import ShockDistribution, best_volatility
from sm_pivotal.core.resampling._sieve import _bias, fit_sieve

COEFS = np.array([[[0.5, 0.8], [0.0, 0.3]], [[-0.2, 0.0], [0.1, 0.1]]])


def test_it_is_reproducible_from_rng():
    model = smp.PivotalPACF(arma(80), 4)
    state = np.random.get_state()  # noqa: NPY002
    first = model.fit("bootstrap", reps=99, rng=3)
    assert_same(
        model.fit("bootstrap", reps=99, rng=np.random.default_rng(3)), first, None, 0
    )
    assert not model.fit("bootstrap", reps=99).conf_int().equals(first.conf_int())
    np.testing.assert_equal(np.random.get_state(), state)  # noqa: NPY002
    assert first.path().equals(model.fit().path())
    assert_allclose(first.conf_int(clip=False).mean(axis=1), first.pacf)


def test_a_level_that_the_resamples_cannot_reach_is_an_error():
    res = smp.PivotalPACF(arma(80), 10).fit("bootstrap", reps=99, rng=0)
    assert np.isfinite(res.conf_int(0.01)).all(axis=None)
    assert res.pvalues.min() >= 0.01
    for call in (
        lambda: res.conf_int(0.005),
        lambda: res.test_relevant(0.1, alpha=0.005),
        lambda: res.select_order(0.1, alpha=0.005),
        lambda: res.test_order(10, 0.1, alternative="less"),
        res.cutoff,
    ):
        with pytest.raises(ValueError, match=r"reps=99.*reps=199"):
            call()


def test_it_claims_no_more_predictability_than_stable():
    model = smp.PivotalFPE(arma(100), 20)
    resampled, stable = model.fit("bootstrap", reps=99, rng=0), model.fit()
    assert (
        resampled.test_relevant(0.8).bound >= stable.test_relevant(0.8).bound - 1e-12
    ).all()


def test_the_law_counts_draws():
    draws = np.random.default_rng(0).normal(0.5, 1, (99, 3))
    law, t = BootstrapLaw(draws), np.array([0.3, 1.5, 2.5])
    assert_allclose(law.sf(t), (1 + (draws >= t).sum(axis=0)) / 100)
    assert_allclose(law.isf(0.05), np.sort(draws, axis=0)[-5])
    assert_allclose(law.abs_isf(0.1), np.sort(abs(draws), axis=0)[-10])
    shifts = np.linspace(0, 0.8, 20_001)[:, None, None]
    largest = (abs(draws + shifts) >= t).sum(axis=1).max(axis=0)
    assert_allclose(law.folded_sf(t, np.full(3, 0.8)), (1 + largest) / 100)


def test_on_a_long_series_it_approaches_w():
    res = smp.PivotalPACF(arma(3000), 4).fit("bootstrap", reps=1999, rng=0)
    quantiles = (res.conf_int(0.1)["upper"] - res.pacf) / res.self_normalizer()
    assert_allclose(quantiles, smp.pivot_distribution().ppf(0.95), rtol=0.1)


def test_the_sieve_is_burgs_with_the_textbook_bias():
    x = arma(500, (1, -0.5, 0.4))
    (plain, _), _ = fit_sieve(x[None], 499, 1)
    assert_allclose(plain.ravel(), burg(x, len(plain), demean=False)[0], atol=1e-6)
    for trends, expected in enumerate([2 * 0.6, 1 + 3 * 0.6, 2 + 4 * 0.6]):
        assert_allclose(_bias(np.full((1, 1, 1), 0.6), np.eye(1), trends), -expected)


def test_the_vector_sieve_finds_a_var():
    x = simulate(COEFS, np.random.default_rng(0).normal(size=(2, 20_100)), 20_000)
    sieves, noise = fit_sieve(x, 20_000, 0)
    assert_allclose(sieves[0][:2], COEFS, atol=0.03)
    assert_allclose(noise.covariance, np.eye(2), atol=0.05)
    assert_allclose(
        x[:, 1:] @ x[:, :-1].T / 20_000, var_acov(COEFS, np.eye(2), 1)[1], atol=0.15
    )


@pytest.mark.parametrize(
    "x",
    [
        arma(100).cumsum(),
        arma(100).cumsum().cumsum(),
        1.1 ** np.arange(100),
        np.cos(np.arange(100)),
        arma(100, columns=3).cumsum(axis=0).T,
    ],
)
def test_the_sieve_is_always_stationary(x):
    sieves, _ = fit_sieve(np.atleast_2d(x / x.std()), 99, 1)
    assert max(map(spectral_radius, sieves)) < 1


@pytest.mark.parametrize("nobs", [50, 20_000])
def test_simulation_is_the_recursion(nobs):
    coefs = np.array([0.9, -0.3]).reshape(2, 1, 1)
    shocks = np.random.default_rng(0).normal(size=(2, 1, nobs + 3 * burn_in(coefs)))
    expected = lfilter([1], [1, -0.9, 0.3], shocks)[..., -nobs:]
    assert_allclose(simulate(coefs, shocks, nobs), expected, atol=1e-9)


def test_volatility_is_the_garch_recursion():
    pool = np.random.default_rng(0).normal(size=(1, 50))
    noise = ShockDistribution(pool, pool[0] ** 2 / np.mean(pool**2), 0.1, 0.8)
    rows = np.random.default_rng(1).integers(50, size=(1, 364))[0]
    variance, expected = 1.0, []
    for row in rows:
        expected.append(pool[0, row] * np.sqrt(variance))
        variance = 0.2 + (0.1 * noise.sizes[row] + 0.7) * variance
    assert_allclose(noise.draw(np.random.default_rng(1), 1, 300)[0, 0], expected[64:])
    assert (
        best_volatility(noise.draw(np.random.default_rng(2), 1, 5000)[0]).reaction > 0
    )


def test_memory_does_not_grow_with_the_resamples():
    model = smp.PivotalPACF(arma(50_000), 3)
    model.fit().conf_int()
    tracemalloc.start()
    model.fit("bootstrap", reps=199, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 199 * 50_000 * 8 / 4
