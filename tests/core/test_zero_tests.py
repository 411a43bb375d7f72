"""Tests of zero keep their level after terms are removed, and across long holes."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma
from numpy.testing import assert_allclose

import sm_pivotal as smp

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
WALKS = np.random.default_rng(5).normal(size=(150, 12)).cumsum(axis=0)
TERMS = {
    "monthly": (120, 24, {"seasonal": True, "period": 12, "trend": "ct"}),
    "weekly": (156, 52, {"seasonal": True, "period": 52}),
    "regressors": (150, 10, {"exog": WALKS}),
}


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("gaps", [False, True])
def test_the_bias_is_the_mean_autocorrelation_of_residuals(gaps):
    x = noise(60, 20_000)
    x[[7, 8, 30, 41] if gaps else []] = np.nan
    terms = {"seasonal": True, "period": 6, "trend": "ct", "exog": WALKS[:60, :2]}
    terms["missing"] = "pairwise"
    table = smp.fit_many(x, 7, estimator=smp.PivotalACF, **terms).summary_frame()
    bias = smp.PivotalACF(x[:, 0], 7, **terms)._sample.terms.null_acf(7)
    assert_allclose(table["estimate"].groupby("lag").mean(), bias[1:], atol=0.006)


@pytest.mark.parametrize("case", TERMS)
def test_white_noise_stays_white_without_its_terms(case):
    nobs, nlags, terms = TERMS[case]
    options = {"estimator": smp.PivotalACF, "normalizer": "cosine", **terms}
    panel = smp.fit_many(noise(nobs, 1500), nlags, **options)
    assert 0.02 < panel.test_white_noise().reject.mean() < 0.08
    rejected = panel.test_relevant(0).reject.groupby("lag").mean()
    assert rejected.mean() < 0.08
    assert rejected[terms.get("period", 1)] < 0.08


@pytest.mark.parametrize(
    "holes", [[(200, 1800)], [(100, 500), (600, 1300), (1400, 1900)]]
)
def test_intervals_cover_across_long_holes(holes):
    x = noise(2000, 2000)
    for start, stop in holes:
        x[start:stop] = np.nan
    panel = smp.fit_many(x, 2, estimator=smp.PivotalPACF, missing="pairwise")
    assert 0.03 < panel.test_relevant(0).reject.mean() < 0.07
    assert_allclose(panel["y5"].summary_frame(), panel.summary_frame().loc["y5"])


def test_a_contrast_shares_the_time_of_its_cosines():
    y = pd.Series(arma(400), pd.period_range("1950", periods=400, freq="M"))
    near = y + 0.01 * noise(400)
    a, b = (
        smp.PivotalACF(own.mask(np.arange(400) // 50 == 3), 2, missing="pairwise").fit()
        for own in (y, near)
    )
    assert (a.contrast(b).self_normalizer() < 0.03 * a.self_normalizer()).all()
    whole = smp.PivotalACF(y, 2, missing="pairwise").fit()
    assert (a.contrast(whole).self_normalizer() < 0.8 * a.self_normalizer()).all()


@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap", "sharp"])
def test_a_gain_has_one_test_of_zero(growth, method):
    res = smp.MultivariatePivotalFPE(growth, 4).fit(method, reps=199, rng=0)
    for target, source in ("realcons", "realgdp"), ("realgdp", "realcons"):
        gain = res.gain(target, source)
        for alpha in 0.01, 0.05, 0.14:
            test = gain.test_relevant(0, alpha=alpha)
            assert_allclose(test.pvalue, gain.pvalues)
            assert test.reject.equals(gain.pvalues <= alpha)
            assert test.reject.equals(test.bound > 0)
            if method == "sharp":
                assert (gain.conf_int(2 * alpha)["lower"] > 0).equals(test.reject)
        assert (gain.test_relevant(0.02).pvalue.fillna(1) >= gain.pvalues).all()


@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap", "sharp"])
def test_a_change_of_units_is_no_difference(method):
    celsius = noise(200)
    for other in 1.8 * celsius + 32, celsius.astype(np.float32):
        a, b = (
            smp.PivotalFPE(y, 3).fit(method, reps=39, rng=0) for y in (celsius, other)
        )
        assert (a.contrast(b).params == 0).all()
        assert (a.contrast(b).pvalues == 1).all()


def test_short_samples_are_contrasted_on_the_smaller_default_grid():
    a, b = (smp.PivotalFPE(y, 2).fit("sharp") for y in (arma(60), arma(30, seed=1)))
    assert a.contrast(b).grid == b.contrast(a).grid == 15
    assert a.contrast(b).conf_int().notna().all(axis=None)
    with pytest.raises(ValueError, match="differ in grid"):
        a.model.fit("sharp", grid=7).contrast(b)
