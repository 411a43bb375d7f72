"""Cross-correlations, gains by horizon, cumulative targets and ratios."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import arma, cosine_moments, prose
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.stattools import ccf

import sm_pivotal as smp
from sm_pivotal.simulation._processes import Var

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
FITS = [
    {"method": "stable"},
    {"method": "paper"},
    {"method": "bootstrap", "reps": 39, "rng": 0},
    {"method": "sharp", "reps": 39},
]


def system(nobs=200, seed=0):
    coefs = np.array([[[0.5, 0.4, 0.0], [0.0, 0.7, 0.2], [0.1, 0.0, 0.6]]])
    x = Var(coefs).sample(np.random.default_rng(seed), 1, nobs)[0].T * [1, 5, 0.2]
    return pd.DataFrame(x, pd.period_range("1970Q1", periods=nobs, freq="Q"), [*"abc"])


def padded_error(x, lag, horizon, cumulative):
    """The first series' error and its target's variance, on zero-padded rows."""
    zeros = np.zeros((lag + horizon, x.shape[1]))
    padded = np.vstack([zeros, x, zeros])
    target = sum(np.roll(padded[:, 0], j) for j in range(horizon if cumulative else 1))
    past = np.hstack([np.roll(padded, horizon + j, axis=0) for j in range(lag)])
    left = target - past @ np.linalg.lstsq(past, target, rcond=None)[0]
    return left @ left / len(x), target @ target / len(x)


@pytest.mark.parametrize("options", FITS)
def test_cross_correlations_are_statsmodels_on_both_sides(options):
    data = system()
    res = smp.MultivariatePivotalFPE(data, 5).fit(**options)
    found = pickle.loads(pickle.dumps(res.ccf("a", "b")))
    later, earlier = (
        ccf(x, y, adjusted=False, nlags=6)
        for x, y in ((data.a, data.b), (data.b, data.a))
    )
    assert found.params.index.tolist() == list(range(-5, 6))
    assert_allclose(found.ccf, np.append(earlier[:0:-1], later))
    limits = found.conf_int(0.1)
    assert_allclose(res.ccf("b", "a").conf_int(0.1)[::-1], limits, atol=1e-7)
    assert ((limits.lower > 0) | (limits.upper < 0)).equals(found.pvalues <= 0.1)
    assert (found.conf_int(0.1, simultaneous=True).upper >= limits.upper).all()
    assert found.test_relevant(0, -2, alpha=0.1).pvalue == pytest.approx(
        found.pvalues[-2]
    )
    assert "At positive lags b leads a" in prose(found.summary(0.1))
    assert "b leads at positive" in found.plot(alpha=0.1).axes[0].get_xlabel()


def test_cross_correlations_with_gaps_and_terms():
    data = system().assign(b=lambda d: d.b + np.tile([9, 0, -4, 2], 50))
    data.iloc[[5, 40, 41], 0] = data.iloc[[7, 100], 1] = np.nan
    res = smp.MultivariatePivotalFPE(data, 2, seasonal=True, missing="pairwise").fit()
    x = (data - data.groupby(data.index.quarter).transform("mean")).to_numpy()
    acov, directions = cosine_moments(x, 2, 20)

    def slow(g):
        return np.append(g[:0:-1, 1, 0], g[:, 0, 1]) / np.sqrt(g[0, 0, 0] * g[0, 1, 1])

    slopes = [
        (slow(acov + 1e-5 * d) - slow(acov - 1e-5 * d)) / 2e-5 for d in directions
    ]
    assert_allclose(res.ccf("a", "b").params, slow(acov))
    assert_allclose(
        res.ccf("a", "b").self_normalizer(),
        np.sqrt(np.mean(np.square(slopes), 0)),
        rtol=1e-4,
    )
    with pytest.raises(ValueError, match="PivotalACF"):
        res.ccf("a", "a")


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("options", FITS)
def test_gains_and_errors_by_horizon_are_least_squares(options, cumulative):
    data = system()
    x = (data - data.mean()).to_numpy()
    res = smp.MultivariatePivotalFPE(data, 3).fit(**options)
    errors, variances = np.transpose(
        [padded_error(x, 2, h, cumulative) for h in range(1, 6)]
    )
    without = [padded_error(x[:, ::2], 2, h, cumulative)[0] for h in range(1, 6)]
    gain = res.gain("a", "b")
    found = pickle.loads(pickle.dumps(gain.by_horizon(5, 2, cumulative=cumulative)))
    assert_allclose(found.gain, 1 - errors / without)
    assert_allclose(
        found.summary_frame(0.1).loc[1], gain.summary_frame(0.1).loc[2], rtol=1e-6
    )
    assert found.pvalues[1] == gain.pvalues[2]
    assert found.test_relevant(0, horizon=3, alpha=0.1).pvalue == found.pvalues[3]
    assert ("sum of the next 5" in prose(found.summary(0.1))) == cumulative
    own = res.component("a").by_horizon(5, 2, cumulative=cumulative)
    assert_allclose([own.fpe, own.rfpe], [errors, errors / variances])
    assert own.reach(0, 0.1) >= own.reach(0.1, 0.1) >= 1


def test_the_normalizer_of_a_cumulative_target_is_its_definition():
    y = arma(200, (1, -0.7))
    acov, directions = cosine_moments((y - y.mean())[:, None], 3, 20)

    def slow(g):
        g = g.ravel()
        return g[1:].sum() ** 2 / g[0] / (3 * g[0] + 4 * g[1] + 2 * g[2])

    slopes = [
        (slow(acov + 1e-5 * d) - slow(acov - 1e-5 * d)) / 2e-5 for d in directions
    ]
    found = smp.PivotalFPE(y, 1).fit(normalizer="cosine").by_horizon(3, cumulative=True)
    assert_allclose(
        found.self_normalizer()[3], np.sqrt(np.mean(np.square(slopes))), rtol=1e-4
    )


@pytest.mark.filterwarnings("ignore::sm_pivotal.LevelShiftWarning")
def test_the_test_of_no_gain_allows_for_overlap():
    samples = Var(0.8 * np.eye(2)[None], 0.3).sample(np.random.default_rng(0), 300, 300)
    fits = (smp.MultivariatePivotalFPE(x.T, 2).fit() for x in samples)
    pvalues = np.array(
        [res.gain("y1").by_horizon(8, cumulative=True).pvalues for res in fits]
    )
    assert (pvalues <= 0.05).mean(axis=0).max() < 0.1


@pytest.mark.parametrize("options", FITS)
def test_contrasts_by_horizon_and_of_gains(options):
    early, late = (
        smp.MultivariatePivotalFPE(d, 2).fit(**options)
        for d in (system(300)[:140], system(300)[140:])
    )
    for a, b in (
        (early.by_horizon(4), late.component("a").by_horizon(6, 1)),
        (early.gain("a", "b"), late.gain("a", "c")),
        (early.gain("a").by_horizon(3), early.gain("b").by_horizon(3)),
    ):
        found = a.contrast(b)
        assert_allclose(found.params, (a.params - b.params).dropna())
        assert found.params.index.name == a.params.index.name
        assert found.conf_int(0.1).notna().all(axis=None)
        assert "first minus second" in prose(found.summary(0.1))
    with pytest.raises(ValueError, match="by horizon"):
        early.by_horizon(2).contrast(late)
    with pytest.raises(ValueError, match="cumulative"):
        early.by_horizon(2).contrast(late.by_horizon(2, cumulative=True))


@pytest.mark.parametrize("options", FITS)
def test_a_ratio_turns_round_and_agrees_with_its_tests(options):
    a, b = (
        smp.PivotalFPE(y, 2).fit(**options) for y in (3 * arma(150), arma(220, seed=1))
    )
    found, back = a.contrast(b, "fpe", ratio=True), b.contrast(a, "fpe", ratio=True)
    limits = found.conf_int(0.1)
    assert_allclose(found.params, a.fpe / b.fpe)
    assert_allclose(limits, 1 / back.conf_int(0.1).iloc[:, ::-1], rtol=1e-6)
    assert ((limits.lower > 1) | (limits.upper < 1)).equals(found.pvalues <= 0.1)
    test = found.test_relevant(7.0, alpha=0.1, alternative="greater")
    assert test.reject.equals(test.bound >= 7) and test.reject.equals(
        test.pvalue <= 0.1
    )
    assert "first over second" in prose(found.summary(0.1))
    assert found.plot(alpha=0.1).axes[0].lines[-1].get_ydata()[0] == 1
    with pytest.raises(ValueError, match="positive measure"):
        smp.PivotalACF(arma(50)).fit().contrast(
            smp.PivotalACF(arma(90, seed=1)).fit(), ratio=True
        )


def test_a_ratio_of_normal_variances_is_close_to_fishers():
    x, y = arma(4000, (1,)), 2 * arma(9000, (1,), seed=1)
    a, b = (smp.PivotalFPE(own, 1).fit(normalizer="cosine", grid=200) for own in (x, y))
    exact = x.var() / y.var() / stats.f(3999, 8999).ppf([0.975, 0.025])
    assert_allclose(
        a.contrast(b, "fpe", ratio=True).conf_int().loc[0], exact, rtol=0.01
    )


@pytest.mark.parametrize("method", ["stable", "sharp"])
def test_a_gain_excludes_zero_only_if_its_test_rejects(method):
    for seed in range(12):
        data = arma(120, (1, -0.7), seed=seed, columns=2)
        gain = smp.MultivariatePivotalFPE(data, 2).fit(method, reps=99).gain("y1")
        for own in gain, gain.by_horizon(12):
            assert (own.pvalues[own.conf_int(0.1)["lower"] > 0] <= 0.1).all()
